"""This module keeps stored digests valid when the config gains keys.

A sweep finds its finished jobs, and a tuning study its trials, by a digest of the config. The keys
that were there when digests were first stored always count in it. Any *later key* counts only where
its value differs from its default in conf/. So a new key needs only its line in the YAML file, with
a default that leaves all results as they were, and that default must not change afterwards.

The instance's keys need no such care, since a digest has the instance's fingerprint in their place.
"""

from functools import cache
from typing import Any

from omegaconf import OmegaConf

from convrptw.config.folders import CONF
from convrptw.config.plain_values import flatten
from convrptw.config.run_config import solver_name_of

_SOLVER_KEYS = ("_target_", "time_limit", "iterations")
_TS_KEYS = ("tenure_inter", "tenure_intra", "alpha", "beta", "gamma", "delta", "neighbours")

# For each file of conf/, the keys that always count. Never add to a file's list or take from it.
_ORIGINAL_KEYS = {
    "config": ("seed", "consistent", "vehicle_cost"),
    "reference/default": ("stop", "time_limit"),
    "ts/paper": _TS_KEYS,
    "solver/ts": (*_SOLVER_KEYS, "effort", "cache", *_TS_KEYS),
    "solver/exact": (*_SOLVER_KEYS, "memory_gb"),
    "solver/milp": (*_SOLVER_KEYS, "backend", "tighten", "warm_start", "threads", "export"),
    "solver/lns": (
        *_SOLVER_KEYS,
        *("effort", "threads", "removed", "string_length", "blink_rate", "day_share", "tail_share"),
        *("valid_share", "start_temperature", "end_temperature", "fleet_share", "population"),
        *("region_size", "near_drivers"),
    ),
}


def counted_values(values: dict[str, Any]) -> dict[str, Any]:
    """Return a config's values without the later keys that have their defaults."""
    solver = solver_name_of(str(flatten(values).get("solver._target_")))
    files = {"reference": "reference/default", "ts": "ts/paper", "solver": f"solver/{solver}"}
    sections = {key: without_later_defaults(values.get(key), files[key]) for key in files}
    return without_later_defaults(values, "config") | sections


def without_later_defaults(section: Any, file: str) -> Any:
    """Leave out each later key of this file of conf/ that has its default in the section."""
    if not isinstance(section, dict) or file not in _ORIGINAL_KEYS:  # such as a user's own solver
        return section
    return dict(item for item in section.items() if item not in _later_defaults(file))


@cache
def _later_defaults(file: str) -> list[tuple[Any, Any]]:
    # The tabu search's file takes its defaults from `ts`, as in `repairs: ${ts.repairs}`.
    paper, own = (OmegaConf.load(CONF / f"{name}.yaml") for name in ("ts/paper", file))
    defaults = OmegaConf.create({"ts": paper, "own": own}).own
    return [(key, defaults[key]) for key in defaults if key not in _ORIGINAL_KEYS[file]]
