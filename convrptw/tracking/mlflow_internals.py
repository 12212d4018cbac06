"""Every use of a private part of MLflow: its modules, and the tables of its database."""

import gc
import logging
import os
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

_ENVIRONMENT = {
    "MLFLOW_DISABLE_TELEMETRY": "true",  # read on import
    "MLFLOW_SUPPRESS_PRINTING_URL_TO_STDOUT": "true",
    "MLFLOW_ENABLE_ARTIFACTS_PROGRESS_BAR": "false",
    # By default a server that is down holds up the search for four minutes.
    "MLFLOW_HTTP_REQUEST_MAX_RETRIES": "3",
    "MLFLOW_HTTP_REQUEST_BACKOFF_FACTOR": "1",
}

_RUNS_PER_QUERY = 500  # databases limit the parameters of a query

TABLES = {"experiments", "runs", "params"}  # enough to tell its database by

# Artifact locations are absolute, and MLflow has no call that changes them.
ROOTS_OF_TAGGED_EXPERIMENTS = (
    "SELECT DISTINCT artifact_location"
    " FROM experiments JOIN experiment_tags USING (experiment_id) WHERE key = ?"
)
RUNS_UNDER_ROOT = "SELECT run_uuid, artifact_uri FROM runs WHERE instr(artifact_uri, ? || '/') = 1"
MOVE_RUN = "UPDATE runs SET artifact_uri = ? WHERE run_uuid = ?"
MOVE_EXPERIMENTS = "UPDATE experiments SET artifact_location = ? WHERE artifact_location = ?"


def artifact_repository(uri: str, tracking_uri: str) -> Any:
    """The client reaches only a run's artifacts, and only at the address that is on record."""
    from mlflow.store.artifact.artifact_repository_registry import get_artifact_repository

    return get_artifact_repository(uri, tracking_uri)


def delete_metrics(file: Path, run_id: str, keys: Sequence[str]) -> None:
    """From a SQLite store, with their histories."""
    with closing(sqlite3.connect(file, timeout=120)) as database, database:
        for table in ("metrics", "latest_metrics"):
            statement = f"DELETE FROM {table} WHERE run_uuid = ? AND key = ?"
            database.executemany(statement, [(run_id, key) for key in keys])


def metric_points(
    client: Any, run_ids: Sequence[str], key: str
) -> Iterator[tuple[str, int, float]]:
    """Each run, step and value. A database gives many runs' at once, and a server only one's."""
    bulk = getattr(client._tracking_client.store, "get_metric_history_bulk", None)
    if bulk is None:
        for run_id in run_ids:
            yield from (
                (run_id, at.step, at.value) for at in client.get_metric_history(run_id, key)
            )
        return
    for first in range(0, len(run_ids), _RUNS_PER_QUERY):
        points = bulk(run_ids[first : first + _RUNS_PER_QUERY], key, None)
        yield from ((at.run_id, at.step, at.value) for at in points)


@cache
def schema_tools() -> tuple[Any, Any, Any]:
    """Functions for an engine's revision, for MLflow's own, and for migrating an engine to that."""
    load_mlflow()
    from mlflow.store.db import utils

    # It takes 40 ms, and MLflow asks for it too when it opens a store.
    utils._get_latest_schema_revision = cache(utils._get_latest_schema_revision)
    return utils._get_schema_version, utils._get_latest_schema_revision, utils._upgrade_db


@cache
def load_mlflow() -> Any:
    """Import it late, quickly, quietly, and with its telemetry off."""
    for name, value in _ENVIRONMENT.items():
        os.environ.setdefault(name, value)
    # The import makes a million lasting objects. Collecting among them, now and at exit, would
    # take over a second.
    collecting = gc.isenabled()
    gc.disable()
    try:
        mlflow = import_module("mlflow")
        import_module("mlflow.store.tracking.sqlalchemy_store")
        gc.freeze()
    finally:
        if collecting:
            gc.enable()
    for chatty in ("mlflow", "alembic"):
        logging.getLogger(chatty).setLevel(logging.WARNING)
    return mlflow
