"""Chooses the columns and charts with which MLflow's UI shows our runs.

There are three kinds of table: of ordinary runs, of a sweep's settings (see `setting_runs.py`), and
of a tuning study's trials. Each function here saves such a view with `mlflow_views.py`, and returns
its *page*: the part of its link that follows the server's address.

The argument `experiment` is always the id of an MLflow experiment. In the names of metrics, `nv` is
the number of vehicles and `tt` the travel time, and those that begin with `best/` follow a run's
best plan through its search.
"""

import re
from collections import defaultdict
from collections.abc import Sequence

from convrptw.analysis.grouping import Group, differing_keys
from convrptw.analysis.metric_keys import TIME_TOTALS, time_totals
from convrptw.analysis.records import RunRecord, Runs, having, only_finished
from convrptw.config.plain_values import digest
from convrptw.model.gap import TIME_COSTS
from convrptw.tracking.mlflow_views import (
    RUNS_LOADED,
    bar_chart,
    line_chart,
    parallel_chart,
    save_view,
    table_page,
)
from convrptw.tracking.store import Store, equals, safe_key

# At most this many runs are read to choose a view's columns.
MOST_RUNS_READ = 1000
# A view of runs or of settings has at most this many columns of params.
MOST_PARAMS = 12
# The metrics with this prefix place a trial on its study's chart of parallel coordinates. There is
# one for each parameter and one for the score, and a value such as `never` becomes a number.
AXIS = "axis/"
_SCORE_AXIS = "axis/score"
_BY_NAME = "tags.`mlflow.runName`"  # an order in which the runs on one instance stand together


def latest_pages(store: Store) -> dict[str, str]:
    """Return the pages that `convrptw ui` prints, by label.

    They show the experiment that has our latest run, and its latest sweep and study, if any.
    """
    is_ours = "tags.solver != '' AND tags.version != '' AND tags.commit != ''"
    if not (latest := store.runs(where=is_ours, limit=1)):
        # "0" is MLflow's default experiment.
        return {"Runs": table_page("0")}
    experiment = latest[0].experiment_id
    studies = store.runs(experiment, kind="study", limit=1)
    # The table offers only the columns of its first hundred runs, which trials could fill. So the
    # filter hides trials, which have no solver.
    query = "tags.solver != ''" if studies else ""
    found = store.runs(experiment, where=query, limit=MOST_RUNS_READ)
    # Only studies, trials and summaries of settings have the tag `kind`.
    runs = [run for run in found if "kind" not in run.tags]
    pages = {}
    if runs or not studies:
        pages["Runs"] = _runs_page(store, experiment, "runs", "All runs", query, runs, order_by="")
    if sweep := next((run.tags["sweep"] for run in runs if "sweep" in run.tags), None):
        if settings := store.runs(settings_of=sweep):
            pages["Latest sweep"] = settings_page(store, settings[0].experiment_id, sweep)
        else:
            pages["Latest sweep"] = sweep_page(store, experiment, sweep)
    if studies and "study_key" in studies[0].tags:
        pages["Latest study" if runs else "Runs"] = study_page(store, studies[0])
    return pages


def run_page(run: RunRecord) -> str:
    """Return a run's own page, of which MLflow can save no view."""
    return f"/#/experiments/{run.experiment_id}/runs/{run.id}?workflowType=machine_learning"


def sweep_page(store: Store, experiment: str, sweep: str, runs: Runs = ()) -> str:
    """Show all of the sweep's runs. A caller that has read them already can pass them."""
    query = equals("tags.sweep", sweep)
    # `equals` uses LIKE with wildcards for a name with a character that filters cannot express.
    if not runs or " LIKE " in query:  # only the store can tell what else a wildcard matches
        query, runs = _exact_filter(store, experiment, "sweep", sweep)
    return _runs_page(store, experiment, f"sweep-{digest(sweep)}", f"Sweep {sweep}", query, runs)


def jobs_page(store: Store, sweep: str, setting: Group) -> str:
    """Show the runs of one of the sweep's settings."""
    runs = [run for run in setting.runs if run.id]
    query = equals("tags.sweep", sweep)
    for key, value in setting.settings.items():
        kind = "tags" if key in runs[0].tags else "params"
        query += " AND " + equals(f"{kind}.`{key}`", value)
    view_key = f"setting-{digest([sweep, setting.label])}"
    # Without a title, the view stays out of MLflow's Views menu.
    return _runs_page(store, runs[0].experiment_id, view_key, "", query, runs)


def _runs_page(
    store: Store,
    experiment: str,
    view_key: str,
    title: str,
    query: str,
    runs: Runs,
    order_by: str = _BY_NAME,
) -> str:
    """Show ordinary runs: their results, what differs among them, and their convergence."""
    differing = differing_keys(runs)[:MOST_PARAMS]
    params = [key for key in differing if key != "solver"]  # the solver is a tag
    # One setting's iteration can cost many times another's, so effort is the fairer axis.
    all_count_effort = all("best/effort" in run.metrics for run in runs if "best/nv" in run.metrics)
    cost = "best/effort" if all_count_effort else "best/seconds"
    charts = [
        # Gaps are to the reference.
        *map(bar_chart, ("gap_nv", "gap_tt", "nv", "tt")),
        line_chart("best/nv", against=cost),
        line_chart("best/tt", against=cost),
        bar_chart("gap"),
        bar_chart("time_to_best"),
    ]
    if params and _fit_parallel_chart(runs, params):
        charts.append(parallel_chart(["nv", "tt"], params))
    return save_view(
        store,
        experiment,
        view_key,
        title=title,
        query=query,
        runs=runs,
        order_by=order_by,
        columns=[
            ("metrics", ["objective", "nv", "tt", *time_totals(runs)]),
            ("metrics", ["gap", "gap_nv", "gap_tt", "runtime"]),
            ("tags", ["solver"] if "solver" in differing else []),
            ("params", params),
            ("tags", ["reference_source"]),
        ],
        charts=charts,
    )


