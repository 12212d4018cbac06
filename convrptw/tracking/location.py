"""Finds the MLflow store that a command uses, without opening it.

The store is a SQLite file under the folder where the command starts, unless the variable
`MLFLOW_TRACKING_URI` names another. A location can be sent to a worker process, which then opens
its own `Store`.
"""

import os
from dataclasses import dataclass
from pathlib import Path

from convrptw.config.plain_values import without_credentials
from convrptw.errors import InputError

DEFAULT_STORE = Path("mlruns", "mlflow.db")


@dataclass(frozen=True)
class StoreLocation:
    """Where a store is. Exactly one of the two fields is set."""

    file: Path | None = None  # the absolute path of a SQLite file
    remote: str = ""  # any other URI that MLflow accepts: an MLflow server, or a database server

    @property
    def uri(self) -> str:
        return sqlite_uri(self.file) if self.file else self.remote

    @property
    def is_server(self) -> bool:
        """Whether it is an MLflow server, which also serves the UI and the artifacts."""
        return self.remote.startswith(("http://", "https://"))

    def __str__(self) -> str:
        """Name the store in a message, without any password."""
        return str(self.file or without_credentials(self.remote))


def locate_store(home: Path) -> StoreLocation:
    """Return the store for a command that was started in the folder `home`."""
    uri = os.environ.get("MLFLOW_TRACKING_URI")
    if not uri:
        return StoreLocation(file=home / DEFAULT_STORE)
    if uri.startswith("sqlite:///"):
        from sqlalchemy import make_url

        return StoreLocation(file=home / (make_url(uri).database or ""))
    return StoreLocation(remote=uri)


def locate_existing_store(home: Path) -> StoreLocation:
    """Locate the store for a command that only reads, and must not create it by opening it."""
    location = locate_store(home)
    if location.file and not location.file.exists():
        raise InputError(f"no runs yet: {location} does not exist; run convrptw in this folder")
    return location


def sqlite_uri(file: Path) -> str:
    from sqlalchemy import URL  # its versions differ on whether a path is percent-encoded

    return URL.create("sqlite", database=str(file)).render_as_string()
