"""The first plan: by sequential or cheapest insertion, or from a plan that the user supplies."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import partial
from itertools import pairwise

import numpy as np

from convrptw.model.changes import visitors
from convrptw.model.solution import Solution, Week
from convrptw.solvers.compiling import Array, by_reference, inline, kernel
from convrptw.solvers.core.assignment import days_of, main_driver, set_main_driver
from convrptw.solvers.core.neighbours import first_windows
from convrptw.solvers.core.objective import totals
from convrptw.solvers.core.plan import Plan, clone, empty_plan, route_of, to_solution, write_routes
from convrptw.solvers.core.problem import UNPLACED, Problem, chooses, rules_of
from convrptw.solvers.core.repair import insert_where_feasible, repair_plan
from convrptw.solvers.core.routes import insert_visit, insertion, overload_with, refresh
from convrptw.solvers.core.spread_groups import has_spread
from convrptw.solvers.core.violations import violated
from convrptw.solvers.slicing.clock import Clock

# A plan's arrays cannot grow, so they get rows for twice the first plan's drivers and this many
# more.
SPARE_DRIVERS = 8


def first_plan(problem: Problem, start: Solution | None, rng: Array, clock: Clock) -> Plan:
    """Build a plan that keeps every rule, with spare rows for drivers that a search may add.

    A customer whom it adds gets one driver, and the days that `needs_visit` marks. It may leave
    visits out: with a roster, a spread limit or choices, or where a customer can be reached in time
    only by way of another.
    """
    # Sequential insertion and `repair_plan` need interchangeable drivers, independent routes, and
    # customers who move as a whole.
    if rules_of(problem).roster or has_spread(problem) or (start and chooses(problem)):
        return _greedy_plan(problem, _usable_part(problem, start), clock)
    sequential, left_over = sequential_insertion(problem, clock)
    solution = sequential if start is None else _usable_part(problem, start)
    drivers = 2 * max(sequential.vehicles, solution.vehicles) + left_over + SPARE_DRIVERS
    plan = _as_plan(problem, solution, drivers, clock)
    if start is None and not left_over:
        return plan
    # `clock.call` runs a kernel without counting its compilation. The clone and the zeros are
    # scratch space, and the result says whether the plan is now complete and feasible.
    if clock.call(repair_plan, problem, plan, clone(plan), np.zeros_like(problem.customers), rng):
        return plan
    # The user's plan could not be repaired, so begin again without it.
    if start is not None:
        return first_plan(problem, None, rng, clock)
    return _greedy_plan(problem, sequential, clock)


def _greedy_plan(problem: Problem, solution: Solution, clock: Clock) -> Plan:
    """Complete the solution by cheapest feasible insertion, as far as that succeeds.

    Customers with the fewest drivers to choose from come first, and then those who open earliest.
    """
    customers = problem.customers
    if chooses(problem):  # the insertion cannot complete a customer who has some of its visits
        customers = np.setdiff1d(customers, [node for node, _ in visitors(solution)]).astype(int)
    drivers = 0
    choices = problem.allowed[customers].sum(axis=1)
    opens = first_windows(problem)[0][customers]
    queue = customers[np.lexsort((opens, choices))]
    while drivers < 2 * solution.vehicles + SPARE_DRIVERS:  # until the plan has enough spare rows
        drivers = 2 * solution.vehicles + SPARE_DRIVERS
        plan = _as_plan(problem, solution, drivers, clock)
        clock.call(insert_where_feasible, problem, plan, queue, np.zeros(plan.drivers))
        solution = to_solution(plan)
    return plan


def _as_plan(problem: Problem, solution: Solution, drivers: int, clock: Clock) -> Plan:
    plan = empty_plan(problem, drivers)
    write_routes(problem, plan, solution)
    clock.call(refresh_plan, problem, plan)
    return plan


@kernel
def refresh_plan(problem: Problem, plan: Plan) -> tuple[int, float, float]:
    """Recompute every route of the plan from its nodes, and return the plan's `totals`."""
    problem = by_reference(problem)
    plan = by_reference(plan)
    for driver in range(len(plan.visits_made)):
        for day in range(problem.days):
            refresh(problem, plan, driver, day)
    return totals(problem, plan)


