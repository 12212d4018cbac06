"""This module keeps stored digests valid when the config gains keys.

A sweep finds its finished jobs, and a tuning study its trials, by a digest of the config. A key
that is added later has a *neutral value*, at which every result is what it was without the key. At
that value the key is left out of the digests. The neutral values are listed here rather than read
from conf/, so that a default can change, or be edited by a user, without passing for the old one.

The instance's keys need no entry, since a digest has the instance's fingerprint in their place.
"""

from typing import Any

from convrptw.config.plain_values import ConfigValues

TABU_SEARCH = "convrptw.solvers.tabu.TabuSearch"

# These parameters of the tabu search were added later. Each has its neutral value here.
_TABU_SEARCH_KEYS = {
    "relocate": True,
    "intra_relocate": True,
    "two_opt": True,
    "or_opt": True,
    "reintensify": True,
    "tabu_intensification": True,
    "best_of_three": True,
    "touched_routes_only": True,
    "vehicle_must_pay": True,
    "repairs": 4,
    "forgetful_list": True,
    "adopt_routes": True,
    "restart_twi": True,
    "tabu_if_either": True,
    "most_ejected": 20,
    "pull_customers": True,
    "lend_vehicle": True,
    "pool_share": 0.0,
}

# By section, the later keys with their neutral values. A section that has a `_target_` is listed
# under that. Once digests have been stored with an entry, it must never change.
NEUTRAL_VALUES: dict[str, ConfigValues] = {
    "top level": {"time_cost": 0, "balance_cost": 0, "retime_cost": None},
    "reference": {"lns_effort": None},
    # `ts` is the section of the tabu search's parameters, which its `solver` section copies.
    "ts": _TABU_SEARCH_KEYS,
    TABU_SEARCH: _TABU_SEARCH_KEYS,
    "convrptw.solvers.lns.LargeNeighbourhoodSearch": {},
}


def without_neutral_values(section: Any, name: str) -> Any:
    """Return the config's section of this name without the keys that have their neutral values.

    If the section has a `_target_`, the import path of the class that it builds, that selects the
    neutral values in place of `name`. The name "top level" stands for the config's outermost keys.
    """
    if not isinstance(section, dict):
        return section
    neutral = NEUTRAL_VALUES.get(str(section.get("_target_", name)), {})
    return {key: value for key, value in section.items() if (key, value) not in neutral.items()}
