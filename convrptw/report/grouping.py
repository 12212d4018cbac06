"""Which runs count as one configuration."""

import difflib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from convrptw.errors import InputError
from convrptw.report.results import RunRecord, natural_order

_LEADING_KEYS = ("instance.customers", "solver", "consistent")
# These say which instance or repetition a run is, or where it goes, and not how it was solved.
_INCIDENTAL_KEYS = {"seed", "target", "instance", "reference.objective"} | {
    f"instance.{key}" for key in ("name", "seed", "path", "encoding", "_target_")
}
_INCIDENTAL_SECTIONS = ("tracking", "sweep", "output", "hydra")


@dataclass(frozen=True)
class Group:
    settings: Mapping[str, str]
    runs: Sequence[RunRecord]

    @property
    def label(self) -> str:
        return " ".join(f"{key}={value}" for key, value in self.settings.items()) or "all runs"

    @property
    def finished(self) -> list[RunRecord]:
        return [run for run in self.runs if run.finished]


def varied_keys(runs: Sequence[RunRecord], given: Sequence[str] = ()) -> list[str]:
    """The keys that tell apart configurations which the `given` ones do not.

    A key that only follows another, as `solver.alpha` follows `ts.alpha`, is left out.
    """
    keys = {key for run in runs for key in run.params if not _is_incidental(key)}
    others = sorted(keys, key=lambda key: (key.startswith("solver."), "." in key, key))
    chosen = list(given)
    for key in (*_LEADING_KEYS, *others):
        if len({run.setting(key) for run in runs} - {None}) > 1 and _splits(runs, chosen, key):
            chosen.append(key)
    return chosen[len(given) :]


def group_runs(runs: Sequence[RunRecord], keys: Sequence[str]) -> list[Group]:
    _require_known(runs, keys)
    members: dict[tuple[tuple[str, str], ...], list[RunRecord]] = {}
    for run in sorted(runs, key=lambda run: not run.id):
        settings = tuple((key, value) for key in keys if (value := run.setting(key)) is not None)
        if not run.id:  # of a job that never ran, only the overrides are known
            fitting = [known for known in members if set(settings) <= set(known)]
            settings = fitting[0] if len(fitting) == 1 else settings
        members.setdefault(settings, []).append(run)
    groups = [Group(dict(settings), runs) for settings, runs in members.items()]
    return sorted(groups, key=lambda group: natural_order(group.label))


def with_baseline_first(groups: Sequence[Group], setting: str) -> list[Group]:
    """`setting` is a part of a group's label, such as `solver=ts`."""
    key, _, value = setting.partition("=")
    if not any(group.settings.get(key) == value for group in groups):
        labels = "; ".join(group.label for group in groups[:8])
        raise InputError(f"--baseline: no group has {setting}; there are: {labels}")
    return sorted(groups, key=lambda group: group.settings.get(key) != value)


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
