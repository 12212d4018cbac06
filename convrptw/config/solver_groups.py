"""Groups such as `ts`, whose keys take effect only where the solver's file refers to them."""

import logging
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from convrptw.analysis.records import SOLVER_GROUPS
from convrptw.config.digested import TABU_SEARCH
from convrptw.config.overrides import given
from convrptw.config.plain_values import flatten
from convrptw.config.run_config import Config

log = logging.getLogger(__name__)


def values_in_effect(config: Config) -> dict[str, Any]:
    """The flattened config and its chosen files, without the values that the run ignores."""
    values = flatten(config.values)
    unused = {key for key in values if ignores(config, key)}
    if values.get("instance.days", 0) is None:  # a file's own orders are not drawn
        unused |= {"instance.probability", "instance.seed"}
    return {key: value for key, value in values.items() if key not in unused} | chosen_files(config)


def chosen_files(config: Config) -> dict[str, str]:
    """Such as `{"ts": "paper"}`, for the groups that this run uses."""
    return {
        group: file
        for group in SOLVER_GROUPS
        if (file := config.choices.get(group)) and not ignores(config, group)
    }


def warn_of_ignored_keys(jobs: Sequence[Sequence[str]], configs: Sequence[Config]) -> None:
    """`jobs` has the overrides of each job. A fixed key may be meant for only some of them."""
    values: dict[str, list[str]] = defaultdict(list)
    ignoring: dict[str, list[str]] = defaultdict(list)
    for overrides, config in zip(jobs, configs, strict=True):
        for key, value in given(overrides).items():
            values[key].append(value)
            if ignores(config, key):
                ignoring[key].append(config.solver_name)
    for key, solvers in ignoring.items():
        distinct, is_partly = dict.fromkeys(values[key]), len(solvers) < len(jobs)
        if is_partly and len(distinct) == 1:
            continue
        share = f" ({len(solvers):,} of {len(jobs):,} jobs)" if is_partly else ""
        repeats = "; its jobs repeat each other" if len(distinct) > 1 else ""
        log.warning(
            "%s=%s has no effect on solver=%s%s, which takes solver.* keys%s",
            *(key, ",".join(distinct), ",".join(dict.fromkeys(solvers)), share, repeats),
        )


def ignores(config: Config, key: str) -> bool:
    """`key` may be a whole group."""
    group, _, name = key.partition(".")
    if group not in SOLVER_GROUPS or any(
        f"{key}.".startswith(f"{used}.") or used.startswith(f"{key}.")
        for used in config.interpolated
    ):
        return False
    # A saved config has no interpolations left, but its tabu search may still have these values.
    solver, values = config.values.get("solver") or {}, config.values.get(group) or {}
    names = [name] if name else list(values)
    is_tabu = solver.get("_target_") == TABU_SEARCH
    return not (is_tabu and all(solver.get(one) == values.get(one) for one in names))
