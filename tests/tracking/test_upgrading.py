"""Stores with the schema of another release of MLflow."""

import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

from convrptw.tracking import sqlite_file
from convrptw.tracking.location import StoreLocation, sqlite_uri
from convrptw.tracking.mlflow_internals import load_mlflow
from convrptw.tracking.store import Batch, Store, StoreError

STORE = Path("mlruns/mlflow.db")
REVISIONS = {
    "tables are missing": "dc11669786a5",  # that of MLflow 3.17
    "only columns differ": "8b6ad64cb8f5",
}
RUN_ID = "a" * 32


def sql(file, script):
    with closing(sqlite3.connect(file)) as database, database:
        return database.execute(script).fetchall()


def dump(file):
    with closing(sqlite3.connect(file)) as database:
        return list(database.iterdump())


def backups():
    return list(STORE.parent.glob("mlflow-before-*.db"))


@pytest.fixture(scope="module")
def older_stores(tmp_path_factory):
    """Made by MLflow's own migrations up to each revision, with one run."""
    load_mlflow()
    from alembic import command
    from mlflow.store.db import utils
    from sqlalchemy import create_engine

    folder = tmp_path_factory.mktemp("older")
    engine = create_engine(uri := sqlite_uri(file := folder / "growing.db"))
    utils.InitialBase.metadata.create_all(engine)
    engine.dispose()
    for name, revision in REVISIONS.items():
        command.upgrade(utils._get_alembic_config(uri), revision)
        store = shutil.copy(file, folder / name)
        sql(
            store,
            "INSERT INTO experiments (experiment_id, name, artifact_location, lifecycle_stage)"
            f" VALUES (0, 'Default', '{folder.as_uri()}', 'active')",
        )
        sql(
            store,
            "INSERT INTO runs"
            " (run_uuid, name, user_id, status, lifecycle_stage, experiment_id, start_time)"
            f" VALUES ('{RUN_ID}', 'early', '', 'FINISHED', 'active', 0, 1)",
        )
    return folder


@pytest.fixture
def older(older_stores, home, request):
    """The content of the older store, which is now that of `home`."""
    STORE.parent.mkdir()
    shutil.copy(older_stores / getattr(request, "param", "tables are missing"), STORE)
    return dump(STORE)


def opened(reading=False):
    return Store(StoreLocation(file=STORE.absolute()), reading)


@pytest.mark.parametrize("older", REVISIONS, indirect=True)
def test_an_older_store_is_backed_up_once_and_keeps_its_runs(older, caplog):
    store = opened()
    [backup] = backups()
    assert dump(backup) == older != dump(STORE)
    assert "has been upgraded" in caplog.text and str(backup.resolve()) in caplog.text
    store.start_run("new", Batch(name="late"))
    caplog.clear()
    assert [run.name for run in opened().runs()] == ["late", "early"]
    assert (backups(), caplog.text) == ([backup], "")


def test_of_commands_that_start_together_one_upgrades_and_says_so(older):
    argv = [sys.executable, "-m", "convrptw", "record"]
    commands = [subprocess.Popen(argv, stderr=subprocess.PIPE, text=True) for _ in range(2)]
    said = "".join(one.communicate()[1] for one in commands)
    assert [one.returncode for one in commands] == [0, 0], said
    assert said.count("has been upgraded") == 1
    assert [dump(backup) for backup in backups()] == [older]


def test_an_interrupted_upgrade_leaves_the_store_as_it_was(older, monkeypatch):
    from alembic.operations import Operations

    def interrupt(*_, **__):
        raise KeyboardInterrupt

    with monkeypatch.context() as patched, pytest.raises(KeyboardInterrupt):
        patched.setattr(Operations, "create_index", interrupt)  # after a table has been made
        opened()
    assert dump(STORE) == older
    assert {path.name for path in STORE.parent.iterdir()} <= {"mlflow.db", "mlflow.db.lock"}
    assert [run.id for run in opened().runs()] == [RUN_ID]


@pytest.mark.parametrize("older", REVISIONS, indirect=True)
def test_a_read_only_store_is_read_without_a_change(older, monkeypatch):
    monkeypatch.setattr(sqlite_file, "is_read_only", lambda _: True)  # nothing is, to root
    assert [run.id for run in opened(reading=True).runs()] == [RUN_ID]
    assert (dump(STORE), backups()) == (older, [])


def test_a_newer_store_is_refused_and_left_alone(older):
    sql(STORE, "UPDATE alembic_version SET version_num = 'from_later'")
    before = dump(STORE)
    with pytest.raises(StoreError, match="a newer MLflow seems to have written it"):
        opened()
    assert (dump(STORE), backups()) == (before, [])


def test_an_older_database_that_we_cannot_back_up_is_refused(older):
    """With a driver in its URI, SQLite is treated like any database server."""
    with pytest.raises(StoreError, match="back it up and run: mlflow db upgrade"):
        Store(StoreLocation(remote=f"sqlite+pysqlite:///{STORE.absolute()}"))
    assert dump(STORE) == older
