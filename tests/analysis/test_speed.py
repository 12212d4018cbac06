from dataclasses import replace

import pytest

from convrptw.analysis.curves import mean_gap_curves, performance_ratios
from convrptw.analysis.grouping import Group
from convrptw.analysis.settling import settled
from convrptw.analysis.speed import mean_cost, speedup, suitable_measure
from convrptw.solvers.protocol import Progress
from tests.report.samples import raced, record


def race(efforts, limit=1000, **params):
    return [raced(name, effort, limit, **params) for name, effort in zip("ABCD", efforts)]


def test_one_hard_instance_does_not_outweigh_the_others():
    found = speedup(race([8, 8, 8, 400]), race([1, 1, 1, 800]), "effort")
    assert found.mean == pytest.approx((8**3 / 2) ** (1 / 4))
    assert (found.logarithms.lower, found.logarithms.higher) == (3, 1)


def test_a_miss_costs_the_penalty_and_is_counted():
    slow, fast = race([100, 5000]), race([100, 250])
    found = speedup(slow, fast, "effort", penalty=9)
    assert (found.mean, found.ratio_without_penalty) == pytest.approx((6, 2))
    assert (found.baseline_misses, found.other_misses) == ((1, 2), (0, 2))
    means = [mean_cost(runs, slow + fast, "effort", 9) for runs in (slow, fast)]
    assert means == pytest.approx([900_000**0.5, 25_000**0.5])


def test_giving_up_sooner_is_neither_faster_nor_slower():
    efforts = [10, 500, 5000]
    found = speedup(race(efforts, limit=1000), race(efforts, limit=100), "effort")
    assert found.mean == pytest.approx(1)
    assert found.mostly_misses


def test_effort_is_the_measure_only_where_it_is_comparable():
    runs = race([1, 2], solver___target_="ts")
    assert suitable_measure(runs) == "effort"
    assert suitable_measure([*runs, *race([1], solver___target_="lns")]) == "seconds"
    assert suitable_measure(race([1, 2], solver__time_limit=2)) == "seconds"


def test_the_profile_compares_each_run_with_the_fastest_on_its_instance():
    groups = [Group({"a": "1"}, race([10, 600, 5000, 7])), Group({"a": "2"}, race([40, 200, 900]))]
    assert performance_ratios(groups, "effort") == {"a=1": [1, 3, None], "a=2": [4, 1, 1]}


def test_a_mean_curve_keeps_the_last_plan_of_a_run_that_has_ended():
    def run(name, *steps):
        history = [
            Progress(seconds=seconds, objective=0, vehicles=nv, travel_time=tt)
            for seconds, nv, tt in steps
        ]
        return replace(record(name, *steps[-1][1:]), history=history)

    runs = settled([run("A", (1, 3, 150), (2, 2, 100)), run("B", (1, 1, 120), (8, 1, 100))])
    measure, curves = mean_gap_curves([Group({}, runs)], "effort")
    first, *_, before_last, last = curves["all runs"]
    assert measure == "seconds"  # these runs logged no effort
    assert (first.spent, first.vehicles, first.travel) == (1, 0.5, 35)
    assert (before_last.vehicles, before_last.travel) == (0, 10)
    assert last == (8, 0, 0, 0)
