"""Loads MLflow: late, quickly, quietly, and with its telemetry off."""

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


def new_client(uri: str) -> Any:
    return load_mlflow().MlflowClient(uri)


@cache
def load_mlflow() -> Any:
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
