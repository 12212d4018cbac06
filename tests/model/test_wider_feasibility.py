import json
import random
from collections import Counter
from dataclasses import replace
from importlib import import_module

import numpy as np
import pytest

import convrptw
from convrptw.formats.json_files import read_solution, write_instance, write_solution
from convrptw.model.feasibility import violations
from convrptw.model.kpis import summary_kpis
from convrptw.model.solution import Solution
from experiments.checker import check_plan
from tests.model.witnesses import with_roster, witnessed

A, B, C, D = 1, 2, 3, 4
# Earliest, the first driver serves A at 40 and B at 90, and is back at 150; on day 2 at 80.
# The second serves C at 30 and D at 80, and is back at 140; on day 2, D at 60 and back at 120.
BEST = Solution.from_routes([[[A, B], [A]], [[C, D], [D]]])
TIMES = ((10, 40, 90), (10, 40)), ((0, 30, 80), (30, 80))


def timed(first_trip):
    return replace(BEST, times=((first_trip, TIMES[0][1]), TIMES[1]))


def test_a_shift_counts_from_the_departure(tiny):
    limited = replace(tiny, max_duration=140.0)
    assert violations(limited, BEST) == [
        "driver 1, day 1: the shift lasts 150, over the limit of 140"
    ]
    assert violations(replace(limited, schedule="flexible"), BEST) == []


def test_the_spread_holds_across_drivers_and_waiting_can_close_it(tiny):
    swapped = Solution.from_routes([[[A, B], [D]], [[C, D], [A]]], consistent=False)
    for plan in (BEST, swapped):
        assert violations(replace(tiny, max_arrival_spread=20.0), plan) == []
        assert violations(replace(tiny, max_arrival_spread=19.0), plan) == [
            "customer D: service starts at 60 on day 2 and 80 on day 1, 20 apart, "
            "over the limit of 19"
        ]
        assert violations(replace(tiny, max_arrival_spread=0.0, schedule="flexible"), plan) == []


@pytest.mark.parametrize(
    ("times", "fault"),
    [
        ((-1, 40, 90), "leaves the depot at -1, 1 before the earliest departure 0"),
        ((0, 39, 90), "starts serving customer A at 39, 1 before its opening time 40"),
        ((10, 40, 88), "starts serving customer B at 88, 2 before arriving at 90"),
        ((10, 40, 103), "starts serving customer B at 103, 3 after its closing time 100"),
    ],
)
def test_a_flexible_plan_is_held_to_its_own_times(tiny, times, fault):
    flexible = replace(tiny, schedule="flexible")
    assert violations(flexible, replace(BEST, times=TIMES)) == []
    assert violations(flexible, timed(times)) == [f"driver 1, day 1: {fault}"]


def test_a_start_before_the_arrival_is_no_negative_wait(tiny):
    flexible = replace(tiny, schedule="flexible")
    early, punctual = (summary_kpis(flexible, timed((10, 40, start))) for start in (80, 90))
    assert early["wt"] == punctual["wt"]


def test_times_that_are_missing_or_no_numbers(tiny):
    flexible = replace(tiny, schedule="flexible")
    assert violations(flexible, timed((10, 40))) == [
        "the plan's times are not one for each departure and each visit"
    ]
    for stop in range(3):
        times = [10, 40, 90]
        times[stop] = np.nan
        assert violations(flexible, timed(tuple(times)))


@pytest.mark.parametrize(
    ("own", "fault"),
    [
        ({"capacity": (8.0,)}, "load 9 is over the capacity of 8"),
        ({"days_off": (0,)}, "works on a day off"),
        ({"ready": 21.0}, "starts serving customer B at 101, 1 after its closing time 100"),
        ({"due": 149.0}, "returns to the depot at 150, 1 after the driver's latest return 149"),
        ({"max_duration": 100.0}, "the shift lasts 150, over the limit of 100"),
    ],
)
def test_a_drivers_own_limits(tiny, own, fault):
    assert violations(with_roster(tiny, ann=own, bo={}), BEST) == [f"driver ann, day 1: {fault}"]


def test_own_capacity_and_shift_replace_the_instances_but_hours_do_not(tiny):
    generous = {"capacity": (9.0,), "max_duration": 150.0, "due": 999.0}
    tight = replace(tiny, capacity=1.0, max_duration=1.0, due=tiny.due - [51, 0, 0, 0, 0])
    assert violations(with_roster(tight, ann=generous, bo=generous), BEST) == [
        "driver ann, day 1: returns to the depot at 150, 1 after its closing time 149"
    ]


def test_drivers_are_those_of_the_roster(tiny):
    instance = with_roster(tiny, {B: ["bo"]}, ann={}, bo={})
    for ids, faults in {
        (1, 0): [],
        (0, 1): ["driver ann, day 1: may not serve customer B"],
        (1, 1): ["driver bo: has two weeks of routes"],
        (1, 2): ["driver 2: is not on the roster"],
        (1, -1): ["driver 2: is not on the roster"],
    }.items():
        assert violations(instance, replace(BEST, driver_ids=ids)) == faults


