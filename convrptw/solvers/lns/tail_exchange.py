"""Two drivers swap the later parts of their days, all week: 2-opt* with one driver per customer.

The operator edits the working plan, `state.plan`, and reads the old routes from `state.current`.
`reassign` and `touch` list what it changes, so that the caller can undo it, also after a failure.
"""

from convrptw.solvers.compiling import choice, helper, inline
from convrptw.solvers.core.assignment import driver_on, main_driver
from convrptw.solvers.core.plan import visits_of
from convrptw.solvers.core.problem import UNPLACED, Problem, may_serve
from convrptw.solvers.lns import constants as tuned
from convrptw.solvers.lns.changes import reassign, touch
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
    other = choice(state.rng, state.neighbours[node, : tuned.TAIL_NEIGHBOURS])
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
