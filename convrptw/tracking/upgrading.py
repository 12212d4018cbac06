"""Stores whose schema is that of another release of MLflow.

MLflow would migrate an older one in place and unasked, after which the older release refuses it.
"""

import logging
import shutil
import sqlite3
import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from datetime import datetime
from pathlib import Path
from typing import Any

from convrptw.errors import InputError
from convrptw.tracking.location import sqlite_uri
from convrptw.tracking.mlflow_internals import load_mlflow, schema_tools

log = logging.getLogger(__name__)

_DATABASE_SCHEMES = ("postgresql", "mysql", "mssql", "sqlite")


def upgrade_with_backup(file: Path, wait_seconds: float) -> None:
    """The caller holds the store's lock. If this is cut short, the store is as it was."""
    if not _has_another_schema(sqlite_uri(file)):
        return
    version = load_mlflow().__version__
    stamp = f"before-{version}-{datetime.now():%Y%m%d-%H%M%S}"
    backup = file.with_stem(f"{file.stem}-{stamp}")
    with (
        closing(sqlite3.connect(file, timeout=wait_seconds)) as store,
        tempfile.TemporaryDirectory(dir=file.parent, prefix=".upgrade-") as scratch,
    ):
        # Programs that know nothing of our lock must not write between the copy and its return.
        store.executescript("PRAGMA locking_mode = EXCLUSIVE; BEGIN EXCLUSIVE; COMMIT")
        old, new = Path(scratch, "old.db"), Path(scratch, "new.db")
        with closing(sqlite3.connect(old)) as copy:
            store.backup(copy)
        upgrade_copy(shutil.copyfile(old, new))
        shutil.copymode(file, old)
        old.rename(backup)
        with closing(sqlite3.connect(new)) as upgraded:
            upgraded.backup(store)  # in one transaction
    log.warning(
        "%s has been upgraded for MLflow %s, so older releases of MLflow will refuse it. "
        "A backup that they can open is %s",
        *(file, version, backup),
    )


def upgrade_copy(copy: Path) -> None:
    """For a file that nobody else uses."""
    if not _has_another_schema(uri := sqlite_uri(copy)):
        return
    *_, migrate = schema_tools()
    with _engine(uri) as engine:
        try:
            migrate(engine)
        except Exception as error:
            version, cause = load_mlflow().__version__, str(error).partition("\n")[0]
            if "locate revision" in cause:
                cause = "a newer MLflow seems to have written it, so install that one"
            raise InputError(
                f"MLflow {version} cannot upgrade it, and has left it as it was: {cause}"
            ) from error


def refuse_another_schema(uri: str) -> None:
    """A database server is not ours to back up, and others may use it with their own MLflow."""
    if uri.startswith(_DATABASE_SCHEMES) and _has_another_schema(uri):
        raise InputError(
            f"its schema is not that of MLflow {load_mlflow().__version__}; install the MLflow "
            "that wrote it, or back it up and run: mlflow db upgrade URI"
        )


def _has_another_schema(uri: str) -> bool:
    revision_of, own_revision, _ = schema_tools()
    with _engine(uri) as engine:
        return revision_of(engine) not in (None, own_revision())  # None: MLflow has not used it


@contextmanager
def _engine(uri: str) -> Iterator[Any]:
    from sqlalchemy import create_engine

    engine = create_engine(uri)
    try:
        yield engine
    finally:
        engine.dispose()