def _fit_parallel_chart(runs: Runs, params: Sequence[str]) -> bool:
    """Whether MLflow's parallel coordinates would draw every finished run, as they say they do.

    They leave out a run that lacks a param, or has a word where others have numbers.
    """
    finished = only_finished(runs)
    for key in params:
        is_word = {run.number(key) is None for run in finished}
        if len(is_word) != 1 or any(key not in run.params for run in finished):
            return False
    return len(runs) <= RUNS_LOADED


def settings_page(store: Store, experiment: str, sweep: str) -> str:
    """Show a row for each of the sweep's settings, the best first."""
    query, settings = _exact_filter(store, experiment, "settings_of", sweep)
    logged = {key for run in settings for key in run.metrics}
    # A setting has one of the first two only if its runs were to stop at the reference.
    scores = [
        "effort_to_reach",
        "seconds_to_reach",
        "extra_vehicles",
        "extra_travel_pct",
        "mean_gap",
    ]
    totals = ["mean_nv", "mean_tt"]
    params = _param_keys(settings)
    if any(f"set.{cost}" in params for cost in TIME_COSTS):
        totals += [f"mean_{key}" for key in TIME_TOTALS]
    # Settings without a rank solved different problems, so their totals say more than their gaps.
    is_ranked = "rank" in logged
    results = [key for key in (scores + totals if is_ranked else totals + scores) if key in logged]
    # These are mean convergence curves, such as `by_effort/extra_vehicles`. The reverse order puts
    # vehicles before travel.
    curves = sorted((key for key in logged if re.match("by_.*/extra_", key)), reverse=True)
    bars = [bar_chart(key) for key in results]
    return save_view(
        store,
        experiment,
        f"sweep-{digest(sweep)}",
        title=f"Settings of sweep {sweep}",
        query=query,
        runs=settings,
        order_by="metrics.`rank`" if is_ranked else _BY_NAME,
        columns=[
            ("metrics", ["rank"] if is_ranked else []),
            ("metrics", results[:3]),
            ("tags", ["vs_baseline", "gaps_against"]),
            ("metrics", [*results[3:], "runs_finished", "runs_at_reference", "mean_runtime"]),
            ("params", params[:MOST_PARAMS]),
        ],
        charts=[*bars[:2], *map(line_chart, curves), *bars[2:]],
        heading="Means by setting, in the order of the list. Lower is better",
        charts_every_run=True,
    )


def study_page(store: Store, study: RunRecord) -> str:
    """Show the trials of the study whose parent run this is, the best first."""
    study_key = study.tags["study_key"]
    query = equals("tags.study_key", study_key) + " AND tags.kind = 'trial'"
    trials = store.runs(study.experiment_id, where=query, limit=MOST_RUNS_READ)
    logged = {key for run in trials for key in run.metrics if key.startswith(AXIS)}
    axes = sorted(logged, key=lambda axis: (axis == _SCORE_AXIS, axis))  # the score comes last
    return save_view(
        store,
        study.experiment_id,
        f"study-{digest(study_key)[:8]}",
        title="Study " + study.tags.get("study", ""),
        query=query,
        runs=trials,
        order_by="metrics.`axis/score`" if axes else "metrics.`score`",
        columns=[
            ("metrics", ["score", "score_estimate", "runs", "misses"]),
            ("tags", ["state"]),
            ("params", _param_keys(trials)),
        ],
        charts=[parallel_chart(axes), bar_chart(_SCORE_AXIS)] if axes else [],
        heading=_trials_heading(trials),
        charts_every_run=True,
        charts_per_row=1,
    )


def _trials_heading(trials: Runs) -> str:
    """Say which trials the chart leaves out, and which numbers on its axes stand for words.

    The page shows only the first sixty letters.
    """
    drawn = [run for run in trials if _SCORE_AXIS in run.metrics]
    count = len(drawn)
    parts = [f"{count} trials"]
    if count > RUNS_LOADED:
        parts = [f"The best {RUNS_LOADED} of {count} trials, until you load more"]
    if failed := len(trials) - count:
        parts.append(f"{failed} failed")
    params_by_meaning = defaultdict(set)  # by a phrase such as "4 is never"
    for run in drawn:
        for key, word in run.params.items():
            if run.number(key) is None and word not in ("true", "false"):
                position = run.metrics[safe_key(AXIS + key)]
                params_by_meaning[f"{position:g} is {word}"].add(key)
    for meaning, params in sorted(params_by_meaning.items()):
        parts.append(f"{meaning} for {', '.join(sorted(params))}")
    return "; ".join(parts)


def _param_keys(runs: Runs) -> list[str]:
    return sorted({key for run in runs for key in run.params})


def _exact_filter(store: Store, experiment: str, tag: str, value: str) -> tuple[str, Runs]:
    """Return a filter for just the runs that have this value of the tag, and the latest of them."""
    query = equals(f"tags.{tag}", value)
    found = store.runs(experiment, where=query, limit=MOST_RUNS_READ)
    # Where `equals` needs a wildcard, the other runs that it matches are excluded by their ids.
    if others := [repr(run.id) for run in found if run.tags[tag] != value]:
        query += f" AND attributes.run_id NOT IN ({', '.join(others)})"
    return query, having(found, tag, value)
