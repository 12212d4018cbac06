import math
import os
import subprocess
import sys

import pytest

from convrptw.tracking.location import StoreLocation, locate_store
from convrptw.tracking.provenance import checkout_commit
from convrptw.tracking.store import Batch, CurvePoint, Store


@pytest.fixture
def store(home):
    return Store(locate_store(home))


def test_awkward_keys_and_values_lose_nothing_else(store):
    metrics = {"gap[%]": 1.5, "/a//../b/": 2, "bound": math.inf, "nan": math.nan, "none": None}
    record = Batch(metrics=metrics, params={"a=b": None, "long": "x" * 9000}, tags={"no": None})
    data = store.client.get_run(store.start_run("study", record)).data
    assert data.metrics == {"gap___": 1.5, "a/_/b": 2}
    assert data.params == {"a_b": "null", "long": "x" * 5000}
    assert "no" not in data.tags


def test_a_record_may_exceed_mlflow_s_batch_size(store):
    curve = [CurvePoint(step=i, seconds_before_end=0, values={"best": -i}) for i in range(1100)]
    record = Batch(curve=curve, params={f"p{i}": i for i in range(120)})
    run_id = store.start_run("study", record)
    assert len(store.client.get_metric_history(run_id, "best")) == 1100
    assert len(store.client.get_run(run_id).data.params) == 120


def test_a_deleted_experiment_gives_up_its_name_and_keeps_its_runs(store):
    old_run = store.start_run("study", Batch())
    old = store.experiment_id("study")
    store.client.delete_experiment(old)
    new_run = store.start_run("study", Batch())
    assert store.client.get_run(new_run).info.experiment_id != old
    assert store.client.get_experiment(old).lifecycle_stage == "deleted"
    assert store.client.get_run(old_run).info.experiment_id == old


@pytest.mark.parametrize("experiment", ["study", "Default"])
def test_artifacts_follow_a_moved_store(home, experiment):
    (plan := home / "plan.txt").write_text("routes")
    before, after = home / "old 50%", home / "año #2? a%20b"
    run_id = Store(locate_store(before)).start_run(experiment, Batch(files=[plan]))
    before.rename(after)
    moved = Store(locate_store(after))
    moved.start_run(experiment, Batch(files=[plan]))
    assert moved.client.get_run(run_id).info.artifact_uri.startswith(after.as_uri())
    assert len(list(after.glob("mlruns/artifacts/*/artifacts/plan.txt"))) == 2
    assert sorted(home.iterdir()) == [after, plan]


def test_parallel_first_use_loses_no_run(home, tmp_path, tracked):
    script = (
        "import pathlib, sys\n"
        "from convrptw.tracking import location, mlflow_internals, store\n"
        "mlflow_internals.load_mlflow()\n"
        "from mlflow.telemetry import get_telemetry_client\n"
        "print(get_telemetry_client(), flush=True); sys.stdin.read()\n"
        "store.Store(location.locate_store(pathlib.Path.cwd())).start_run('s', store.Batch())\n"
    )
    environment = os.environ | {"XDG_CACHE_HOME": str(tmp_path / "empty cache")}
    environment.pop("MLFLOW_DISABLE_TELEMETRY", None)
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    workers = [
        subprocess.Popen([sys.executable, "-c", script], env=environment, **pipes) for _ in range(2)
    ]
    telemetry = [worker.stdout.readline() for worker in workers]
    for worker in workers:  # all have imported MLflow, so they reach the store together
        worker.stdin.close()
    assert [worker.wait() for worker in workers] == [0, 0]
    assert len(tracked()) == 2
    assert telemetry == ["None\n", "None\n"]


def test_a_password_is_not_shown():
    assert str(StoreLocation(remote="mysql://me:secret@localhost/db")) == "mysql://localhost/db"


def test_the_commit_is_the_checkout_s_own_and_shows_edits(home):
    def git(*arguments):
        identity = ["-c", "user.name=test", "-c", "user.email=test@example.org"]
        return subprocess.check_output(["git", *identity, *arguments], text=True).strip()

    (home / "inner").mkdir()
    (home / "file").write_text("1")
    git("init", "--quiet")
    git("add", "file")
    git("commit", "--no-gpg-sign", "--message", "first")
    assert checkout_commit(home) == git("rev-parse", "HEAD")
    assert checkout_commit(home / "inner") is None
    (home / "file").write_text("22")
    assert checkout_commit(home) == git("rev-parse", "HEAD") + "-dirty"
