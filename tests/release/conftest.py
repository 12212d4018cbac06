"""What a user of each release has on disk, made by that release's own code from git."""

import io
import json
import os
import subprocess
import sys
import tarfile
from functools import cache
from pathlib import Path

import pytest

from tests.formats.fake_osrm import serving_tables
from tests.release import in_the_release
from tests.release.releases import OSRM_URL, SHOPS


def unpack(release, folder):
    try:
        archive = subprocess.run(
            ["git", "archive", release.commit], cwd=Path(__file__).parents[2], capture_output=True
        )
    except OSError:
        pytest.skip("git is not installed")
    if archive.returncode:
        pytest.skip("this copy has no git history")
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extraction_filter = getattr(tarfile, "data_filter", None)  # from Python 3.11.4
        files.extractall(folder)


def run_commands(release, source, home):
    """The release's cache folder and its user's library are in `home` too."""
    environment = os.environ | {
        "PYTHONPATH": str(source),
        "NUMBA_DISABLE_JIT": "1",  # the instances are so small that compiling would take longer
        "XDG_CACHE_HOME": str(home / "cache"),
        "CONVRPTW_LIBRARY": str(home / "library.jsonl"),
    }
    environment.pop("MLFLOW_TRACKING_URI", None)
    (home / "shops.csv").write_text(SHOPS)
    with serving_tables() as server:
        commands = json.dumps(release.commands).replace(OSRM_URL, server.url)
        argv = [sys.executable, in_the_release.__file__, source, commands]
        return subprocess.run(argv, cwd=home, env=environment, capture_output=True, text=True)


@pytest.fixture(scope="session")
def use_once(tmp_path_factory):
    @cache
    def use(release):
        source, home = tmp_path_factory.mktemp("release"), tmp_path_factory.mktemp("old_home")
        unpack(release, source)
        return source, home, run_commands(release, source, home)

    return use


@pytest.fixture
def source(use_once, release):
    """The release's source tree."""
    return use_once(release)[0]


@pytest.fixture(autouse=True)
def home(use_once, release, monkeypatch):
    """The folder that the release ran in."""
    _, folder, done = use_once(release)
    assert done.returncode == 0, done.stderr
    monkeypatch.chdir(folder)
    monkeypatch.delenv("MLFLOW_TRACKING_URI", raising=False)
    monkeypatch.setattr(sys, "path", list(sys.path))
    return folder


@pytest.fixture
def offered(home):
    """What `in_the_release.py` found."""
    return json.loads((home / "offered.json").read_text())
