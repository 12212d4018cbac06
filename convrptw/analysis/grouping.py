"""Sorts runs into groups, one for each setting that a sweep or a report compares.

A *setting* is a way to solve: the values of the keys that were varied, such as `ts.gamma=20`. Its
*group* holds the runs with those values, which differ only in their instance and seed. Most of this
module finds out which keys were varied. That is not simply all that differ, because one choice can
change many: `ts=tuned` sets `ts.alpha`, which the tabu search's file copies to `solver.alpha`.

A run's *params* are its flattened config, its *tags* are facts such as the name of its sweep, and
`run.setting(key)` looks in both. `run.typed_keys` are the params that its sweep's command line set.
`SOLVER_GROUPS` names Hydra's config groups, such as `ts`, whose keys a solver's file copies; they
have nothing to do with a `Group` of runs. `LIMIT_KEYS` are the params of an instance's upper
limits, such as the longest shift.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import filterfalse

from convrptw.analysis.records import (
    LIMIT_KEYS,
    RULE_KEYS,
    SOLVER_GROUPS,
    Keys,
    RunRecord,
    Runs,
    ValuesByKey,
    natural_order,
    only_finished,
)
from convrptw.errors import InputError
from convrptw.formats.problems import spelling_advice

_LEADING_KEYS = ("instance.customers", "solver", "consistent")  # labels begin with these
# Incidental keys say which instance or repetition a run is, or where its output goes. They do not
# say how it was solved, so they are no part of a setting.
_INCIDENTAL_KEYS = {
    "seed",
    "target",
    "instance",
    "instance.name",
    "instance.seed",
    "instance.path",
    "instance.encoding",
    "instance._target_",
    "reference.objective",
    "reference.vehicles",
    "reference.travel_time",
}
_INCIDENTAL_SECTIONS = ("tracking", "sweep", "output", "hydra")


@dataclass(frozen=True)
class Group:
    """The runs of one setting, whether or not they have finished."""

    settings: ValuesByKey  # the value of each key that tells the groups apart
    runs: Runs
    omitted_keys: Keys = ()  # those that the label leaves out

    @property
    def shown_settings(self) -> ValuesByKey:
        """The settings with infinity spelled as users type it, rather than as the store does."""
        return {key: "inf" if text == "Infinity" else text for key, text in self.settings.items()}

    @property
    def label(self) -> str:
        """The group's name in tables and charts, such as `solver=ts ts.gamma=20`."""
        shown = (key for key in self.settings if key not in self.omitted_keys)
        return " ".join(f"{key}={self.shown_settings[key]}" for key in shown) or "all runs"

    @property
    def finished(self) -> Runs:
        return only_finished(self.runs)

    @property
    def time_costs(self) -> list[tuple[float, ...]]:
        """The costs on time of its finished runs. There are several only if the keys mix them."""
        return sorted({run.time_costs for run in self.finished})

    def limit(self, key: str) -> float:
        """Return the group's value of one of the `LIMIT_KEYS`, or else that of the paper's model.

        Infinity means that there is no limit.
        """
        try:
            return float(self.settings[key])
        except (KeyError, ValueError):
            return float(RULE_KEYS[key].default)


Groups = Sequence[Group]


def finished_runs(groups: Groups) -> Runs:
    return [run for group in groups for run in group.finished]


def by_setting(runs: Runs, keys: Keys = ()) -> Groups:
    """Group the runs by the user's keys, or else by all that were varied.

    The groups come in the order of their first runs, so the value that was typed first leads.
    """
    _require_known(runs, keys)
    if not keys:
        runs = without_unused(runs)
    places = {id(run): place for place, run in enumerate(runs)}
    groups = sorted(
        group_runs(runs, keys or _setting_keys(runs)),
        key=lambda group: min(places[id(run)] for run in group.runs),
    )
    return groups if keys else _with_short_labels(groups)


def group_runs(runs: Runs, keys: Keys) -> Groups:
    """Group the runs by these keys. The groups are sorted by label, the loosest limits first."""
    members: dict[tuple, list[RunRecord]] = {}  # by the pairs of a key and its value
    # A record without an id stands for a job that a sweep planned but never ran.
    for run in sorted(runs, key=lambda run: not run.id):
        settings = tuple((key, value) for key in keys if (value := run.setting(key)) is not None)
        if not run.id:
            # Of a job that never ran, only the overrides are known. Such jobs come last, and each
            # joins a group of real runs if exactly one agrees with it.
            fitting = [known for known in members if _agrees_with(settings, known)]
            settings = fitting[0] if len(fitting) == 1 else settings
        members.setdefault(settings, []).append(run)
    if keys and () in members:  # such as runs from before a key existed
        members[((keys[0], "(not logged)"),)] = members.pop(())
    return sorted(
        (Group(dict(settings), runs) for settings, runs in members.items()),
        key=lambda group: ([-group.limit(key) for key in LIMIT_KEYS], natural_order(group.label)),
    )


