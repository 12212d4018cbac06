import json
from dataclasses import astuple, replace

import pytest

from convrptw.formats.json_files import read_solution
from convrptw.formats.reading import read
from convrptw.model.feasibility import violations
from convrptw.model.kpis import route_kpis, summary_kpis
from convrptw.model.schedule import earliest_schedule
from convrptw.model.solution import Solution

A, B, C, D = 1, 2, 3, 4
BEST = Solution.from_routes([[[A, B], [A]], [[C, D], [D]]])
CONSISTENCY_KEYS = {"drivers_per_customer", "arrival_spread_mean", "arrival_spread_max"}


def test_schedule_by_hand(tiny):
    schedule = earliest_schedule(tiny, (A, B), day=0)
    assert list(map(astuple, schedule.visits)) == [(A, 30, 10, 40, 50, 4), (B, 90, 0, 90, 100, 9)]
    assert (schedule.travel_time, schedule.return_time) == (120, 150)


def test_idle_day_never_leaves_the_depot(tiny):
    late = replace(tiny, ready=tiny.ready + 5, travel=tiny.travel + 1)
    idle = earliest_schedule(late, (), day=0)
    assert (idle.travel_time, idle.return_time, idle.load, idle.wait) == (0, 5, 0, 0)


def test_route_kpis_by_hand(tiny):
    assert list(map(astuple, route_kpis(tiny, BEST))) == [
        (0, 0, 2, 120, 9, 10, 0.9),
        (0, 1, 1, 60, 4, 10, 0.4),
        (1, 0, 2, 120, 9, 0, 0.9),
        (1, 1, 1, 100, 2, 10, 0.2),
    ]


def test_summary_by_hand(tiny):
    balance = {"cvrl": (20 / 80) / 2, "cvvc": (1 / 3) / 2, "cvcv": 0}
    expected = {"wt": 15, "cu": 0.6, "drivers_per_customer": 1}
    expected |= {"arrival_spread_mean": 20 / 4, "arrival_spread_max": 20}
    expected |= balance | {f"{key}_active": value for key, value in balance.items()}
    assert summary_kpis(tiny, BEST) == pytest.approx(expected)


def test_a_day_that_needs_one_of_two_drivers_scores_one(tiny):
    late_and_inconsistent = Solution.from_routes([[[A, B], [A, D]], [[C, D], []]])
    kpis = summary_kpis(tiny, late_and_inconsistent)
    assert (kpis["cvrl"], kpis["cvrl_active"]) == ((0 + 1) / 2, 0)
    assert kpis["drivers_per_customer"] == 5 / 4


def test_a_driver_who_never_works_does_not_count(tiny):
    padded = Solution((((), ()), *BEST.routes))
    assert summary_kpis(tiny, padded) == summary_kpis(tiny, BEST)
    assert {row.driver for row in route_kpis(tiny, padded)} == {1, 2}


def test_undefined_kpis_are_absent(tiny):
    alone = Solution.from_routes([[[A, B, C, D], [A, D]]])
    assert set(summary_kpis(tiny, alone)) == {"wt", "cu"} | CONSISTENCY_KEYS
    no_orders = replace(tiny, demand=tiny.demand * 0)
    assert summary_kpis(no_orders, Solution(())) == {}
    assert route_kpis(no_orders, Solution(())) == []


def test_routes_of_no_length_are_balanced(tiny):
    assert summary_kpis(replace(tiny, travel=tiny.travel * 0), BEST)["cvrl"] == 0


def test_reference_examples(bench):
    examples = sorted(bench.glob("kpi_examples/*.kpis.json"))
    assert examples
    for example in examples:
        name = example.name.removesuffix(".kpis.json")
        instance = read(next(bench.glob(f"instances/*/{name}.json")))
        plan = read_solution(instance, example.with_name(f"{name}.solution.json"))
        kpis = summary_kpis(instance, plan)
        assert violations(instance, plan) == []
        in_paper = {key: kpis[key] for key in kpis.keys() - CONSISTENCY_KEYS}
        assert in_paper == pytest.approx(json.loads(example.read_text()), rel=1e-12), name
