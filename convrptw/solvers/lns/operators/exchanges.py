"""The two operators by which two drivers exchange work: the later parts of their days, or weeks.

The first is 2-opt*. Both work on the whole week, or on one day in an iteration whose scope is
single visits. They edit the working plan, `state.plan`, and read the old routes from
`state.current`. `reassign` and `touch` list what they change, so that the caller can undo it, also
after a failure.
"""

from convrptw.solvers.compiling import below, choice, helper, inline, wide_helper
from convrptw.solvers.core.assignment import (
    BY_ONE_DRIVER,
    ONE_VISIT,
    bundle_visits,
    driver_on,
    main_driver,
    random_day,
    set_main_driver,
    spare_drivers,
)
from convrptw.solvers.core.plan import extra_limits_of, visits_of
from convrptw.solvers.core.problem import (
    UNPLACED,
    Problem,
    chooses,
    has_several_drivers,
    may_serve,
    may_visit,
    rules_of,
)
from convrptw.solvers.lns.changes import reassign, touch
from convrptw.solvers.lns.operators.ruin import drop_released, release
from convrptw.solvers.lns.state import State


@helper
def exchange_tails(problem: Problem, state: State, node: int) -> bool:
    """Let this customer's driver go on to a near customer of another driver, and the reverse.

    A customer belongs to a *tail* if its mean time of service over the week is past the cut. The
    routes get only their new nodes, so refresh them afterwards. Returns False if there is nobody to
    swap with, or if a new route would not fit in its array.
    """
    plan = state.plan
    current = state.current
    customers = state.customers
    if state.neighbours.shape[1] == 0:
        return False
    other = choice(state.rng, state.neighbours[node])
    first, start_day, end_day = _driver_and_days(problem, state, node)
    second = main_driver(plan, other)
    is_one_day = end_day - start_day < problem.days
    if is_one_day:
        second = driver_on(plan, other, start_day)
    elif chooses(problem):
        second = driver_on(plan, other, random_day(problem, plan, other, state.rng))
    if first == second or UNPLACED in (first, second):
        return False
    for driver in (first, second):
        _note_mean_times(problem, state, driver, start_day, end_day)
    if customers[other].mean_time < customers[node].mean_time:
        node, other, first, second = other, node, second, first
    # `node` is now the earlier of the two. The 1e-9 puts the cut just after it, so it stays,
    # whereas `other` is the first of its driver's tail.
    first_cut = customers[node].mean_time + 1e-9
    second_cut = customers[other].mean_time
    for giver, taker, cut in ((first, second, first_cut), (second, first, second_cut)):
        for day in range(start_day, end_day):
            for stop in visits_of(current, giver, day):
                in_tail = customers[stop.node].mean_time >= cut
                # A customer whom the taker may not serve at all stays. `_transfer` tests the day.
                if in_tail and may_serve(problem, taker, stop.node):
                    _transfer(problem, state, int(stop.node), day, taker)
    # Each driver's route is now its own remaining visits, followed by those that it has taken.
    for day in range(start_day, end_day):
        for driver, giver in ((first, second), (second, first)):
            touch(state, driver, day)
            visits = 0
            for source in (driver, giver):
                for stop in visits_of(current, source, day):
                    if driver_on(plan, stop.node, day) == driver:
                        visits += 1
                        if visits + 2 > plan.stops.shape[2]:  # the depot takes two places
                            return False
                        plan.stops[driver, day, visits].node = stop.node
            plan.summaries[driver, day].visits = visits
            state.journal.effort += 3 * visits
    return True


@inline
def _driver_and_days(problem: Problem, state: State, node: int) -> tuple[int, int, int]:
    """A driver of the customer, the first of the days to exchange, and the day after the last."""
    if not has_several_drivers(problem):
        return main_driver(state.plan, node), 0, problem.days
    day = random_day(problem, state.plan, node, state.rng)
    driver = driver_on(state.plan, node, day)
    return (driver, day, day + 1) if state.control.scope == ONE_VISIT else (driver, 0, problem.days)


@inline
def _transfer(problem: Problem, state: State, node: int, day: int, taker: int) -> None:
    """Give a visit to the taker, or release it if that breaks a rule about drivers."""
    plan = state.plan
    if driver_on(plan, node, day) in (UNPLACED, taker):  # it has gone with an earlier day's visit
        return
    reassign(problem, state, node, day, taker)
    if main_driver(plan, node) != UNPLACED:
        set_main_driver(plan, node, taker)
    # If a driver hands over all its visits to a customer, that customer gains no further driver.
    is_single = has_several_drivers(problem) and state.control.scope == ONE_VISIT
    if not may_visit(problem, taker, node, day):
        for any_day in range(problem.days):
            release(problem, state, node, any_day)
    elif is_single and spare_drivers(problem, plan, node) < 0:
        release(problem, state, node, day)


@inline
def _note_mean_times(
    problem: Problem, state: State, driver: int, start_day: int, end_day: int
) -> None:
    """Work out, for each of the driver's customers, the mean time at which its service ends."""
    control = state.control
    current = state.current
    # A customer without the new stamp is met for the first time, so its sum starts at 0.
    control.stamp += 1
    for day in range(start_day, end_day):
        for stop in visits_of(current, driver, day):
            customer = state.customers[stop.node]
            if customer.stamp != control.stamp:
                customer.stamp = control.stamp
                customer.mean_time = 0.0
                # The current plan's bundles are not used otherwise, so one can count these visits.
                if chooses(problem):
                    scope = BY_ONE_DRIVER if end_day - start_day > 1 else ONE_VISIT
                    bundle_visits(problem, current, stop.node, day, scope)
            customer.mean_time += stop.prefix.departure / current.bundle_size[stop.node]


@inline
def may_swap(problem: Problem) -> bool:
    """Whether two drivers can ever gain by `swap_drivers`."""
    balances_days = rules_of(problem).balance_cost > 0 and has_several_drivers(problem)
    return rules_of(problem).roster > 0 or balances_days


@wide_helper(otherwise=False)
def swap_drivers(problem: Problem, state: State, node: int) -> bool:
    """Swap the routes of this customer's driver with those of a random other one.

    Returns False, and changes nothing, if the customer has no driver or the swap is of no use.
    Customers whom their new driver may not serve are *released*: they lose their driver, and are
    listed for the caller to place again.
    """
    plan = state.plan
    # `current` is the plan before this iteration, so it keeps both weeks while `plan` is rewritten.
    current = state.current
    first, start_day, end_day = _driver_and_days(problem, state, node)
    second = below(state.rng, plan.drivers)
    if first in (UNPLACED, second):
        return False
    are_alike = extra_limits_of(plan, first).kind_id == extra_limits_of(plan, second).kind_id
    if are_alike and end_day - start_day == problem.days:
        return False
    for giver, taker in ((first, second), (second, first)):
        for day in range(start_day, end_day):
            touch(state, taker, day)  # lists the route, so that the change can be undone
            visits = visits_of(current, giver, day)
            plan.summaries[taker, day].visits = len(visits)
            for position, stop in enumerate(visits, 1):
                plan.stops[taker, day, position].node = stop.node
                _transfer(problem, state, int(stop.node), day, taker)
    # This takes the released customers out, and recomputes the rewritten routes' times and costs.
    drop_released(problem, state)
    return True
