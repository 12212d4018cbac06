"""Saved views of MLflow's runs table, which shows no metric or parameter until it is told to."""

import logging
import re
from collections.abc import Sequence
from urllib.parse import quote

from convrptw.analysis.grouping import differing_keys
from convrptw.analysis.records import RunRecord
from convrptw.config.plain_values import digest
from convrptw.tracking.mlflow_views import View, view_tag
from convrptw.tracking.store import Store, StoreError

log = logging.getLogger(__name__)

MOST_RUNS_READ = 1000  # to choose a view's columns
MOST_PARAMS = 12
_SCORES = ("objective", "nv", "tt", "gap", "runtime")
_TRIAL_SCORES = ("score", "score_estimate", "runs", "misses")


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
        pages["Latest sweep"] = sweep_page(store, experiment, sweep)
    if studies and "study_key" in studies[0].tags:
        pages["Latest study" if runs else "Runs"] = study_page(store, studies[0])
    return pages


def sweep_page(store: Store, experiment: str, sweep: str) -> str:
    """By name, so that the runs on one instance stand together."""
    query, runs = _tagged(store, experiment, "sweep", sweep)
    view = _of_solves(f"Sweep {sweep}", query, runs, order_by="tags.`mlflow.runName`")
    return _page(store, experiment, f"sweep-{digest(sweep)}", view)


def study_page(store: Store, study: RunRecord) -> str:
    """The study's own run and its trials, the best first."""
    key = study.tags["study_key"]
    query, runs = _tagged(store, study.experiment_id, "study_key", key)
    searched = {key for run in runs if run.tags.get("kind") == "trial" for key in run.params}
    view = View(
        title=f"Study {study.tags.get('study', '')}",
        query=query,
        order_by="metrics.`score`",
        names=[run.name for run in runs],
        metrics=_TRIAL_SCORES,
        tags=["state"],
        params=sorted(searched),
        outcomes=["score"],
    )
    return _page(store, study.experiment_id, f"study-{digest(key)[:8]}", view)


def _of_solves(title: str, query: str, runs: Sequence[RunRecord], order_by: str = "") -> View:
    keys = differing_keys(runs)[:MOST_PARAMS]
    return View(
        title=title,
        query=query,
        order_by=order_by,
        names=[run.name for run in runs],
        metrics=_SCORES,
        tags=[key for key in keys if key == "solver"],
        params=[key for key in keys if key != "solver"],
        outcomes=["nv", "tt"],
        bars=["gap", "nv", "tt", "time_to_best"],
        curves=["best/nv", "best/tt"],
    )


def _tagged(store: Store, experiment: str, key: str, value: str) -> tuple[str, list[RunRecord]]:
    """A filter for the runs with this tag, and the latest of them."""
    # Filters have no escapes. So a wildcard stands for each character that would end the text,
    # and the runs that it lets in are excluded one by one.
    query = f"tags.{key} = '{value}'"
    if re.search(r"['\\]", value):
        query = "tags.{} LIKE '{}'".format(key, re.sub(r"['\\%]", "_", value))
    runs = store.latest_runs([experiment], query, MOST_RUNS_READ)
    if others := [f"'{run.id}'" for run in runs if run.tags[key] != value]:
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
