"""Keeps a store that is a SQLite file usable: creates it, upgrades it and mends it after a move.

`Store` calls `prepare` or `snapshot` before it opens such a file. The runs' files, which MLflow
calls artifacts, are in the folder `artifacts` beside the database. That folder's URI is the
*artifact root*. MLflow records it as an absolute path, which a move of the store makes wrong.
"""

import atexit
import logging
import os
import shutil
import sqlite3
import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from datetime import datetime
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import url2pathname

from filelock import FileLock
from platformdirs import user_cache_path

from convrptw.errors import InputError
from convrptw.formats.text import write_bytes
from convrptw.tracking.location import sqlite_uri
from convrptw.tracking.mlflow_internals import (
    MOVE_EXPERIMENTS,
    MOVE_RUN,
    ROOTS_OF_TAGGED_EXPERIMENTS,
    RUNS_UNDER_ROOT,
    has_another_schema,
    load_mlflow,
    migrate_schema,
)

log = logging.getLogger(__name__)

# This tag marks the experiments whose artifacts lie beside the database and move with it.
BESIDE_TAG = "convrptw.artifacts_beside_store"
# A process waits this long for another to release the store.
WAIT_SECONDS = 120


def lock(file: Path) -> FileLock:
    """Return the lock without which parallel commands lose runs at the store's first use."""
    file.parent.mkdir(parents=True, exist_ok=True)
    return FileLock(_lock_file(file), timeout=WAIT_SECONDS)


@contextmanager
def connect(address: Path | str) -> Iterator[sqlite3.Connection]:
    """Open a database by its absolute path or `file:` URI. The block is one transaction."""
    with closing(sqlite3.connect(address, timeout=WAIT_SECONDS, uri=True)) as database, database:
        yield database


def prepare(file: Path) -> str:
    """Create, upgrade or mend the store as needed, and return its artifact root."""
    with lock(file):
        if not file.exists() or file.stat().st_size == 0:
            _create(file.resolve())
        if has_another_schema(sqlite_uri(file)):
            _upgrade_with_backup(file.resolve())
        return _mend_artifact_paths(file, database_file=file)


def is_read_only(file: Path) -> bool:
    needed = (file, file.resolve().parent, _lock_file(file))
    return any(path.exists() and not os.access(path, os.W_OK) for path in needed)


def snapshot(file: Path) -> tuple[str, str]:
    """Prepare a copy of a read-only store's database. Return the copy's URI and the artifact root.

    Even reading may need changes, as when the store has been moved to an archive. The copy lasts
    as long as this process.
    """
    copy = Path(tempfile.mkdtemp(prefix="convrptw-"), file.name)
    atexit.register(shutil.rmtree, copy.parent, ignore_errors=True)
    with connect(f"{file.resolve().as_uri()}?mode=ro") as source, connect(copy) as target:
        source.backup(target)
    if has_another_schema(uri := sqlite_uri(copy)):
        _upgrade_copy(uri)
    return uri, _mend_artifact_paths(file, database_file=copy)


def _lock_file(file: Path) -> Path:
    return Path(f"{file.resolve()}.lock")  # the same through every symbolic link


def _create(file: Path) -> None:
    """Copy an empty store, because MLflow's migrations take seconds and ruin a store if cut short.

    The empty store is made once, and then kept in the user's cache folder.
    """
    template = user_cache_path("convrptw") / f"empty-mlflow-{load_mlflow().__version__}.db"
    try:
        content = template.read_bytes()
    except OSError:
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
            empty = Path(scratch, "empty.db")
            client = load_mlflow().MlflowClient(sqlite_uri(empty))
            client.set_experiment_tag("0", BESIDE_TAG, "true")  # "0" is MLflow's default experiment
            content = empty.read_bytes()
        with suppress(InputError):
            write_bytes(template, content)
    write_bytes(file, content)


def _upgrade_with_backup(file: Path) -> None:
    """Upgrade a store that another release of MLflow wrote, and keep the old one beside it.

    MLflow would migrate it in place and unasked, after which the older release refuses it. Here a
    copy is migrated and then written back in one transaction, so an interruption changes nothing.
    """
    version = load_mlflow().__version__
    backup = file.with_stem(f"{file.stem}-before-{version}-{datetime.now():%Y%m%d-%H%M%S}")
    with (
        connect(file) as store,
        tempfile.TemporaryDirectory(dir=file.parent, prefix=".upgrade-") as scratch,
    ):
        # Programs that know nothing of our lock must not write until the copy has been put back.
        store.executescript("PRAGMA locking_mode = EXCLUSIVE; BEGIN EXCLUSIVE; COMMIT")
        old = Path(scratch, "old.db")
        new = Path(scratch, "new.db")
        with connect(old) as copy:
            store.backup(copy)
        shutil.copyfile(old, new)
        _upgrade_copy(sqlite_uri(new))
        shutil.copymode(file, old)
        old.rename(backup)
        with connect(new) as upgraded:
            upgraded.backup(store)
    log.warning(
        "%s has been upgraded for MLflow %s, so older releases of MLflow will refuse it. "
        "A backup that they can open is %s",
        file,
        version,
        backup,
    )


def _upgrade_copy(uri: str) -> None:
    try:
        migrate_schema(uri)
    except Exception as error:
        cause = str(error).partition("\n")[0]
        if "locate revision" in cause:
            cause = "a newer MLflow seems to have written it, so install that one"
        raise InputError(
            f"MLflow {load_mlflow().__version__} cannot upgrade it, and has left it as it was: "
            f"{cause}"
        ) from error


def _mend_artifact_paths(file: Path, database_file: Path) -> str:
    """Point our experiments and their runs at the present artifact root, and return that root.

    `file` is the path by which the command reached the store, perhaps through a symbolic link.
    The changes go to `database_file`, which is that file or a snapshot of it.
    """
    with connect(database_file) as database:
        rows = database.execute(ROOTS_OF_TAGGED_EXPERIMENTS, (BESIDE_TAG,))
        recorded = {uri: Path(url2pathname(urlsplit(uri).path)) for (uri,) in rows}
        still_beside = [folder for folder in recorded.values() if _is_beside(folder, file)]
        usual = file.resolve().with_name("artifacts")
        # The root is the first of these folders that exists: the one beside the real database, one
        # that is recorded and still lies beside the database or a link to it, or the one beside
        # `file`.
        candidates = [usual, *still_beside, file.with_name("artifacts")]
        folder = next(filter(os.path.isdir, candidates), usual)
        root = folder.as_uri()
        recorded.pop(root, None)
        for old_root, old_folder in recorded.items():
            # An old root may still be in use, beside a link to the database. The store has not
            # moved then, so a run whose files are in that folder keeps its path.
            is_second_folder = old_folder in still_beside and not old_folder.samefile(folder)
            for run_id, uri in database.execute(RUNS_UNDER_ROOT, (old_root,)).fetchall():
                if not (is_second_folder and (old_folder / run_id).exists()):
                    database.execute(MOVE_RUN, (root + uri.removeprefix(old_root), run_id))
            database.execute(MOVE_EXPERIMENTS, (root, old_root))
    return root


def _is_beside(artifacts: Path, file: Path) -> bool:
    """Whether this folder of artifacts lies beside the database, or beside a link to it."""
    with suppress(OSError):
        if artifacts.name == "artifacts" and artifacts.is_dir():
            return any(one.is_file() and one.samefile(file) for one in artifacts.parent.iterdir())
    return False