def sequential_insertion(problem: Problem, clock: Clock) -> tuple[Solution, int]:
    """Algorithm 1 of the paper: fill one driver after another, in the order of opening times.

    Returns the solution, and how many customers fit at the end of no route.
    """
    by_ready = np.argsort(first_windows(problem)[0][problem.customers], kind="stable")
    queue = problem.customers[by_ready]
    scratch = empty_plan(problem, 0)
    drivers = clock.call(_fill_drivers, problem, scratch, queue)
    driver_of = scratch.driver_of[queue]
    needed = problem.orders.needs_visit
    groups = (queue[driver_of == driver] for driver in range(drivers))
    # Customers were only appended, so each route has its driver's customers in the queue's order.
    weeks = ([group[on_day].tolist() for on_day in needed[group].T] for group in groups)
    return Solution.from_routes(weeks), int(np.count_nonzero(driver_of == UNPLACED))


@kernel
def _fill_drivers(problem: Problem, plan: Plan, queue: Array) -> int:
    """Note each customer's driver, and return the number of drivers.

    The plan has no drivers, only the spare row that every plan has after its last driver. Each
    driver's week is built there in turn.
    """
    problem = by_reference(problem)
    plan = by_reference(plan)
    scratch = plan.drivers
    for driver in range(len(queue)):
        for day in range(problem.days):
            plan.summaries[scratch, day].visits = 0
            refresh(problem, plan, scratch, day)
        appended = 0
        for node in queue:
            if main_driver(plan, node) == UNPLACED and _fits_at_the_end(
                problem, plan, scratch, node
            ):
                set_main_driver(plan, node, driver)
                appended += 1
                for day in days_of(plan, node):
                    end = plan.summaries[scratch, day].visits + 1
                    insert_visit(problem, plan, scratch, day, end, node)
        if not appended:
            return driver
    return len(queue)


@inline
def _fits_at_the_end(problem: Problem, plan: Plan, driver: int, node: int) -> bool:
    """Whether the customer can be the driver's last visit on each of its days."""
    for day in days_of(plan, node):
        route, summary = route_of(plan, driver, day)
        _, lateness, _ = insertion(problem, route, summary, summary.visits + 1, node, day)
        if violated(lateness + overload_with(problem, summary, node, day)):
            return False
    return True


def _usable_part(problem: Problem, start: Solution | None) -> Solution:
    """The part of a user's plan that a search can start from.

    With a roster, that is the weeks of its drivers. Unless the plan has choices, a customer stays
    only if one driver visits it on all the days that it orders.
    """
    weeks = start.weeks if start else []
    if rules_of(problem).roster:  # `limits` has a row for each driver
        first_weeks = dict[int, Week]()
        for id_, week in weeks:
            if id_ in range(len(problem.limits)) and any(week):
                first_weeks.setdefault(id_, week)
        weeks = list(first_weeks.items())
    usable = compatible_visits(problem, weeks)
    if chooses(problem):
        return usable
    lacking = problem.orders.needs_visit.copy()
    for visit in visitors(usable):
        lacking[visit] = False
    complete = np.flatnonzero(~lacking.any(axis=1)).tolist()
    return usable.renumbered({node: node for node in complete})


def compatible_visits(
    problem: Problem, weeks: Iterable[tuple[int, Sequence[Sequence[int]]]]
) -> Solution:
    """Keep each visit of these weeks that fits its customer's patterns and limit on drivers.

    Earlier weeks come first. A route keeps no more visits than a feasible one can have.
    """
    rows = problem.patterns.tolist()
    # By node, these are the patterns that have all of its visits so far, and the drivers who count
    # toward its limit.
    fitting = [rows[first:end] for first, end in pairwise(problem.first_pattern.tolist())]
    seen: dict[int, set[int]] = defaultdict(set)
    for node, day in np.argwhere((problem.required_driver != UNPLACED) & ~problem.exempt).tolist():
        seen[node].add(problem.required_driver[node, day])
    made = set[tuple[int, int]]()

    def admit(driver: int, day: int, node: int) -> bool:
        drivers = seen[node] if problem.exempt[node, day] else seen[node] | {driver}
        patterns = [pattern for pattern in fitting[node] if pattern[day]]
        if (node, day) in made or not patterns or len(drivers) > problem.most_drivers[node]:
            return False
        made.add((node, day))
        fitting[node], seen[node] = patterns, drivers
        return True

    has_roster = rules_of(problem).roster
    kept = []
    for row, (id_, week) in enumerate(weeks):
        driver = id_ if has_roster else row  # as the plan's rows will be
        routes = (filter(partial(admit, driver, day), route) for day, route in enumerate(week))
        kept.append((id_, [list(route)[: problem.most_visits] for route in routes]))
    return Solution.from_weeks(kept)