def with_baseline_first(groups: Groups, setting: str) -> Groups:
    """Move to the front the groups that have `setting`, which is a text such as `solver=ts`."""
    key, _, value = setting.partition("=")
    if value == "inf":
        value = "Infinity"  # as the store spells it
    if all(group.settings.get(key) != value for group in groups):
        labels = "; ".join(group.label for group in groups[:8])
        raise InputError(f"--baseline: no group has {setting}; there are: {labels}")
    return sorted(groups, key=lambda group: group.settings.get(key) != value)


def varied_keys(runs: Runs, given: Keys = ()) -> Keys:
    """List the keys that it takes, beyond the `given` ones, to tell the runs' settings apart.

    A key that only follows another, as `solver.alpha` follows `ts.alpha`, is left out.
    """
    chosen = list(given)
    for key in filterfalse(_is_incidental, _keys_with_several_values(runs)):
        if _varies_within(runs, chosen, key):
            chosen.append(key)
    # Sweeps that repeat a job, as before and after a change of the code, are to be compared.
    if _varies_within(runs, [*chosen, "fingerprint", "seed"], "sweep"):
        chosen.append("sweep")
    return chosen[len(given) :]


def differing_keys(runs: Runs) -> Keys:
    """List the keys that are worth a column in a table of single runs, the incidental ones last.

    These are the keys whose values differ, unless a config group such as `ts` explains that.
    """
    runs = without_unused(runs)
    keys = _keys_with_several_values(runs)
    shown = []
    for key in keys:
        section, _, name = key.partition(".")
        # The sources of a key are those that may have set it: `ts.alpha` for `solver.alpha`, and
        # `ts` for `ts.alpha`.
        if section == "solver":
            sources = [f"{group}.{name}" for group in SOLVER_GROUPS]
        else:
            sources = [section] if name and section in SOLVER_GROUPS else []
        is_technical = name == "_target_" or section in _INCIDENTAL_SECTIONS
        if not is_technical and _varies_within(runs, [one for one in sources if one in keys], key):
            shown.append(key)
    return sorted(shown, key=_is_incidental)


def without_unused(runs: Runs) -> Runs:
    """Drop the params of a config group such as `ts` that a run's solver ignored."""
    return [replace(run, params=_used_params(run.params)) for run in runs]


def _used_params(params: ValuesByKey) -> ValuesByKey:
    """Keep a key such as `ts.alpha` only if the solver has its copy, `solver.alpha`."""
    if "solver._target_" not in params:  # of a job that never ran, too little is known
        return params
    unused = set()
    for group in SOLVER_GROUPS:
        keys = {key for key in params if key.startswith(f"{group}.")}
        unused |= {key for key in keys if key.replace(group, "solver", 1) not in params}
        if keys <= unused:  # then the choice of the group's file did not matter either
            unused.add(group)
    return {key: params[key] for key in params if key not in unused}


def _setting_keys(runs: Runs) -> Keys:
    """List the keys that the user typed with several values, and any others that are needed."""
    candidates = list(filterfalse(_is_incidental, _keys_with_several_values(runs)))
    typed = [key for key in candidates if any(key in run.typed_keys for run in runs)]
    chosen = [*typed, *varied_keys(runs, typed)]
    return [key for key in (*candidates, "sweep") if key in chosen]


def _with_short_labels(groups: Groups) -> Groups:
    """Label each group by the keys that were typed for it, if all labels then still differ."""
    shortened = []
    for group in groups:
        typed = [run.typed_keys for run in group.runs]
        kept = {"sweep", *_LEADING_KEYS}.union(*typed)
        if all(typed) and kept & group.settings.keys():
            group = replace(group, omitted_keys=list(group.settings.keys() - kept))
        shortened.append(group)
    return shortened if len({group.label for group in shortened}) == len(groups) else groups


def _keys_with_several_values(runs: Runs) -> Keys:
    """List them with causes first: `ts` comes before `ts.alpha`, and that before `solver.alpha`."""
    keys = {key for run in runs for key in run.params} - {*_LEADING_KEYS, "instance"}
    others = sorted(keys, key=lambda key: (key.startswith("solver."), "." in key, key))
    return [key for key in (*_LEADING_KEYS, *others) if _varies_within(runs, (), key)]


def _varies_within(runs: Runs, fixed: Keys, key: str) -> bool:
    """Tell whether two runs that agree in the `fixed` keys have different values of `key`."""
    first_values: dict[tuple, str] = {}
    return any(
        first_values.setdefault(tuple(map(run.setting, fixed)), value) != value
        for run in runs
        if (value := run.setting(key)) is not None
    )


def _agrees_with(job: tuple, group: tuple) -> bool:
    """Tell whether a group has all settings of a job, except those that its solver ignores.

    Both arguments are tuples of pairs, each a key and its value.
    """
    ignored = set(SOLVER_GROUPS) - {key.partition(".")[0] for key, _ in group}
    return all((key, value) in group or key.partition(".")[0] in ignored for key, value in job)


def _is_incidental(key: str) -> bool:
    return key in _INCIDENTAL_KEYS or key.startswith(_INCIDENTAL_SECTIONS)


def _require_known(runs: Runs, keys: Keys) -> None:
    known = {key for run in runs for key in (*run.params, *run.tags)}
    for key in keys:
        if key not in known:
            advice = spelling_advice(key, known, "examples are solver and class")
            raise InputError(f"--by: no run has a parameter or tag {key!r}; {advice}")
