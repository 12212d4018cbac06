"""The keys of the metrics that runs log, in the sets and the order in which tables show them.

docs/concepts/kpis.md defines the KPIs, and `report/measures.py` has the words for each key.

`nv` is the number of vehicles and `tt` the travel time, also as part of a key: `gap_nv` is the gap
in vehicles, and `nv_bound` a lower bound on them. A key that ends in `_to_best` or `_to_reference`
is what the search had spent when it found its best plan, or reached the reference.
"""

from convrptw.analysis.records import EXTRA_TRAVEL, Keys, Runs, counts_time, only_finished

RESULTS = ("objective", "nv", "tt", "gap", "gap_nv", "gap_tt", "runtime", "time_to_best")
SEARCH_WORK = ("effort", "iterations", "effort_to_best", "iterations_to_best")
# These are coefficients of variation between a day's drivers: of route length, load and number of
# customers. The `_active` forms leave out the drivers who are idle that day.
BALANCE = ("cvrl", "cvvc", "cvcv", "cvrl_active", "cvvc_active", "cvcv_active")
KPIS = (
    "wt",  # waiting time per driver
    "cu",  # capacity use
    *BALANCE,
    "drivers_per_customer",
    "arrival_spread_mean",
    "arrival_spread_max",
    "longest_day",
    "time_worked",
    "week_mean",  # the `week_` keys are about the time that each driver works over all days
    "week_max",
    "week_cv",
)
TIME_TOTALS = ("time_worked", "week_max")  # what `time_cost` and `balance_cost` are paid on
REFERENCE_METRICS = (  # all that change when the run's reference does
    "gap",
    "gap_nv",
    "gap_tt",
    "reference_objective",
    "reference_nv",
    "reference_tt",
    "time_to_reference",
    "iterations_to_reference",
    "effort_to_reference",
)
USUAL_METRICS = {*RESULTS, *SEARCH_WORK, *KPIS, *REFERENCE_METRICS, "nv_bound", EXTRA_TRAVEL}


def time_totals(runs: Runs) -> Keys:
    """List the KPIs that belong beside vehicles and travel, since some run's objective has them."""
    return TIME_TOTALS if counts_time(runs) else ()


def logged_metrics(runs: Runs) -> Keys:
    """List the metrics that any finished run has, without the curves of its best plan."""
    keys = {key for run in only_finished(runs) for key in run.metrics}
    return sorted(key for key in keys if not key.startswith("best/"))


def further_metrics(runs: Runs) -> Keys:
    """List the metrics beyond the usual ones, such as a user's KPIs or a solver's own metrics."""
    keys = logged_metrics(runs)
    return [key for key in keys if key not in USUAL_METRICS and not key.startswith("operator/")]
