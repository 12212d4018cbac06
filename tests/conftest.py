import gc
import os
import signal
from pathlib import Path

import numpy as np
import pytest

from convrptw.config.hydra_internals import parsing_once
from convrptw.model.instance import Instance
from convrptw.model.travel import euclidean_times

pytest_plugins = ["tests.command_fixtures"]
gc.set_threshold(100_000)  # with MLflow and Numba loaded, collections take much of the time

# If the kernels are not cached, one worker compiles them while the others run what needs none.
# Short files come last.
FIRST = ("solvers/test_agreement", "model", "report", "tracking", "release", "sweeps", "commands")
FIRST += ("tuning",)


def pytest_collection_modifyitems(items):
    items.sort(key=lambda item: [not item.nodeid.startswith(f"tests/{name}") for name in FIRST])


@pytest.fixture(scope="session")
def bench():
    """The folder of public benchmark files, which are not ours to distribute."""
    shared = os.environ.get("CONVRPTW_SHARED")
    if not shared:
        pytest.skip("needs public files: set CONVRPTW_SHARED to the folder that holds bench/")
    return Path(shared) / "bench"


@pytest.fixture
def tiny():
    """Four customers over two days, on 3-4-5 triangles around a depot at (0, 0).

    A is at (0, 30), B at (40, 30), C at (0, -30) and D at (-40, -30).

    Day 1 needs two vehicles. The best plan gives A and B to one driver (120 + 60) and C and D to
    the other (120 + 100): 2 vehicles and a travel time of 400.
    """
    coordinates = np.array([[0, 0], [0, 30], [40, 30], [0, -30], [-40, -30]], dtype=float)
    return Instance(
        name="tiny",
        ids=("A", "B", "C", "D"),
        capacity=10.0,
        demand=np.array([[0, 0], [4, 4], [5, 0], [3, 0], [6, 2]], dtype=float),
        service=np.array([[0, 0], [10, 10], [10, 10], [10, 10], [10, 10]], dtype=float),
        ready=np.array([0, 40, 0, 0, 60], dtype=float),
        due=np.array([200, 60, 100, 50, 120], dtype=float),
        travel=euclidean_times(coordinates, "nearest"),
        coordinates=coordinates,
        rounding="nearest",
    )


@pytest.fixture(autouse=True)
def own_library(tmp_path, monkeypatch):
    """In place of the user's own library of references."""
    monkeypatch.setenv("CONVRPTW_LIBRARY", str(tmp_path / "library.jsonl"))
    return tmp_path / "library.jsonl"


@pytest.fixture(scope="session", autouse=True)
def ctrl_c_works():
    """A shell's background jobs ignore Ctrl-C, and so would the searches that tests interrupt."""
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, previous)


@pytest.fixture(scope="session", autouse=True)
def interpolations_are_parsed_once():
    """As in a sweep. Otherwise each of the tests' many commands would parse the same ones."""
    with parsing_once():
        yield
