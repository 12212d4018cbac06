"""Making a partial or infeasible plan feasible, before a search starts from it.

Users' own plans need this, and so do instances where a customer can be reached in time only by way
of another one. An *offender* is a customer whose removal should help a broken rule.
"""

from math import inf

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
from convrptw.solvers.core.assignment import (
    assign,
    days_of,
    list_customers,
    main_driver,
    remove_visits,
    some_driver,
)
from convrptw.solvers.core.bands import OPEN
from convrptw.solvers.core.objective import cost_of_driver
from convrptw.solvers.core.plan import Plan, copy_plan, route_of
from convrptw.solvers.core.problem import NOBODY, TOLERANCE, UNPLACED, Problem, may_visit
from convrptw.solvers.core.routes import best_insertion, has_room, is_late_at, overload_with
from convrptw.solvers.core.spread import insert_cheapest, spread_excess
from convrptw.solvers.core.spread_groups import has_spread, spread_group_of
from convrptw.solvers.core.violations import is_feasible, violated

ROUNDS = 20_000
# The chance of keeping a round that adds violation, which lets the repair leave a dead end.
WORSE_SHARE = 0.02


@kernel
def repair_plan(problem: Problem, plan: Plan, backup: Plan, waiting: Array, rng: Array) -> bool:
    """Take out the offenders, then remove and reinsert at random until no rule is broken.

    Returns whether that succeeded. It knows only the rules of single routes, and relies on idle
    drivers. `backup` and `waiting` are scratch space.
    """
    problem = by_reference(problem)
    plan = by_reference(plan)
    backup = by_reference(backup)
    unplace_offenders(problem, plan)
    least = inf  # the violation of the plan in `backup`
    for _ in range(ROUNDS):
        violation = _place_all(problem, plan, waiting, rng)
        for driver in range(plan.drivers):
            violation += _violation(plan, driver)
        if not violated(violation):
            return True
        if violation <= least or (violation < inf and uniform(rng) < WORSE_SHARE):
            least = violation
            copy_plan(plan, backup)
        else:
            copy_plan(backup, plan)
        _remove_some(problem, plan, rng)
    return False


@kernel
def insert_where_feasible(problem: Problem, plan: Plan, queue: Array, costs: Array) -> None:
    """Take out the offenders. Then give each customer in the queue its cheapest feasible driver.

    Those who fit nowhere stay unplaced. `costs` is scratch space, by driver.
    """
    problem = by_reference(problem)
    plan = by_reference(plan)
    unplace_offenders(problem, plan)
    for node in queue:
        if main_driver(plan, node) != UNPLACED:
            continue
        fleet = _working_drivers(plan)
        for driver in range(plan.drivers):
            violation, cost = _added_by(problem, plan, driver, node, fleet)
            costs[driver] = inf if violated(violation) else cost
        # The costs ignore the spread, so try drivers from the cheapest until one keeps every rule.
        while main_driver(plan, node) == UNPLACED:
            chosen = 0
            for driver in range(plan.drivers):
                chosen = driver if costs[driver] < costs[chosen] else chosen
            if costs[chosen] == inf:
                break
            costs[chosen] = inf
            _place(problem, plan, node, chosen)
            # NOBODY is 0, so this asks whether there is any offender.
            if route_offender(problem, plan, chosen) or _widest_offender(problem, plan, chosen):
                remove_visits(problem, plan, node, chosen)


@helper
def unplace_offenders(problem: Problem, plan: Plan) -> None:
    """Remove customers from their drivers until the plan keeps every rule."""
    driver = 0
    while driver < plan.drivers:
        node = route_offender(problem, plan, driver)
        # The spread is tested once all routes of a spread group are feasible. A group is numbered
        # by its first driver, so a number above 0 means that the next driver begins a new one.
        ends_group = driver + 1 == plan.drivers or spread_group_of(problem, driver + 1) > 0
        if node == NOBODY and ends_group:
            node = _widest_offender(problem, plan, driver)
            driver = driver if node == NOBODY else some_driver(plan, node)
        if node == NOBODY:
            driver += 1
        else:
            # This driver is tested again: without the triangle inequality, a removal can make a
            # route late.
            remove_visits(problem, plan, node, driver)


