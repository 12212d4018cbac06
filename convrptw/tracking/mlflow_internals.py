"""Every use of a private part of MLflow: its modules, and the tables of its database."""

import gc
import logging
import os
from functools import cache
from importlib import import_module
from typing import Any

_ENVIRONMENT = {
    "MLFLOW_DISABLE_TELEMETRY": "true",  # read on import
    "MLFLOW_SUPPRESS_PRINTING_URL_TO_STDOUT": "true",
    "MLFLOW_ENABLE_ARTIFACTS_PROGRESS_BAR": "false",
    # By default a server that is down holds up the search for four minutes.
    "MLFLOW_HTTP_REQUEST_MAX_RETRIES": "3",
    "MLFLOW_HTTP_REQUEST_BACKOFF_FACTOR": "1",
}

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
