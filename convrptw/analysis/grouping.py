"""Which runs count as one setting: those that differ only in their instance and seed."""

import difflib
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from convrptw.analysis.records import (
    LIMIT_KEYS,
    SOLVER_GROUPS,
    RunRecord,
    natural_order,
    shared_instances,
)
from convrptw.errors import InputError

_LEADING_KEYS = ("instance.customers", "solver", "consistent")
# These say which instance or repetition a run is, or where it goes, and not how it was solved.
_INCIDENTAL_KEYS = {"seed", "target", "instance"} | {
    *(f"instance.{key}" for key in ("name", "seed", "path", "encoding", "_target_")),
    *(f"reference.{key}" for key in ("objective", "vehicles", "travel_time")),
}
_INCIDENTAL_SECTIONS = ("tracking", "sweep", "output", "hydra")

_Settings = tuple[tuple[str, str], ...]


@dataclass(frozen=True)
class Group:
    settings: Mapping[str, str]
    runs: Sequence[RunRecord]
    unspoken: frozenset[str] = frozenset()  # keys that its label can do without

    @property
    def label(self) -> str:
        shown = (
            f"{key}={value}" for key, value in self.settings.items() if key not in self.unspoken
        )
        return " ".join(shown) or "all runs"

    @property
    def finished(self) -> list[RunRecord]:
        return [run for run in self.runs if run.finished]


def by_setting(runs: Sequence[RunRecord], keys: Sequence[str] = ()) -> list[Group]:
    """Groups by these keys, or else by all that vary, in the order of their first runs."""
    if not keys:
        runs = [without_unused(run) for run in runs]
    groups = group_runs(runs, keys or _distinguishing_keys(runs))
    places = {id(run): place for place, run in enumerate(runs)}
    groups.sort(key=lambda group: min(places[id(run)] for run in group.runs))
    return groups if keys else _with_short_labels(groups)


def varied_keys(runs: Sequence[RunRecord], given: Sequence[str] = ()) -> list[str]:
    """The keys that tell apart settings which the `given` ones do not.

    A key that only follows another, as `solver.alpha` follows `ts.alpha`, is left out.
    """
    chosen = list(given)
    for key in _with_several_values(runs):
        if not _is_incidental(key) and _splits(runs, chosen, key):
            chosen.append(key)
    # Sweeps that repeat a job, as before and after a change of the code, are to be compared.
    if "sweep" not in chosen and _splits(runs, [*chosen, "fingerprint", "seed"], "sweep"):
        chosen.append("sweep")
    return chosen[len(given) :]


def differing_keys(runs: Sequence[RunRecord]) -> list[str]:
    """Every key in effect that differs, but for mirrors and what a choice such as `ts` explains."""
    runs = [without_unused(run) for run in runs]
    keys = _with_several_values(runs)
    shown = []
    for key in keys:
        section, _, name = key.partition(".")
        if section == "solver":
            causes = [f"{group}.{name}" for group in SOLVER_GROUPS]
        else:
            causes = [section] if name and section in SOLVER_GROUPS else []
        is_plumbing = name == "_target_" or section in _INCIDENTAL_SECTIONS
        if not is_plumbing and _splits(runs, [cause for cause in causes if cause in keys], key):
            shown.append(key)
    return sorted(shown, key=_is_incidental)


def without_unused(run: RunRecord) -> RunRecord:
    """Without the keys of a group such as `ts` that the run's solver does not mirror."""
    if "solver._target_" not in run.params:  # of a job that never ran, too little is known
        return run
    unused = set()
    for group in SOLVER_GROUPS:
        keys = {key for key in run.params if key.startswith(f"{group}.")}
        unused |= {key for key in keys if key.replace(group, "solver", 1) not in run.params}
        if keys <= unused:
            unused.add(group)
    return replace(run, params={key: run.params[key] for key in run.params if key not in unused})


