"""Saved views of MLflow's runs table, which shows no metric or parameter until it is told to."""

import logging
import re
from collections.abc import Sequence
from dataclasses import replace
from urllib.parse import quote

from convrptw.analysis.grouping import Group, differing_keys
from convrptw.analysis.records import RunRecord
from convrptw.config.plain_values import digest
from convrptw.tracking import mlflow_views as charts
from convrptw.tracking.mlflow_views import View, view_tag
from convrptw.tracking.store import Store, StoreError

log = logging.getLogger(__name__)

MOST_RUNS_READ = 1000  # to choose a view's columns
MOST_PARAMS = 12
SETTINGS_OF = "settings_of"  # the tag that names the sweep of a setting's run
AXIS = "axis/"  # begins the names of the metrics that place a trial on its study's chart
_SCORES = ("objective", "nv", "tt", "gap", "gap_nv", "gap_tt", "runtime")
_TRIAL_SCORES = ("score", "score_estimate", "runs", "misses")
_BY_NAME = "tags.`mlflow.runName`"  # so that the runs on one instance stand together
_SETTING_BARS = {
    "effort_to_reach": "Effort to the reference, geometric mean",
    "seconds_to_reach": "Seconds to the reference, geometric mean",
    "mean_gap": "Mean gap, %",
    "runs_at_reference": "Runs that reach the reference",
    "extra_vehicles": "Extra vehicles per instance",
    "extra_travel_pct": "Extra travel at equal fleets, %",
    "mean_nv": "Mean vehicles",
    "mean_tt": "Mean travel time",
}
_SETTING_CURVES = {
    "curve/extra_vehicles": "Extra vehicles per instance, by {}",
    "curve/extra_travel_pct": "Extra travel at any fleet, %, by {}",
}


def latest_pages(store: Store) -> dict[str, str]:
    """By label: the experiment with our latest run, and its latest sweep and study."""
    latest = store.first_run("tags.solver != '' AND tags.version != '' AND tags.commit != ''")
    if latest is None:
        return {"Runs": _table("0")}
    experiment = latest.experiment_id
    studies = store.latest_runs([experiment], "tags.kind = 'study'", 1)
    # The table offers only the columns of its first hundred runs, which trials could fill.
    query = "tags.solver != ''" if studies else ""
    found = store.latest_runs([experiment], query, MOST_RUNS_READ)
    runs = [run for run in found if "kind" not in run.tags]
    pages = {}
    if runs or not studies:
        pages["Runs"] = _page(store, experiment, "runs", _of_solves("All runs", query, runs))
    if sweep := next((run.tags["sweep"] for run in runs if "sweep" in run.tags), None):
        settings = store.runs(**{SETTINGS_OF: sweep})
        pages["Latest sweep"] = (
            settings_page(store, settings[0].experiment_id, sweep)
            if settings
            else sweep_page(store, experiment, sweep)
        )
    if studies and "study_key" in studies[0].tags:
        pages["Latest study" if runs else "Runs"] = study_page(store, studies[0])
    return pages


def settings_page(store: Store, experiment: str, sweep: str) -> str:
    """A row for each of the sweep's settings, the best first."""
    query, runs = _tagged(store, experiment, SETTINGS_OF, sweep)
    logged = {key for run in runs for key in run.metrics}
    is_ranked = "rank" in logged
    bars = [key for key in _SETTING_BARS if key in logged]
    if not is_ranked:  # the settings solved different problems, so their gaps say least
        bars.sort(key=lambda key: key not in ("mean_nv", "mean_tt"))
    measure = "effort" if "curve/effort" in logged else "seconds"
    bar_charts = [charts.bar_chart(key, _SETTING_BARS[key]) for key in bars]
    curves = [
        charts.line_chart(key, title.format(measure), against=f"curve/{measure}")
        for key, title in _SETTING_CURVES.items()
        if key in logged
    ]
    view = View(
        title=f"Settings of sweep {sweep}",
        query=query,
        order_by="metrics.`rank`" if is_ranked else _BY_NAME,
        names=[run.name for run in runs],
        metrics=[*(["rank"] if is_ranked else []), *bars, "mean_runtime", "runs_finished"],
        tags=["vs_baseline", "gaps_against"],
        params=sorted({key for run in runs for key in run.params})[:MOST_PARAMS],
        charts=[*bar_charts[:4], *curves, *bar_charts[4:]],
        shows_all=True,
    )
    return _page(store, experiment, f"sweep-{digest(sweep)}", view)


def sweep_page(store: Store, experiment: str, sweep: str) -> str:
    """All of the sweep's runs."""
    query, runs = _tagged(store, experiment, "sweep", sweep)
    view = _of_solves(f"Sweep {sweep}", query, runs, _BY_NAME)
    return _page(store, experiment, f"sweep-{digest(sweep)}", view)


def jobs_page(store: Store, sweep: str, setting: Group) -> str:
    """The runs of one of the sweep's settings."""
    runs = [run for run in setting.runs if run.id]
    terms = [_equals("tags.sweep", sweep)]
    for key, value in setting.settings.items():
        terms.append(_equals(f"{'tags' if key in runs[0].tags else 'params'}.`{key}`", value))
    view = _of_solves("", " AND ".join(terms), runs, _BY_NAME)
    return _page(store, runs[0].experiment_id, f"setting-{digest([sweep, setting.label])}", view)


