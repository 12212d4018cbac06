"""Upkeep of a store that is a SQLite file, with its artifacts in a folder beside it."""

import shutil
import sqlite3
import tempfile
import uuid
from contextlib import closing, suppress
from pathlib import Path

from filelock import FileLock
from platformdirs import user_cache_path

from convrptw.runs.location import sqlite_uri
from convrptw.runs.mlflow_client import load_mlflow, new_client

BESIDE_TAG = "convrptw.artifacts_beside_store"  # marks experiments whose artifacts move with it
WAIT_SECONDS = 120


def artifact_root(file: Path) -> str:
    return (file.parent / "artifacts").as_uri()


def lock(file: Path) -> FileLock:
    file.parent.mkdir(parents=True, exist_ok=True)
    return FileLock(file.with_name(f"{file.name}.lock"), timeout=WAIT_SECONDS)


def prepare(file: Path) -> None:
    """Create the store if need be, and mend its artifact paths if it has moved."""
    with lock(file):
        if not file.exists() or file.stat().st_size == 0:
            _create(file)
        _follow_move(file)


def _create(file: Path) -> None:
    """MLflow's migrations take seconds, and ruin a store if cut short: copy a finished one."""
    template = user_cache_path("convrptw") / f"empty-mlflow-{load_mlflow().__version__}.db"
    with suppress(OSError):
        _copy_whole(template, file)
        return
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        empty = Path(scratch, "empty.db")
        new_client(sqlite_uri(empty)).set_experiment_tag("0", BESIDE_TAG, "true")
        _copy_whole(empty, file)
        with suppress(OSError):
            _copy_whole(empty, template)


def _copy_whole(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    draft = target.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        shutil.copyfile(source, draft)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def _follow_move(file: Path) -> None:
    """MLflow stores artifact locations as absolute paths, and has no call that changes them."""
    root = artifact_root(file)
    with closing(sqlite3.connect(file, timeout=WAIT_SECONDS)) as database, database:
        moved = database.execute(
            "SELECT DISTINCT artifact_location"
            " FROM experiments JOIN experiment_tags USING (experiment_id)"
            " WHERE key = ? AND artifact_location != ?",
            (BESIDE_TAG, root),
        ).fetchall()
        for (old_root,) in moved:
            roots = {"old": old_root, "new": root}
            database.execute(
                "UPDATE runs SET artifact_uri = :new || substr(artifact_uri, length(:old) + 1)"
                " WHERE instr(artifact_uri, :old || '/') = 1",
                roots,
            )
            database.execute(
                "UPDATE experiments SET artifact_location = :new WHERE artifact_location = :old",
                roots,
            )
