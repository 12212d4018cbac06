"""Makes a partial or infeasible plan feasible.

Needed for users' own plans, and where a customer is in time only by way of another one.
"""

import numpy as np

from convrptw.solvers.compiling import (
    Array,
    below,
    by_reference,
    helper,
    inline,
    kernel,
    shuffle,
    uniform,
)
from convrptw.solvers.core import routes
from convrptw.solvers.core.evaluation import is_feasible, violated
from convrptw.solvers.core.plan import assign, copy_plan, list_customers, remove_customer, totals
from convrptw.solvers.core.problem import NOBODY, TOLERANCE, UNPLACED, Problem, may_serve
from convrptw.solvers.core.routes import Plan
from convrptw.solvers.core.spread import crew_of, has_spread, insert_cheapest, spread_excess

ROUNDS = 20_000
WORSE_SHARE = 0.02  # of the rounds that add violation, those that are kept, to leave a dead end


@kernel
def repair_plan(problem: Problem, plan: Plan, backup: Plan, waiting: Array, rng: Array) -> bool:
    """Take out what breaks a rule, then reinsert at random until nothing does.

    It weighs the rules of single routes only, and counts on having idle drivers.
    """
    problem, plan, backup = by_reference(problem), by_reference(plan), by_reference(backup)
    shed_offenders(problem, plan)
    least = np.inf
    for _ in range(ROUNDS):
        violation = _place_all(problem, plan, waiting, rng)
        for driver in range(plan.drivers):
            violation += _violation(plan, driver)
        if not violated(violation):
            return True
        if violation <= least or (violation < np.inf and uniform(rng) < WORSE_SHARE):
            least = violation
            copy_plan(plan, backup)
        else:
            copy_plan(backup, plan)
        _remove_some(problem, plan, rng)
    return False


@kernel
def insert_where_feasible(problem: Problem, plan: Plan, queue: Array, costs: Array) -> None:
    """Take out what breaks a rule. Then each customer in turn gets its cheapest feasible driver.

    Those who fit nowhere stay unplaced. `costs` is scratch space, by driver.
    """
    problem, plan = by_reference(problem), by_reference(plan)
    shed_offenders(problem, plan)
    for node in queue:
        fleet, _ = totals(plan)
        for driver in range(plan.drivers * (plan.driver_of[node] == UNPLACED)):
            violation, cost = _added_by(problem, plan, driver, node, fleet)
            costs[driver] = np.inf if violated(violation) else cost
        while plan.driver_of[node] == UNPLACED:
            chosen = 0
            for driver in range(plan.drivers):
                chosen = driver if costs[driver] < costs[chosen] else chosen
            if costs[chosen] == np.inf:
                break
            costs[chosen] = np.inf
            _place(problem, plan, node, chosen)
            if route_offender(problem, plan, chosen) or _widest_offender(problem, plan, chosen):
                remove_customer(problem, plan, node)


@helper
def shed_offenders(problem: Problem, plan: Plan) -> None:
    """Unplace customers until the plan keeps every rule."""
    driver = 0
    while driver < plan.drivers:
        node = route_offender(problem, plan, driver)
        if node == NOBODY and (driver + 1 == plan.drivers or crew_of(problem, driver + 1)):
            node = _widest_offender(problem, plan, driver)
        if node == NOBODY:
            driver += 1
        else:
            driver = plan.driver_of[node]  # without the triangle inequality, it may now be late
            remove_customer(problem, plan, node)


@helper
def route_offender(problem: Problem, plan: Plan, driver: int) -> int:
    """Who should leave a driver whose routes break a rule; NOBODY if they break none.

    That is one whom it may not serve, or an infeasible route's first late customer, else its last.
    """
    for day in range(problem.days):
        route, trip = plan.stops[driver, day], plan.trips[driver, day]
        for position in range(1, trip.visits + 1):
            node = int(route[position].node)
            late = position == trip.visits or routes.is_late_at(trip, route[position])
            if (late and not is_feasible(trip)) or not may_serve(problem, driver, node):
                return node
    return NOBODY


@inline
def _widest_offender(problem: Problem, plan: Plan, driver: int) -> int:
    if not has_spread(problem):
        return NOBODY
    excess, widest, _ = spread_excess(problem, plan, driver)
    return widest if violated(excess) else NOBODY


@helper
def _violation(plan: Plan, driver: int) -> float:
    total = 0.0
    for trip in plan.trips[driver]:
        total += 0.0 if is_feasible(trip) else trip.lateness + trip.overload
    return total


@helper
def _remove_some(problem: Problem, plan: Plan, rng: Array) -> None:
    chance = (1 + below(rng, 8)) / len(problem.customers)
    for node in problem.customers:
        driver = plan.driver_of[node]
        if driver != UNPLACED and uniform(rng) < (0.5 if _violation(plan, driver) else chance):
            remove_customer(problem, plan, node)


@helper
def _place_all(problem: Problem, plan: Plan, waiting: Array, rng: Array) -> float:
    """Give each unplaced customer its least offending driver; infinite if one finds no room."""
    count = list_customers(problem, plan, UNPLACED, waiting)
    shuffle(rng, waiting, count)
    for node in waiting[:count]:
        fleet, _ = totals(plan)
        chosen, lowest = UNPLACED, (np.inf, np.inf)
        for driver in range(plan.drivers):
            violation, cost = _added_by(problem, plan, driver, node, fleet)
            if violation < lowest[0] + (TOLERANCE if cost < lowest[1] else -TOLERANCE):
                chosen, lowest = driver, (violation, cost)
        if chosen == UNPLACED:
            return np.inf
        _place(problem, plan, node, chosen)
    return 0.0


@helper
def _place(problem: Problem, plan: Plan, node: int, driver: int) -> None:
    assign(plan, node, driver)
    for day in range(problem.days):
        insert_cheapest(problem, plan, driver, day, node)


@helper
def _added_by(
    problem: Problem, plan: Plan, driver: int, node: int, fleet: int
) -> tuple[float, float]:
    """The violation of routes and the cost that the customer would add with this driver."""
    if not may_serve(problem, driver, node):
        return np.inf, np.inf
    violation, travel = 0.0, 0.0
    for day in range(problem.days):
        trip = plan.trips[driver, day]
        if problem.orders[node, day].needs_visit:
            if not routes.has_room(plan, driver, day):
                return np.inf, np.inf
            _, detour, lateness = routes.best_insertion(problem, plan, driver, day, node)
            violation += lateness - trip.lateness
            violation += routes.overload_with(problem, trip, node, day) - trip.overload
            travel += detour
    if not plan.served[driver]:
        travel += problem.fleet_cost[fleet + 1] - problem.fleet_cost[fleet]
    return violation, travel
