"""Imports MLflow, and holds every use of its private modules and of its database's tables.

Any release of MLflow may change these, so read this module before raising MLflow's upper bound.
"""

import gc
import logging
import os
import warnings
from collections.abc import Iterator, Sequence
from functools import cache
from importlib import import_module
from typing import Any

_ENVIRONMENT = {
    "MLFLOW_DISABLE_TELEMETRY": "true",  # MLflow reads this one when it is imported
    "MLFLOW_SUPPRESS_PRINTING_URL_TO_STDOUT": "true",
    "MLFLOW_ENABLE_ARTIFACTS_PROGRESS_BAR": "false",
    # By default a server that is down holds up the search for four minutes.
    "MLFLOW_HTTP_REQUEST_MAX_RETRIES": "3",
    "MLFLOW_HTTP_REQUEST_BACKOFF_FACTOR": "1",
}
_RUNS_PER_QUERY = 500  # databases limit the parameters of a query

TABLES = {"experiments", "runs", "params"}  # a database that has these tables is MLflow's

# MLflow has no calls that change where artifacts are, or that delete a metric. On a SQLite store,
# `sqlite_file.py` and `store.py` do both with these statements.
# An experiment's *root* is the URI of the folder that holds its runs' artifacts (files).
ROOTS_OF_TAGGED_EXPERIMENTS = (
    "SELECT DISTINCT artifact_location"
    " FROM experiments JOIN experiment_tags USING (experiment_id) WHERE key = ?"
)
RUNS_UNDER_ROOT = "SELECT run_uuid, artifact_uri FROM runs WHERE instr(artifact_uri, ? || '/') = 1"
MOVE_RUN = "UPDATE runs SET artifact_uri = ? WHERE run_uuid = ?"
MOVE_EXPERIMENTS = "UPDATE experiments SET artifact_location = ? WHERE artifact_location = ?"
DELETE_METRIC = (
    "DELETE FROM metrics WHERE run_uuid = ? AND key = ?",
    "DELETE FROM latest_metrics WHERE run_uuid = ? AND key = ?",
)


@cache
def load_mlflow() -> Any:
    """Import MLflow, quietly and with its telemetry off. That takes seconds, so it is put off."""
    for name, value in _ENVIRONMENT.items():
        os.environ.setdefault(name, value)
    # The import makes a million lasting objects. Collecting garbage among them, now and at exit,
    # would take over a second.
    was_collecting = gc.isenabled()
    gc.disable()
    # In a notebook, a library that MLflow imports asks for progress bars that we never show.
    warnings.filterwarnings("ignore", "IProgress not found")
    try:
        import mlflow
        from mlflow.store.db import utils

        import_module("mlflow.store.tracking.sqlalchemy_store")
        gc.freeze()
    finally:
        if was_collecting:
            gc.enable()
    for library in ("mlflow", "alembic"):
        logging.getLogger(library).setLevel(logging.WARNING)
    # This takes 40 ms, and both we and MLflow call it whenever a store is opened.
    utils._get_latest_schema_revision = cache(utils._get_latest_schema_revision)
    return mlflow


def artifact_repository(uri: str, tracking_uri: str) -> Any:
    """Open any folder of artifacts. The client reaches only a run's, at its recorded address."""
    from mlflow.store.artifact.artifact_repository_registry import get_artifact_repository

    return get_artifact_repository(uri, tracking_uri)


def metric_points(client: Any, run_ids: Sequence[str], key: str) -> Iterator[tuple[str, Any]]:
    """Yield each logged `Metric` with this key, after the id of its run.

    A database answers for many runs at once, but an MLflow server must be asked for each.
    """
    if read_many := getattr(client._tracking_client.store, "get_metric_history_bulk", None):
        for first in range(0, len(run_ids), _RUNS_PER_QUERY):
            for point in read_many(run_ids[first : first + _RUNS_PER_QUERY], key, None):
                yield point.run_id, point
    else:
        for run_id in run_ids:
            for point in client.get_metric_history(run_id, key):
                yield run_id, point


def has_another_schema(uri: str) -> bool:
    """Whether the database was written by a release of MLflow with an older or newer schema."""
    utils = load_mlflow().store.db.utils
    revision = utils._get_schema_version(_engine(uri))  # None if MLflow has never used it
    return revision not in (None, utils._get_latest_schema_revision())


def migrate_schema(uri: str) -> None:
    """Bring the database to the schema of the installed MLflow, in place."""
    load_mlflow().store.db.utils._upgrade_db(_engine(uri))


def _engine(uri: str) -> Any:
    from sqlalchemy import NullPool, create_engine

    return create_engine(uri, poolclass=NullPool)  # without a pool, no connection stays open
