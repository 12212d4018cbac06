"""The two operators by which two drivers exchange work: the later parts of their days, or weeks.

The first is 2-opt* with one driver per customer. Both edit the working plan, `state.plan`, and read
the old routes from `state.current`. `reassign` and `touch` list what they change, so that the
caller can undo it, also after a failure.
"""

from convrptw.solvers.compiling import below, choice, helper, inline, wide_helper
from convrptw.solvers.core.assignment import driver_on, main_driver
from convrptw.solvers.core.plan import Plan, extra_limits_of, visits_of
from convrptw.solvers.core.problem import UNPLACED, Problem, may_serve, rules_of
from convrptw.solvers.lns.changes import reassign, touch
from convrptw.solvers.lns.ruin import drop_released, release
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
    first = main_driver(plan, node)
    second = main_driver(plan, other)
    if first == second or UNPLACED in (first, second):
        return False
    for driver in (first, second):
        _note_mean_times(problem, state, driver)
    if customers[other].mean_time < customers[node].mean_time:
        node, other, first, second = other, node, second, first
    # `node` is now the earlier of the two. The 1e-9 puts the cut just after it, so it stays,
    # whereas `other` is the first of its driver's tail.
    first_cut = customers[node].mean_time + 1e-9
    second_cut = customers[other].mean_time
    for giver, taker, cut in ((first, second, first_cut), (second, first, second_cut)):
        for day in range(problem.days):
            for stop in visits_of(current, giver, day):
                in_tail = customers[stop.node].mean_time >= cut
                # This is false once the customer has been moved, on an earlier day.
                is_givers = driver_on(plan, stop.node, day) == giver
                if in_tail and is_givers and may_serve(problem, taker, stop.node):
                    reassign(state, int(stop.node), taker)
    # Each driver's route is now its own remaining visits, followed by those that it has taken.
    for day in range(problem.days):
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
def _note_mean_times(problem: Problem, state: State, driver: int) -> None:
    """Work out, for each of the driver's customers, the mean time at which its service ends."""
    control = state.control
    current = state.current
    # A customer without the new stamp is met for the first time, so its sum starts at 0.
    control.stamp += 1
    for day in range(problem.days):
        for stop in visits_of(current, driver, day):
            customer = state.customers[stop.node]
            if customer.stamp != control.stamp:
                customer.stamp = control.stamp
                customer.mean_time = 0.0
            customer.mean_time += stop.prefix.departure / current.visit_count[stop.node]


@inline
def _balances_days(problem: Problem) -> bool:
    """Whether weeks can be balanced by handing over single days, as customers are split."""
    return rules_of(problem).balance_cost > 0 and rules_of(problem).shared_sites > 0


@inline
def may_swap(problem: Problem) -> bool:
    """Whether two drivers can ever gain by `swap_drivers`."""
    return rules_of(problem).roster > 0 or _balances_days(problem)


@wide_helper(otherwise=False)
def swap_drivers(problem: Problem, state: State, first: int) -> bool:
    """Swap this driver's week with a random other one's, or one day of it if that may balance them.

    Returns False, and changes nothing, if `first` is no driver or the swap would be of no use.
    Customers whom their new driver may not serve are *released*: they lose their driver, and are
    listed for the caller to place again.
    """
    plan = state.plan
    # `current` is the plan before this iteration, so it keeps both weeks while `plan` is rewritten.
    current = state.current
    second = below(state.rng, plan.drivers)
    if first in (UNPLACED, second):
        return False
    first_day, end = 0, problem.days
    if _balances_days(problem):
        day = below(state.rng, problem.days)
        if _has_only_single_visits(plan, first, day) and _has_only_single_visits(plan, second, day):
            first_day, end = day, day + 1
    are_alike = extra_limits_of(plan, first).kind_id == extra_limits_of(plan, second).kind_id
    if are_alike and end - first_day == problem.days:
        return False
    for giver, taker in ((first, second), (second, first)):
        for day in range(first_day, end):
            touch(state, taker, day)  # lists the route, so that the change can be undone
            visits = visits_of(current, giver, day)
            plan.summaries[taker, day].visits = len(visits)
            for position, stop in enumerate(visits, 1):
                plan.stops[taker, day, position].node = node = stop.node
                # A customer changes driver for all days at once, so an earlier day may have done
                # it.
                if driver_on(plan, node, day) != giver:
                    continue
                if may_serve(problem, taker, node):
                    reassign(state, node, taker)
                else:
                    release(state, node)
    # This takes the released customers out, and recomputes the rewritten routes' times and costs.
    drop_released(problem, state)
    return True


@inline
def _has_only_single_visits(plan: Plan, driver: int, day: int) -> bool:
    """Whether no node of the route is visited on another day too."""
    visits = 0
    for stop in visits_of(plan, driver, day):
        visits += plan.visit_count[stop.node]
    return bool(visits == plan.summaries[driver, day].visits)