def study_page(store: Store, study: RunRecord) -> str:
    """The study's trials, the best first."""
    key = study.tags["study_key"]
    query, runs = _tagged(store, study.experiment_id, "study_key", key)
    trials = [run for run in runs if run.tags.get("kind") == "trial"]
    axes = list(dict.fromkeys(key for run in trials for key in run.metrics if key.startswith(AXIS)))
    axes.sort(key=lambda axis: (axis == f"{AXIS}score", axis))
    drawn = sum(run.metrics.keys() >= set(axes) for run in trials)
    title = f"{drawn} trials; a dropped trial's score is an estimate"
    if drawn < len(trials):
        title += f"; {len(trials) - drawn} without a score are left out"
    if len(trials) > charts.RUNS_LOADED:
        title += f"; MLflow draws the best {charts.RUNS_LOADED} until you load more"
    view = View(
        title=f"Study {study.tags.get('study', '')}",
        query=f"{query} AND tags.kind = 'trial'",
        order_by=f"metrics.`{AXIS}score`" if axes else "metrics.`score`",
        names=[run.name for run in trials],
        metrics=_TRIAL_SCORES,
        tags=["state"],
        params=sorted({key for run in trials for key in run.params}),
        charts=[
            charts.parallel_chart(title, metrics=axes),
            charts.bar_chart(f"{AXIS}score", "Score in training; lower is better"),
        ]
        if axes
        else [],
        shows_all=True,
        chart_columns=1,
    )
    return _page(store, study.experiment_id, f"study-{digest(key)[:8]}", view)


def run_page(run: RunRecord) -> str:
    return f"/#/experiments/{run.experiment_id}/runs/{run.id}?workflowType=machine_learning"


def _of_solves(title: str, query: str, runs: Sequence[RunRecord], order_by: str = "") -> View:
    keys = differing_keys(runs)[:MOST_PARAMS]
    params = [key for key in keys if key != "solver"]
    # One setting's iteration can cost many times another's, so effort is the fairer axis.
    with_curves = [run for run in runs if "best/nv" in run.metrics]
    cost = "effort" if all("best/effort" in run.metrics for run in with_curves) else "seconds"
    view = View(
        title=title,
        query=query,
        order_by=order_by,
        names=[run.name for run in runs],
        metrics=_SCORES,
        tags=[*(key for key in keys if key == "solver"), "reference_source"],
        params=params,
        charts=[
            charts.bar_chart("gap_nv", "Extra vehicles"),
            charts.bar_chart("gap_tt", "Extra travel at equal fleets, %"),
            charts.bar_chart("nv", "Vehicles"),
            charts.bar_chart("tt", "Travel time"),
            charts.line_chart("best/nv", f"Vehicles, by {cost}", against=f"best/{cost}"),
            charts.line_chart("best/tt", f"Travel time, by {cost}", against=f"best/{cost}"),
            charts.bar_chart("gap", "Gap, %"),
            charts.bar_chart("time_to_best", "Seconds to the best plan"),
        ],
    )
    if not (params and _fit_on_axes(runs, params)):
        return view
    parallel = charts.parallel_chart("Finished runs", params=params, metrics=["nv", "tt"])
    return replace(view, charts=[*view.charts, parallel])


def _fit_on_axes(runs: Sequence[RunRecord], params: Sequence[str]) -> bool:
    """Whether MLflow's parallel coordinates would draw every finished run, as they say they do.

    They leave out a run that lacks a param, or has a word where others have numbers.
    """
    finished = [run for run in runs if run.finished]
    return len(runs) <= charts.RUNS_LOADED and all(
        all(key in run.params for run in finished)
        and len({run.number(key) is None for run in finished}) == 1
        for key in params
    )


def _equals(field: str, value: str) -> str:
    """Filters have no escapes, so a wildcard stands for each character that would end the text."""
    if re.search(r"['\\]", value):
        return "{} LIKE '{}'".format(field, re.sub(r"['\\%]", "_", value))
    return f"{field} = '{value}'"


def _tagged(store: Store, experiment: str, key: str, value: str) -> tuple[str, list[RunRecord]]:
    """A filter for the runs with this tag, and the latest of them."""
    query = _equals(f"tags.{key}", value)
    runs = store.latest_runs([experiment], query, MOST_RUNS_READ)
    if others := [f"'{run.id}'" for run in runs if run.tags[key] != value]:  # a wildcard's catch
        query += f" AND attributes.run_id NOT IN ({', '.join(others)})"
    return query, [run for run in runs if run.tags[key] == value]


def _page(store: Store, experiment: str, key: str, view: View) -> str:
    """Save the view. Returns the part of its link that follows the server's address."""
    page = _table(experiment)
    try:
        store.tag_experiment(experiment, *view_tag(key, view))
    except StoreError as error:
        log.warning("The link shows no metrics, as its view cannot be saved: %s", error)
        return page + (f"&searchFilter={quote(view.query)}" if view.query else "")
    return f"{page}&viewStateShareKey={key}"


def _table(experiment: str) -> str:
    return f"/#/experiments/{experiment}/runs?workflowType=machine_learning"  # or it is for GenAI
