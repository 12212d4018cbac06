"""What a user of release 0.1.0 has on disk, made by that release's own code from git."""

import io
import json
import os
import subprocess
import sys
import tarfile
from pathlib import Path

import pytest

from tests.release.commands import MADE_WITH_THE_RELEASE

COMMIT = "aa274eb"  # of release 0.1.0
SCRIPT = """
import argparse, json, sys
import convrptw.cli, convrptw.solvers.milp.solver

assert convrptw.cli.__file__.startswith(sys.argv[1])
argparse.ArgumentParser._check_help = lambda *_: None  # or the release fails on Python 3.14
convrptw.solvers.milp.solver.SEARCH_ITERATIONS = 20  # its warm start is slow uncompiled
for argv in json.loads(sys.argv[2]):
    assert convrptw.cli.main(argv) == 0, argv
"""


@pytest.fixture(scope="session")
def release(tmp_path_factory):
    """The release's source tree."""
    try:
        archive = subprocess.run(
            ["git", "archive", COMMIT], cwd=Path(__file__).parents[2], capture_output=True
        )
    except OSError:
        pytest.skip("git is not installed")
    if archive.returncode:
        pytest.skip("this copy has no git history")
    folder = tmp_path_factory.mktemp("release")
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extraction_filter = getattr(tarfile, "data_filter", None)  # from Python 3.11.4
        files.extractall(folder)
    return folder


@pytest.fixture(scope="session")
def old_home(release, tmp_path_factory):
    """The folder that the release ran in. Its cache folder is `cache/` in there."""
    folder = tmp_path_factory.mktemp("old_home")
    environment = os.environ | {
        "PYTHONPATH": str(release),
        "NUMBA_DISABLE_JIT": "1",  # the instances are so small that compiling would take longer
        "XDG_CACHE_HOME": str(folder / "cache"),
    }
    environment.pop("MLFLOW_TRACKING_URI", None)
    argv = [sys.executable, "-c", SCRIPT, str(release), json.dumps(MADE_WITH_THE_RELEASE)]
    done = subprocess.run(argv, cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return folder


@pytest.fixture(autouse=True)
def home(old_home, monkeypatch):
    monkeypatch.chdir(old_home)
    monkeypatch.delenv("MLFLOW_TRACKING_URI", raising=False)
    monkeypatch.setattr(sys, "path", list(sys.path))
    return old_home
