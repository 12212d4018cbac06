"""The rules for joining segments, and the evaluator, against a plain walk along the route."""

import random
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from convrptw.model.feasibility import route_violations
from convrptw.model.solution import Solution
from convrptw.solvers.core.construction import refresh_plan
from convrptw.solvers.core.objective import penalised
from convrptw.solvers.core.plan import empty_plan, write_routes
from convrptw.solvers.core.problem import compile_task
from convrptw.solvers.core.segments import join_timings, timing_of
from convrptw.solvers.core.violations import is_feasible
from convrptw.solvers.protocol import Task
from tests.factories import KINDS, random_instance


def walk(instance, nodes, day, arrival):
    """The departure from the last stop and the time warp, one stop after the other."""
    clock, warp = arrival, 0.0
    for previous, node in zip([None, *nodes], nodes):
        clock += 0 if previous is None else instance.travel[previous, node]
        clock = max(clock, instance.ready[node])
        if clock > instance.due[node]:
            warp, clock = warp + clock - instance.due[node], instance.due[node]
        clock += instance.service[node, day]
    return clock, warp


def joined(problem, nodes, day, rng):
    """The stops' timing, joined in a random bracketing."""
    if len(nodes) == 1:
        return timing_of(problem.orders[nodes[0], day])
    cut = rng.randrange(1, len(nodes))
    head, tail = joined(problem, nodes[:cut], day, rng), joined(problem, nodes[cut:], day, rng)
    leg = problem.travel[nodes[cut - 1], nodes[cut]]
    return join_timings(head, leg, tail)


def random_routes(kind):
    """Half are in order of their windows, so that many are punctual."""
    for seed in range(25):
        instance, rng = random_instance(seed, customers=10, kind=kind), random.Random(seed)
        problem = compile_task(Task(instance), np.zeros(0))
        for day in range(instance.days):
            ordering = np.flatnonzero(instance.needs_visit[:, day]).tolist()
            nodes = rng.sample(ordering, rng.randint(1, len(ordering)))
            if rng.random() < 0.5:
                nodes.sort(key=instance.due.__getitem__)
            yield instance, problem, nodes, day, rng


@pytest.mark.parametrize("kind", KINDS)
def test_any_bracketing_answers_any_arrival_as_a_walk_does(kind):
    for instance, problem, nodes, day, rng in random_routes(kind):
        timing = joined(problem, nodes, day, rng)
        for arrival in (-1e4, timing.latest, 1e4, *(rng.uniform(0, 400) for _ in range(4))):
            departure = max(min(arrival, timing.latest) + timing.busy, timing.departure)
            warp = timing.warp + max(arrival - timing.latest, 0)
            assert (departure, warp) == pytest.approx(walk(instance, nodes, day, arrival), abs=1e-9)


@pytest.mark.parametrize("kind", KINDS)
def test_the_evaluator_agrees_with_the_feasibility_check(kind):
    verdicts = set()
    for instance, problem, nodes, day, _ in random_routes(kind):
        plan = empty_plan(problem._replace(most_visits=len(nodes)), 1)
        write_routes(problem, plan, Solution.from_routes([[()] * day + [nodes]]))
        refresh_plan(problem, plan)
        cost = plan.summaries[0, day]
        _, warp = walk(instance, [0, *nodes, 0], day, instance.ready[0])
        overload = max(instance.demand[nodes, day].sum() - instance.capacity, 0)
        assert (cost.lateness, cost.overload) == pytest.approx((warp, overload), abs=1e-9)
        broken = any(route_violations(instance, instance.needs_visit, nodes, day))
        assert is_feasible(cost) != broken
        verdicts.add((cost.lateness > 0, cost.overload > 0))
    assert len(verdicts) == 4


def test_each_violation_has_its_own_penalty():
    assert penalised(SimpleNamespace(cost=100, lateness=3, overload=2), 10, 1000) == 2130


def test_the_papers_model_stores_no_other_rule(tiny):
    paper = compile_task(Task(tiny), np.zeros(0))
    assert paper.rules.dtype.names == ()
    assert paper.limits.dtype.names == ("ready", "due", "capacity")
    assert (
        compile_task(Task(replace(tiny, max_arrival_spread=5)), np.zeros(0)).rules.max_spread == 5
    )
