import json
import math
from dataclasses import replace

import numpy as np
import pytest

import convrptw
from convrptw.formats.json_files import write_instance
from convrptw.model.diagnosis import obstacles
from convrptw.model.feasibility import violations


def line(due=(200, 45, 54), **more):
    """A is 30 from the depot, and B 10 further on. One driver reaches B at 50, after A."""
    return convrptw.make_instance(
        capacity=10,
        demand=[[0], [1], [1]],
        ready=[0, 0, 48],
        due=due,
        service=[0, 10, 10],
        coordinates=[[0, 0], [30, 0], [40, 0]],
        ids=["A", "B"],
        **more,
    )


def test_windows_close_early_but_not_before_they_open_and_the_depot_stays():
    instance = line(safety_margin=10)
    assert instance.closes[:, 0].tolist() == [200, 35, 48]
    assert instance.due.tolist() == [200, 45, 54]
    assert instance.select(customers=[1]).closes[:, 0].tolist() == [200, 35]


def test_the_fingerprint_and_the_name_change_unless_it_is_0():
    made = [convrptw.generate("R101", safety_margin=margin) for margin in (None, 0, 5, 7.5)]
    assert [one.name.removeprefix("R101-n10-s0") for one in made] == [
        *("", "", "-margin5", "-margin7.5")
    ]
    assert made[0].fingerprint == made[1].fingerprint
    assert len({one.fingerprint for one in made}) == 3


@pytest.mark.parametrize("value", [-1, math.inf, math.nan, True, "10"])
def test_a_bad_value_is_refused(value):
    with pytest.raises(convrptw.InputError, match="safety_margin must be a number from 0"):
        line(safety_margin=value)


@pytest.mark.parametrize("shift", [None, 20])
def test_a_saved_instance_has_its_real_windows_and_the_margin_once(tmp_path, shift):
    real = convrptw.generate("RC101", window_shift=shift)
    instance = convrptw.generate("RC101", window_shift=shift, safety_margin=7)
    assert replace(instance, safety_margin=0).fingerprint == real.fingerprint
    write_instance(instance, path := tmp_path / "instance.json")
    assert json.loads(path.read_text())["format"] == "convrptw-instance/2"
    for again in (convrptw.read(path), convrptw.read(path, safety_margin=7)):
        assert (again.name, again.fingerprint) == (instance.name, instance.fingerprint)
        np.testing.assert_equal(again.closes[1:], real.closes[1:] - 7)
    assert convrptw.read(path, safety_margin=0).fingerprint == real.fingerprint


def test_the_check_gives_both_closing_times():
    plan = convrptw.Solution.from_routes([[[1, 2]]])
    assert violations(line(safety_margin=4), plan) == []
    [violation] = violations(line(safety_margin=5), plan)
    assert "at 50, 1 after its closing time 49 (54 without the safety margin)" in violation


def test_the_margin_is_blamed_only_for_what_it_makes_impossible():
    [caused] = obstacles(line(safety_margin=20))
    assert caused.startswith("customer A") and caused.endswith("lower instance.safety_margin")
    for due in ([200, 25, 54], [200, 55, 47]):  # A is out of reach; B's window is reversed
        real = replace(line(), due=np.array(due, float))
        assert obstacles(replace(real, safety_margin=20)) == obstacles(real) != []
