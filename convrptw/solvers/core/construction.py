"""The first plan: by sequential or cheapest insertion, or from a plan that the user supplies."""

from collections import Counter

import numpy as np

from convrptw.model.solution import Solution
from convrptw.solvers.compiling import Array, by_reference, inline, kernel
from convrptw.solvers.core.bounds import most_visits
from convrptw.solvers.core.evaluation import violated
from convrptw.solvers.core.plan import clone, empty_plan, to_solution, write_routes
from convrptw.solvers.core.problem import UNPLACED, Problem, rules_of, usual_windows
from convrptw.solvers.core.repair import insert_where_feasible, repair_plan
from convrptw.solvers.core.routes import Plan, insert_visit, insertion, overload_with, refresh
from convrptw.solvers.core.spread import has_spread
from convrptw.solvers.slicing.clock import Clock

SPARE_DRIVERS = 8  # beyond twice the first plan's


def first_plan(problem: Problem, start: Solution | None, rng: Array, clock: Clock) -> Plan:
    """A plan that keeps every rule, with room for as many more drivers as a search could want.

    It may leave customers out: with a roster or a spread limit, or if they need others' company.
    """
    longest = most_visits(problem)
    if rules_of(problem).roster or has_spread(problem):
        return _greedy_plan(problem, _usable_part(problem, start, longest), longest, clock)
    sequential, left_over = sequential_insertion(problem, empty_plan(problem, 0, longest), clock)
    solution = sequential if start is None else _usable_part(problem, start, longest)
    drivers = 2 * max(sequential.vehicles, solution.vehicles) + left_over + SPARE_DRIVERS
    plan = _plan_of(problem, solution, drivers, longest, clock)
    if start is None and not left_over:
        return plan
    if clock.call(repair_plan, problem, plan, clone(plan), np.zeros_like(problem.customers), rng):
        return plan
    if start is not None:
        return first_plan(problem, None, rng, clock)
    return _greedy_plan(problem, sequential, longest, clock)


def _greedy_plan(problem: Problem, solution: Solution, longest: int, clock: Clock) -> Plan:
    """Customers with the fewest drivers to choose from come first, and then the earliest."""
    customers, drivers = problem.customers, 0
    order = np.lexsort(
        (usual_windows(problem)[0][customers], problem.allowed[customers].sum(axis=1))
    )
    while drivers < (wanted := 2 * solution.vehicles + SPARE_DRIVERS):
        plan = _plan_of(problem, solution, drivers := wanted, longest, clock)
        clock.call(insert_where_feasible, problem, plan, customers[order], np.zeros(plan.drivers))
        solution = to_solution(plan)
    return plan


def _plan_of(problem: Problem, solution: Solution, drivers: int, visits: int, clock: Clock) -> Plan:
    plan = empty_plan(problem, drivers, visits)
    write_routes(problem, plan, solution)
    clock.call(refresh_plan, problem, plan)
    return plan


@kernel
def refresh_plan(problem: Problem, plan: Plan) -> None:
    problem, plan = by_reference(problem), by_reference(plan)
    for driver in range(len(plan.served)):
        for day in range(problem.days):
            refresh(problem, plan, driver, day)


def sequential_insertion(problem: Problem, scratch: Plan, clock: Clock) -> tuple[Solution, int]:
    """Algorithm 1 of the paper, and how many customers fit at the end of no route."""
    by_ready = np.argsort(usual_windows(problem)[0][problem.customers], kind="stable")
    queue = problem.customers[by_ready]
    drivers = clock.call(_fill_drivers, problem, scratch, queue)
    driver_of, needed = scratch.driver_of[queue], problem.orders.needs_visit
    groups = (queue[driver_of == driver] for driver in range(drivers))
    weeks = ([group[on_day].tolist() for on_day in needed[group].T] for group in groups)
    return Solution.from_routes(weeks), int(np.count_nonzero(driver_of == UNPLACED))


@kernel
def _fill_drivers(problem: Problem, plan: Plan, queue: Array) -> int:
    """Fill `plan.driver_of`, building each driver's week in the scratch row. Returns the fleet."""
    problem, plan = by_reference(problem), by_reference(plan)
    scratch = plan.drivers
    for driver in range(len(queue)):
        for day in range(problem.days):
            plan.trips[scratch, day].visits = 0
            refresh(problem, plan, scratch, day)
        appended = 0
        for node in queue:
            if plan.driver_of[node] == UNPLACED and _fits_at_the_end(problem, plan, scratch, node):
                plan.driver_of[node], appended = driver, appended + 1
                for day, trip in enumerate(plan.trips[scratch]):
                    if problem.orders[node, day].needs_visit:
                        insert_visit(problem, plan, scratch, day, trip.visits + 1, node)
        if not appended:
            return driver
    return len(queue)


@inline
def _fits_at_the_end(problem: Problem, plan: Plan, driver: int, node: int) -> bool:
    for day in range(problem.days):
        if problem.orders[node, day].needs_visit:
            route, trip = plan.stops[driver, day], plan.trips[driver, day]
            last, depot = route[trip.visits], route[trip.visits + 1]
            _, lateness = insertion(problem, trip, last, depot, node, day)
            if violated(lateness + overload_with(problem, trip, node, day)):
                return False
    return True


def _usable_part(problem: Problem, start: Solution | None, longest: int) -> Solution:
    """Keep the customers whom one driver visits on all the days that they order.

    With a roster, that must be one of its drivers.
    """
    needed, taken, weeks = problem.orders.needs_visit, set[int](), []
    free = set(range(len(problem.limits)))
    for driver_id, week in start.weeks if start else ():
        if rules_of(problem).roster and not (driver_id in free and any(week)):
            continue
        free.discard(driver_id)
        routes = [
            [node for node in dict.fromkeys(route) if needed[node, day]][:longest]
            for day, route in enumerate(week)
        ]
        visits = Counter(node for route in routes for node in route)
        kept = {node for node, count in visits.items() if count == needed[node].sum()} - taken
        taken |= kept
        weeks.append((driver_id, [[node for node in route if node in kept] for route in routes]))
    return Solution.from_weeks(weeks)
