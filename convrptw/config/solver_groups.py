"""This module finds the keys of a config that a run ignores, to warn of them and not to log them.

A *solver group* is a config group, such as `ts`, that holds parameters for one solver. It is part
of every config, but takes effect only where the solver's file refers to it, as in
`alpha: ${ts.alpha}`.
"""

import logging
from collections.abc import Sequence

from convrptw.analysis.records import SOLVER_GROUPS
from convrptw.config.digested import TABU_SEARCH
from convrptw.config.known_keys import is_within
from convrptw.config.overrides import Overrides, given
from convrptw.config.plain_values import ConfigValues, flatten
from convrptw.config.run_config import Choices, Config

log = logging.getLogger(__name__)


def values_in_effect(config: Config) -> ConfigValues:
    """Return the config with dotted keys and its `chosen_files`, without what the run ignores."""
    values = flatten(config.values)
    # `instance.probability` and `instance.seed` only serve to draw orders at random over the days.
    if values.get("instance.days", 0) is None:  # The orders are the file's own, and are not drawn.
        values.pop("instance.probability", None)
        values.pop("instance.seed", None)
    return {key: values[key] for key in values if not _ignores(config, key)} | chosen_files(config)


def chosen_files(config: Config) -> Choices:
    """Return the file chosen in each solver group that the run uses, as in `{"ts": "paper"}`."""
    return {
        group: file
        for group in SOLVER_GROUPS
        if (file := config.choices.get(group)) and not _ignores(config, group)
    }


def warn_of_ignored_keys(jobs: Sequence[Overrides], configs: Sequence[Config]) -> None:
    """Warn of each override that has no effect. `jobs` has the overrides of each config.

    All jobs of one command set the same keys. A key with one value may be meant for only some of
    their solvers, so it gets a warning only if all ignore it.
    """
    # `given` turns a job's `KEY=VALUE` overrides into a dict.
    for key in given(jobs[0]):
        solvers = [config.solver_name for config in configs if _ignores(config, key)]
        values = dict.fromkeys(given(overrides)[key] for overrides in jobs)
        varies = len(values) > 1
        all_ignore_it = len(solvers) == len(jobs)
        if all_ignore_it or (solvers and varies):
            share = "" if all_ignore_it else f" ({len(solvers):,} of {len(jobs):,} jobs)"
            repeats = "; its jobs repeat each other" if varies else ""
            log.warning(
                f"{key}={','.join(values)} has no effect on solver="
                f"{','.join(dict.fromkeys(solvers))}{share}, which takes solver.* keys{repeats}"
            )


def _ignores(config: Config, key: str) -> bool:
    """Tell whether this is a solver group, or a key in one, that does not reach the solver."""
    group, _, name = key.partition(".")
    if group not in SOLVER_GROUPS:
        return False
    # `config.interpolated` has the keys that other values refer to with `${...}`.
    if any(is_within(key, used) or is_within(used, key) for used in config.interpolated):
        return False
    # A saved config has no interpolations left, but its tabu search may still have these values.
    # So far `ts` is the only solver group, and the tabu search the only solver that uses it.
    solver = config.values.get("solver") or {}
    values = config.values.get(group) or {}
    names = [name] if name else values
    is_tabu = solver.get("_target_") == TABU_SEARCH
    return not (is_tabu and all(solver.get(one) == values.get(one) for one in names))
