"""Two drivers swap the later parts of their days, all week: 2-opt* with one driver per customer."""

from convrptw.solvers.compiling import below, helper, inline
from convrptw.solvers.core.assignment import driver_on, main_driver
from convrptw.solvers.core.problem import UNPLACED, Problem, may_serve
from convrptw.solvers.lns import constants as tuned
from convrptw.solvers.lns.changes import reassign, touch
from convrptw.solvers.lns.state import State
from convrptw.solvers.slicing.journal import add_effort


@helper
def exchange_tails(problem: Problem, state: State, node: int) -> bool:
    """Let this customer's driver go on to a near customer of another driver, and the reverse.

    A customer belongs to a *tail* if its mean time of service over the week is past the cut. The
    routes get only their new nodes, so refresh them afterwards. Returns False if there is nobody to
    swap with, or no room.
    """
    plan, current = state.plan, state.current
    if state.neighbours.shape[1] == 0:
        return False
    nearest = min(tuned.TAIL_NEIGHBOURS, state.neighbours.shape[1])
    other = state.neighbours[node, below(state.rng, nearest)]
    first, second = main_driver(plan, node), main_driver(plan, other)
    if first == second or UNPLACED in (first, second):
        return False
    for driver in (first, second):
        _note_mean_times(problem, state, driver)
    if state.customers[other].mean_time < state.customers[node].mean_time:
        node, other, first, second = other, node, second, first
    # `node` itself stays, and `other` is the first to go.
    cuts = state.customers[node].mean_time + 1e-9, state.customers[other].mean_time
    for giver, taker, cut in ((first, second, cuts[0]), (second, first, cuts[1])):
        for day in range(problem.days):
            for stop in current.stops[giver, day, 1 : current.summaries[giver, day].visits + 1]:
                in_tail = state.customers[stop.node].mean_time >= cut
                is_givers = driver_on(plan, stop.node, day) == giver
                if in_tail and is_givers and may_serve(problem, taker, stop.node):
                    reassign(state, int(stop.node), taker)
    # Each driver's route is now its own remaining visits, followed by those that it has taken.
    for day in range(problem.days):
        for driver, giver in ((first, second), (second, first)):
            touch(state, driver, day)
            visits = 0
            for source in (driver, giver):
                for stop in current.stops[
                    source, day, 1 : current.summaries[source, day].visits + 1
                ]:
                    if driver_on(plan, stop.node, day) == driver:
                        visits += 1
                        if visits + 2 > plan.stops.shape[2]:
                            return False
                        plan.stops[driver, day, visits].node = stop.node
            plan.summaries[driver, day].visits = visits
            add_effort(state.journal, 3 * visits)
    return True


@inline
def _note_mean_times(problem: Problem, state: State, driver: int) -> None:
    """Work out, for each of the driver's customers, the mean time at which its service ends."""
    control, current = state.control[0], state.current
    control.stamp += 1
    for day in range(problem.days):
        for stop in current.stops[driver, day, 1 : current.summaries[driver, day].visits + 1]:
            customer = state.customers[stop.node]
            if customer.stamp != control.stamp:
                customer.stamp, customer.mean_time = control.stamp, 0.0
            customer.mean_time += stop.prefix.departure / current.visit_count[stop.node]
