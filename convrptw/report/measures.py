"""The names under which tables and charts show each measure.

A measure is a metric of a run, such as `nv`, or a figure that the analysis derives from metrics.
Programs and CSV files use its key. People read the words below, which include the unit.

*CV* is a coefficient of variation between drivers, and *time units* are the instance's own. The
*baseline* here is the setting with which another is compared.
"""

from convrptw.analysis.pairing import (
    LONGEST_WEEK_PERCENT,
    OBJECTIVE_PERCENT,
    ROUTE_COST_PERCENT_AT_EQUAL_FLEETS,
    TIME_WORKED_PERCENT,
    TRAVEL_PERCENT,
    TRAVEL_PERCENT_AT_EQUAL_FLEETS,
)
from convrptw.analysis.records import EXTRA_ROUTE_COST, EXTRA_TRAVEL

_WORDS = {
    "objective": "objective (time units)",
    "nv": "vehicles",
    "tt": "travel time (time units)",
    "tt sd": "standard deviation of travel time (time units)",
    TRAVEL_PERCENT: "travel time (% of baseline)",
    TRAVEL_PERCENT_AT_EQUAL_FLEETS: "travel time at equal fleets (% of baseline)",
    OBJECTIVE_PERCENT: "objective (% of baseline)",
    ROUTE_COST_PERCENT_AT_EQUAL_FLEETS: "route cost at equal fleets (% of baseline)",
    TIME_WORKED_PERCENT: "time worked (% of baseline)",
    LONGEST_WEEK_PERCENT: "longest week (% of baseline)",
    "gap": "gap in the objective (%)",
    "gap_nv": "extra vehicles",
    EXTRA_TRAVEL: "extra travel (%)",
    EXTRA_ROUTE_COST: "extra route cost (%)",
    "gap_tt": "extra travel at equal fleets (%)",
    "mip_gap": "objective above the bound (share)",
    "reference_objective": "reference objective (time units)",
    "runtime": "runtime (s)",
    "time_to_best": "time to best plan (s)",
    "to target": "time to target (s)",
    "effort_to_best": "effort to best plan",
    "iterations_to_best": "iterations to best plan",
    "effort_to_reference": "effort to reference",
    "reference_source": "source of the reference",
    "wt": "waiting per driver (time units)",
    "cu": "capacity use (share)",
    "cvrl": "imbalance of travel (CV)",
    "cvvc": "imbalance of load (CV)",
    "cvcv": "imbalance of customers (CV)",
    "cvrl_active": "imbalance of travel, working drivers (CV)",
    "cvvc_active": "imbalance of load, working drivers (CV)",
    "cvcv_active": "imbalance of customers, working drivers (CV)",
    "drivers_per_customer": "drivers per customer",
    "arrival_spread_mean": "mean arrival spread (time units)",
    "arrival_spread_max": "largest arrival spread (time units)",
    "longest_day": "longest working day (time units)",
    "time_worked": "time worked (time units)",
    "week_mean": "mean time worked per driver (time units)",
    "week_max": "most time worked by a driver (time units)",
    "week_cv": "imbalance of time worked (CV)",
    "driver_changes": "customers with another driver",
    "day_changes": "customers on other days",
    "time_changes": "visits at another time",
    "resilience": "orders of an absent driver that others can serve (share)",
    "resilience_full": "absences that others can cover in full (share)",
    "resilience_travel": "detour per covered order (time units)",
}


def in_words(key: str) -> str:
    """Return the name of the measure with this key. Any other text is returned unchanged."""
    return _WORDS.get(key, key)