def test_each_kind_of_load_and_a_call_without_any(tiny):
    calls = np.zeros((5, 2), dtype=bool)
    calls[C, 1] = True
    demand = np.dstack([tiny.demand, tiny.demand > 3])
    instance = replace(tiny, demand=demand, capacity=(10.0, 1.0), calls=calls)
    plan = Solution.from_routes([[[A, B], []], BEST.routes[1]])
    assert violations(replace(instance, load_names=("kg", "pallets")), plan) == [
        "driver 1, day 1: pallets of 2 is over the capacity of 1",
        "customer A, day 2: the order of 4 / 1 is not served",
        "customer C, day 2: the call is not served",
    ]


def test_windows_by_day(tiny):
    due = tiny.closes.copy()
    due[D] = 70, 60
    assert violations(replace(tiny, due=due), BEST) == [
        "driver 2, day 1: starts serving customer D at 80, 10 after its closing time 70"
    ]


def damaged(instance, plan, rng):
    """One small change, to the plan or to a limit, which may leave the plan valid."""
    routes = [[list(route) for route in week] for week in plan.routes]
    times = [[list(trip) for trip in week] for week in plan.times]
    row, day = rng.choice([(k, d) for k, w in enumerate(routes) for d, r in enumerate(w) if r])
    route, ids = routes[row][day], list(plan.driver_ids)
    match rng.choice(["order", "move", "driver", "time", "time", "shift", "spread", "load"]):
        case "order":
            rng.shuffle(route)
        case "move":
            rng.choice(routes)[day].append(route.pop())
            times = []
        case "driver":
            ids[row] = rng.randrange(len(instance.drivers) or 9)
        case "time" if times:
            times[row][day][rng.randrange(len(route) + 1)] += rng.choice([-9, -1e-5, 1e-7, 3, 30])
        case "shift":
            instance = replace(instance, max_duration=min(instance.max_duration, 300) * 0.9)
        case "spread":
            spread = min(instance.max_arrival_spread, 200) * 0.8
            instance = replace(instance, max_arrival_spread=spread)
        case "load":
            instance = replace(instance, demand=instance.demand * 1.2)
    routes, times = (tuple(tuple(map(tuple, week)) for week in rows) for rows in (routes, times))
    return instance, Solution(routes, plan.consistent, tuple(ids), times)


def assert_agreement(check, cases, folder):
    verdicts, files = Counter(), (folder / "instance.json", folder / "plan.json")
    for seed, case in enumerate(cases):
        instance, plan = damaged(*case, random.Random(seed))
        write_instance(instance, files[0])
        write_solution(instance, plan, 0, files[1])
        try:
            valid = bool(check(*(json.loads(file.read_text()) for file in files)))
        except ValueError:
            valid = False
        assert valid == (violations(instance, plan) == []), seed
        verdicts[valid] += 1
    assert min(verdicts[True], verdicts[False]) > len(cases) / 5


def test_agrees_with_the_benchmarks_checker(tmp_path):
    assert_agreement(check_plan, [witnessed(seed) for seed in range(80)], tmp_path)


def test_agrees_with_the_public_checker(bench, monkeypatch, tmp_path):
    monkeypatch.syspath_prepend(bench)
    monkeypatch.setattr("sys.dont_write_bytecode", True)
    check, cases = import_module("check_wider").check, []
    for file in sorted(bench.glob("wider/*.solution.json")):
        instance = convrptw.read(str(file).replace(".solution", ""))
        cases.append((instance, read_solution(instance, file)))
        assert violations(*cases[-1]) == []
    cases += [witnessed(seed) for seed in range(30)]
    assert_agreement(lambda *files: check(*files, files[1]["consistent"]), cases, tmp_path)


def test_every_rule_and_each_of_its_figures_changes_the_fingerprint(tiny):
    calls, due = np.zeros((5, 2), dtype=bool), tiny.closes.copy()
    calls[C, 1], due[A, 1] = True, 59
    owns = {"capacity": (9.0,), "max_duration": 99.0, "ready": 1.0, "due": 99.0, "days_off": (0,)}
    variants = [
        tiny,
        *(replace(tiny, **change) for change in ({"calls": calls}, {"due": due})),
        replace(tiny, schedule="flexible"),
        *(replace(tiny, max_duration=limit) for limit in (150.0, 151.0)),
        *(replace(tiny, max_arrival_spread=limit) for limit in (0.0, 150.0)),
        *(replace(tiny, demand=np.dstack([tiny.demand] * 2), capacity=(10, q)) for q in (9, 10)),
        *(with_roster(tiny, only, ann={}, bo={}) for only in (None, {A: ["ann"]}, {A: ["bo"]})),
        *(with_roster(tiny, ann={key: value}, bo={}) for key, value in owns.items()),
    ]
    assert len({one.fingerprint for one in variants}) == len(variants)
