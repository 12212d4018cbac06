"""A study's storage after a write that was cut short, and in the wrong database."""

import json
import sqlite3
from contextlib import closing

import pytest

from convrptw.tuning.optuna_internals import whole_records
from convrptw.tuning.trial_storage import TrialStorage
from tests.tuning.test_tuning import SMALL, SPACE


def open_study(folder):
    study = TrialStorage("mine", SPACE, None, folder)
    study.declare({})
    return study


def finish_a_trial(study):
    study.study.tell(study.ask(seed=0, budget=99)[0], 1.0)


@pytest.fixture
def journal(home):
    study = open_study(home)
    for _ in range(3):
        finish_a_trial(study)
    return home / "mine.log"


def test_whole_records_survive_a_tear_at_any_byte(journal):
    content = journal.read_bytes()
    lines = content.splitlines(keepends=True)
    for end in range(len(content) + 1):
        kept = b"".join(lines[: content[: end + 1].count(b"\n")])
        assert whole_records(content[:end]) == kept
        assert whole_records(content[:end] + lines[0]) == kept + lines[0]


@pytest.mark.parametrize("appended", ["nothing", "zeros", "a record"])
@pytest.mark.parametrize("lost", [1, 2, 40])
def test_a_torn_journal_keeps_its_finished_trials(journal, home, lost, appended):
    content = journal.read_bytes()
    # Release 0.1.0 added its first record to the torn line before it gave up.
    tail = {"nothing": b"", "zeros": bytes(99), "a record": content.splitlines(True)[0]}[appended]
    journal.write_bytes(content[:-lost] + tail)
    finish_a_trial(open_study(home))
    assert len(open_study(home).finished()) == (4 if lost == 1 else 3)
    assert all(json.loads(line) for line in journal.read_bytes().splitlines())


def test_a_command_goes_on_when_another_tears_the_journal(journal, home):
    study = open_study(home)
    with journal.open("ab") as file:
        file.write(b'{"op_code":4,"wor')
    finish_a_trial(study)
    assert len(study.finished()) == len(open_study(home).finished()) == 4


def test_mlflow_s_database_is_refused_as_storage_and_left_alone(command):
    done = command(*SMALL, "tune.storage=sqlite:///mlruns/mlflow.db")
    assert done.status == 1
    assert "is MLflow's, and Optuna needs a database of its own" in done.err
    with closing(sqlite3.connect("mlruns/mlflow.db")) as database:
        assert not database.execute("SELECT * FROM sqlite_master WHERE name = 'trials'").fetchall()