@helper
def route_offender(problem: Problem, plan: Plan, driver: int) -> int:
    """The customer who should leave a driver whose routes break a rule; NOBODY if they break none.

    That is a customer whom it may not serve, or the first late customer of an infeasible route, or
    else that route's last customer.
    """
    for day in range(problem.days):
        route, summary = route_of(plan, driver, day)
        for position in range(1, summary.visits + 1):
            node = int(route[position].node)
            late = position == summary.visits or is_late_at(summary, route[position])
            if (late and not is_feasible(summary)) or not may_visit(problem, driver, node, day):
                return node
    return NOBODY


@inline
def _widest_offender(problem: Problem, plan: Plan, driver: int) -> int:
    """The customer with the widest spread, if the driver's group breaks the limit; else NOBODY."""
    if not has_spread(problem):
        return NOBODY
    excess, widest, _ = spread_excess(problem, plan, driver)
    return widest if violated(excess) else NOBODY


@inline
def _working_drivers(plan: Plan) -> int:
    fleet = 0
    for count in plan.visits_made[: plan.drivers]:
        fleet += count > 0
    return fleet


@helper
def _violation(plan: Plan, driver: int) -> float:
    """The lateness and the overload of a driver's week."""
    total = 0.0
    for summary in plan.summaries[driver]:
        total += 0.0 if is_feasible(summary) else summary.lateness + summary.overload
    return total


@helper
def _remove_some(problem: Problem, plan: Plan, rng: Array) -> None:
    """Remove a few random customers, and about half of those whose driver breaks a rule."""
    chance = (1 + below(rng, 8)) / len(problem.customers)
    for node in problem.customers:
        driver = main_driver(plan, node)
        if driver != UNPLACED and uniform(rng) < (0.5 if _violation(plan, driver) else chance):
            remove_visits(problem, plan, node, driver)


@helper
def _place_all(problem: Problem, plan: Plan, waiting: Array, rng: Array) -> float:
    """Give each unplaced customer the driver with whom it adds the least violation.

    Returns 0, or infinity if a customer finds no driver at all.
    """
    count = list_customers(problem, plan, UNPLACED, waiting)
    shuffle(rng, waiting, count)
    for node in waiting[:count]:
        fleet = _working_drivers(plan)
        chosen = UNPLACED
        lowest = (inf, inf)
        for driver in range(plan.drivers):
            violation, cost = _added_by(problem, plan, driver, node, fleet)
            margin = TOLERANCE if cost < lowest[1] else -TOLERANCE  # the cost breaks a tie
            if violation < lowest[0] + margin:
                chosen = driver
                lowest = (violation, cost)
        if chosen == UNPLACED:
            return inf
        _place(problem, plan, node, chosen)
    return 0.0


@helper
def _place(problem: Problem, plan: Plan, node: int, driver: int) -> None:
    """Give the customer to the driver, at the best position on each of its days."""
    assign(plan, node, driver)
    for day in range(problem.days):
        insert_cheapest(problem, plan, driver, day, node)


@helper
def _added_by(
    problem: Problem, plan: Plan, driver: int, node: int, fleet: int
) -> tuple[float, float]:
    """The violation of routes and the cost that the customer would add with this driver."""
    violation, cost = 0.0, 0.0
    for day in days_of(plan, node):
        if not (may_visit(problem, driver, node, day) and has_room(plan, driver, day)):
            return inf, inf
        summary = plan.summaries[driver, day]
        # OPEN leaves the time of the visit free: the arrival spread is not considered here.
        _, visit_cost, lateness, _ = best_insertion(problem, plan, driver, day, node, OPEN)
        violation += lateness - summary.lateness
        violation += overload_with(problem, summary, node, day) - summary.overload
        cost += visit_cost
    if not plan.visits_made[driver]:
        cost += cost_of_driver(problem.fleet_cost, fleet + 1)
    return violation, cost