def group_runs(runs: Sequence[RunRecord], keys: Sequence[str]) -> list[Group]:
    _require_known(runs, keys)
    members: dict[_Settings, list[RunRecord]] = {}
    for run in sorted(runs, key=lambda run: not run.id):
        settings = tuple((key, value) for key in keys if (value := run.setting(key)) is not None)
        if not run.id:  # of a job that never ran, only the overrides are known
            fitting = [known for known in members if _in_effect(settings, known) <= set(known)]
            settings = fitting[0] if len(fitting) == 1 else settings
        members.setdefault(settings, []).append(run)
    if keys and () in members:  # such as runs from before a key existed
        members[((keys[0], "(not logged)"),)] = members.pop(())
    groups = [Group(dict(settings), runs) for settings, runs in members.items()]
    groups.sort(key=lambda group: natural_order(group.label))
    # The loosest limits come first, and so become the baseline.
    return sorted(groups, key=lambda group: [-limit_of(group, key) for key in LIMIT_KEYS])


def limit_of(group: Group, key: str) -> float:
    """Infinite unless the group's settings give a number."""
    try:
        return float(group.settings[key])
    except (KeyError, ValueError):
        return math.inf


def with_baseline_first(groups: Sequence[Group], setting: str) -> list[Group]:
    """`setting` is a part of a group's label, such as `solver=ts`."""
    key, _, value = setting.partition("=")
    if not any(group.settings.get(key) == value for group in groups):
        labels = "; ".join(group.label for group in groups[:8])
        raise InputError(f"--baseline: no group has {setting}; there are: {labels}")
    return sorted(groups, key=lambda group: group.settings.get(key) != value)


def with_baselines(groups: Sequence[Group]) -> Iterator[tuple[Group, Group]]:
    """Each group after its baseline: the first group that shares an instance with it."""
    for number, group in enumerate(groups):
        for baseline in groups[:number]:
            if shared_instances(baseline.runs, group.runs):
                yield baseline, group
                break


def _distinguishing_keys(runs: Sequence[RunRecord]) -> list[str]:
    """Those that a sweep varied, and any others that it takes to tell the settings apart."""
    several = [key for key in _with_several_values(runs) if not _is_incidental(key)]
    typed = [key for key in several if any(key in run.typed_keys for run in runs)]
    chosen = {*typed, *varied_keys(runs, typed)}
    return [key for key in (*several, "sweep") if key in chosen]


def _with_short_labels(groups: list[Group]) -> list[Group]:
    """Labels with only the keys that were typed for each group, if those tell all groups apart."""
    shortened = []
    for group in groups:
        typed = {"sweep", *_LEADING_KEYS}.union(*(run.typed_keys for run in group.runs))
        is_named = not typed.isdisjoint(group.settings) and all(
            run.typed_keys for run in group.runs
        )
        unspoken = group.settings.keys() - typed if is_named else ()
        shortened.append(replace(group, unspoken=frozenset(unspoken)))
    return shortened if len({group.label for group in shortened}) == len(groups) else groups


def _with_several_values(runs: Sequence[RunRecord]) -> list[str]:
    """A choice comes before the keys that it sets, and those before their mirrors."""
    keys = {key for run in runs for key in run.params} - {*_LEADING_KEYS, "instance"}
    others = sorted(keys, key=lambda key: (key.startswith("solver."), "." in key, key))
    ordered = (*_LEADING_KEYS, *others)
    return [key for key in ordered if len({run.setting(key) for run in runs} - {None}) > 1]


def _in_effect(settings: _Settings, group: _Settings) -> set[tuple[str, str]]:
    """The settings, without those of a solver's group that this group of runs does not use."""
    unused = set(SOLVER_GROUPS) - {key.partition(".")[0] for key, _ in group}
    return {(key, value) for key, value in settings if key.partition(".")[0] not in unused}


def _is_incidental(key: str) -> bool:
    return key in _INCIDENTAL_KEYS or key.startswith(_INCIDENTAL_SECTIONS)


def _splits(runs: Sequence[RunRecord], chosen: Sequence[str], key: str) -> bool:
    seen: dict[tuple[str | None, ...], str] = {}
    return any(
        seen.setdefault(tuple(map(run.setting, chosen)), value) != value
        for run in runs
        if (value := run.setting(key)) is not None
    )


def _require_known(runs: Sequence[RunRecord], keys: Sequence[str]) -> None:
    known = sorted({key for run in runs for key in (*run.params, *run.tags)})
    for key in keys:
        if key not in known:
            similar = difflib.get_close_matches(key, known, n=1)
            advice = f"; did you mean {similar[0]}?" if similar else ""
            raise InputError(f"--by: no run has a parameter or tag {key!r}{advice}")
