"""Saved views of MLflow's runs table, which shows no metric or parameter until it is told to."""

import logging
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from urllib.parse import quote

from convrptw.analysis.grouping import Group, differing_keys
from convrptw.analysis.records import RunRecord
from convrptw.config.plain_values import digest
from convrptw.tracking import mlflow_views as charts
from convrptw.tracking.mlflow_views import View, view_tag
from convrptw.tracking.store import Store, StoreError, safe_key

log = logging.getLogger(__name__)

MOST_RUNS_READ = 1000  # to choose a view's columns
MOST_PARAMS = 12
SETTINGS_OF = "settings_of"  # the tag that names the sweep of a setting's run
AXIS = "axis/"  # begins the names of the metrics that place a trial on its study's chart
_SCORE_AXIS = f"{AXIS}score"
_SCORES = ("objective", "nv", "tt", "gap", "gap_nv", "gap_tt", "runtime")
_TRIAL_SCORES = ("score", "score_estimate", "runs", "misses")
_BY_NAME = "tags.`mlflow.runName`"  # so that the runs on one instance stand together
_COSTS = ("effort_to_reach", "seconds_to_reach")  # a setting has one if its runs raced
_GAPS = ("extra_vehicles", "extra_travel_pct", "mean_gap")
_TOTALS = ("mean_nv", "mean_tt")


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
    # Settings without a rank solved different problems, so their gaps say least.
    results = (*_COSTS, *_GAPS, *_TOTALS) if is_ranked else (*_TOTALS, *_COSTS, *_GAPS)
    bars = [key for key in results if key in logged]
    curves = sorted((key for key in logged if re.match("by_.*/extra_", key)), reverse=True)
    view = View(
        title=f"Settings of sweep {sweep}",
        query=query,
        order_by="metrics.`rank`" if is_ranked else _BY_NAME,
        names=[run.name for run in runs],
        columns=[
            *_columns("metrics", [*(["rank"] if is_ranked else []), *bars[:3]]),
            *_columns("tags", ["vs_baseline", "gaps_against"]),
            *_columns("metrics", [*bars[3:], "runs_finished", "runs_at_reference", "mean_runtime"]),
            *_columns("params", sorted({key for run in runs for key in run.params})[:MOST_PARAMS]),
        ],
        charts=[
            *map(charts.bar_chart, bars[:2]),
            *map(charts.line_chart, curves),
            *map(charts.bar_chart, bars[2:]),
        ],
        heading="Means by setting, in the order of the list. Lower is better",
        shows_all=True,
    )
    return _page(store, experiment, f"sweep-{digest(sweep)}", view)


def sweep_page(store: Store, experiment: str, sweep: str, runs: Sequence[RunRecord] = ()) -> str:
    """All of the sweep's runs. A caller that has read them already can pass them."""
    query = _equals("tags.sweep", sweep)
    if not runs or " LIKE " in query:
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
    axes = {key for run in trials for key in run.metrics if key.startswith(AXIS)}
    ordered = sorted(axes, key=lambda axis: (axis == _SCORE_AXIS, axis))
    plots = [charts.parallel_chart(ordered), charts.bar_chart(_SCORE_AXIS)]
    view = View(
        title=f"Study {study.tags.get('study', '')}",
        query=f"{query} AND tags.kind = 'trial'",
        order_by=f"metrics.`{_SCORE_AXIS if axes else 'score'}`",
        names=[run.name for run in trials],
        columns=[
            *_columns("metrics", _TRIAL_SCORES),
            *_columns("tags", ["state"]),
            *_columns("params", sorted({key for run in trials for key in run.params})),
        ],
        charts=plots if axes else [],
        heading=_trials_heading(trials),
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
        columns=[
            *_columns("metrics", _SCORES),
            *_columns("tags", [key for key in keys if key == "solver"]),
            *_columns("params", params),
            *_columns("tags", ["reference_source"]),
        ],
        charts=[
            *map(charts.bar_chart, ("gap_nv", "gap_tt", "nv", "tt")),
            *(charts.line_chart(key, against=f"best/{cost}") for key in ("best/nv", "best/tt")),
            *map(charts.bar_chart, ("gap", "time_to_best")),
        ],
    )
    if not (params and _fit_on_axes(runs, params)):
        return view
    return replace(view, charts=[*view.charts, charts.parallel_chart(["nv", "tt"], params)])


def _columns(kind: str, keys: Iterable[str]) -> list[tuple[str, str]]:
    return [(kind, key) for key in keys]


def _trials_heading(trials: Sequence[RunRecord]) -> str:
    """What a study's chart leaves out, and which numbers stand for words. Sixty letters show."""
    drawn = [run for run in trials if _SCORE_AXIS in run.metrics]
    parts = [f"{len(drawn)} trials"]
    if len(drawn) > charts.RUNS_LOADED:
        parts = [f"The best {charts.RUNS_LOADED} of {len(drawn)} trials, until you load more"]
    if len(drawn) < len(trials):
        parts.append(f"{len(trials) - len(drawn)} failed")
    stand_ins: dict[str, set[str]] = defaultdict(set)
    for run in drawn:
        for key, text in run.params.items():
            if run.number(key) is None and text not in ("true", "false"):
                stand_ins[f"{run.metrics[safe_key(AXIS + key)]:g} is {text}"].add(key)
    parts += (f"{one} for {', '.join(sorted(stand_ins[one]))}" for one in sorted(stand_ins))
    return "; ".join(parts)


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
