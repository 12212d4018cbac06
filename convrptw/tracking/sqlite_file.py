"""Upkeep of a store that is a SQLite file, with its artifacts in a folder beside it."""

import atexit
import os
import shutil
import sqlite3
import tempfile
from contextlib import closing, suppress
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import url2pathname

from filelock import FileLock
from platformdirs import user_cache_path

from convrptw.errors import InputError
from convrptw.formats.text import write_bytes
from convrptw.tracking import mlflow_internals as sql
from convrptw.tracking.location import sqlite_uri
from convrptw.tracking.mlflow_internals import load_mlflow
from convrptw.tracking.upgrading import upgrade_copy, upgrade_with_backup

BESIDE_TAG = "convrptw.artifacts_beside_store"  # marks experiments whose artifacts move with it
WAIT_SECONDS = 120
_ARTIFACTS = "artifacts"


def lock(file: Path) -> FileLock:
    file.parent.mkdir(parents=True, exist_ok=True)
    return FileLock(_lock_file(file), timeout=WAIT_SECONDS)


def prepare(file: Path) -> str:
    """Create or upgrade the store if need be. Returns the URI of its artifacts' folder."""
    with lock(file):
        if not file.exists() or file.stat().st_size == 0:
            _create(file.resolve())
        upgrade_with_backup(file.resolve(), WAIT_SECONDS)
        return _follow_move(file, database_file=file)


def is_read_only(file: Path) -> bool:
    needed = (file, file.resolve().parent, _lock_file(file))
    return any(path.exists() and not os.access(path, os.W_OK) for path in needed)


def snapshot(file: Path) -> tuple[Path, str]:
    """A copy of the database that lasts as long as this process, and the artifacts' folder.

    Even reading may need changes, as when the store has been moved to an archive.
    """
    copy = Path(tempfile.mkdtemp(prefix="convrptw-"), file.name)
    atexit.register(shutil.rmtree, copy.parent, ignore_errors=True)
    source = sqlite3.connect(f"{file.resolve().as_uri()}?mode=ro", timeout=WAIT_SECONDS, uri=True)
    with closing(source), closing(sqlite3.connect(copy)) as target:
        source.backup(target)
    upgrade_copy(copy)
    return copy, _follow_move(file, database_file=copy)


def redirect_run(file: Path, run_id: str, root: str) -> None:
    """Keep a new run's artifacts under `root`, wherever its experiment keeps the others'."""
    with closing(sqlite3.connect(file, timeout=WAIT_SECONDS)) as database, database:
        database.execute(sql.MOVE_RUN, (f"{root}/{run_id}/artifacts", run_id))


def _lock_file(file: Path) -> Path:
    return Path(f"{file.resolve()}.lock")  # the same through every link


def _create(file: Path) -> None:
    """MLflow's migrations take seconds, and ruin a store if cut short: copy a finished one."""
    template = user_cache_path("convrptw") / f"empty-mlflow-{load_mlflow().__version__}.db"
    with suppress(OSError):
        write_bytes(file, template.read_bytes())
        return
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        empty = Path(scratch, "empty.db")
        load_mlflow().MlflowClient(sqlite_uri(empty)).set_experiment_tag("0", BESIDE_TAG, "true")
        write_bytes(file, empty.read_bytes())
        with suppress(InputError):
            write_bytes(template, empty.read_bytes())


def _follow_move(file: Path, database_file: Path) -> str:
    """Point the store at its artifacts, if they have moved with it. Returns their folder's URI."""
    with closing(sqlite3.connect(database_file, timeout=WAIT_SECONDS)) as database, database:
        rows = database.execute(sql.ROOTS_OF_TAGGED_EXPERIMENTS, (BESIDE_TAG,))
        recorded = {uri: Path(url2pathname(urlsplit(uri).path)) for (uri,) in rows}
        linked = [folder for folder in recorded.values() if _is_beside(folder, file)]
        places = [file.resolve().parent / _ARTIFACTS, *linked, file.parent / _ARTIFACTS]
        folder = next(filter(os.path.isdir, places), places[0])
        root = folder.as_uri()
        for old_root in recorded.keys() - {root}:
            # A link is no move: the runs that were saved beside it stay there.
            old = recorded[old_root]
            is_linked = old in linked and not old.samefile(folder)
            staying = {run.name for run in old.iterdir()} if is_linked else set()
            for run, uri in database.execute(sql.RUNS_UNDER_ROOT, (old_root,)).fetchall():
                if run not in staying:
                    database.execute(sql.MOVE_RUN, (root + uri.removeprefix(old_root), run))
            database.execute(sql.MOVE_EXPERIMENTS, (root, old_root))
    return root


def _is_beside(artifacts: Path, file: Path) -> bool:
    """Whether this folder of artifacts lies beside the database or a link to it."""
    try:
        beside = artifacts.parent.iterdir() if artifacts.name == _ARTIFACTS else ()
        return artifacts.is_dir() and any(one.is_file() and one.samefile(file) for one in beside)
    except OSError:
        return False
