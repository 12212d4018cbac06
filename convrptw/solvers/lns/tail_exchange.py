"""Two drivers swap the later parts of their days, all week: 2-opt* with one driver per customer."""

from convrptw.solvers.compiling import below, helper, inline
from convrptw.solvers.core.problem import UNPLACED, Problem, may_serve
from convrptw.solvers.lns import constants as tuned
from convrptw.solvers.lns.changes import reassign, touch
from convrptw.solvers.lns.state import State


@helper
def exchange_tails(problem: Problem, state: State, node: int) -> bool:
    """After this customer, its driver goes on to a near one of another driver, and the reverse.

    A customer belongs to a tail if its mean time of service is past the cut. The routes get only
    their nodes, and wait for a refresh. False if there is nobody to swap with, or no room.
    """
    plan, current = state.plan, state.current
    if state.neighbours.shape[1] == 0:
        return False
    nearest = min(tuned.TAIL_NEIGHBOURS, state.neighbours.shape[1])
    other = state.neighbours[node, below(state.rng, nearest)]
    first, second = plan.driver_of[node], plan.driver_of[other]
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
            for stop in current.stops[giver, day, 1 : current.trips[giver, day].visits + 1]:
                in_tail = state.customers[stop.node].mean_time >= cut
                movable = plan.driver_of[stop.node] == giver and may_serve(
                    problem, taker, stop.node
                )
                if in_tail and movable:
                    reassign(state, int(stop.node), taker)
    for day in range(problem.days):
        for driver, giver in ((first, second), (second, first)):
            touch(state, driver, day)
            visits = 0
            for source in (driver, giver):
                for stop in current.stops[source, day, 1 : current.trips[source, day].visits + 1]:
                    if plan.driver_of[stop.node] == driver:
                        visits += 1
                        if visits + 2 > plan.stops.shape[2]:
                            return False
                        plan.stops[driver, day, visits].node = stop.node
            plan.trips[driver, day].visits = visits
            state.journal.status[0].effort += 3 * visits
    return True


@inline
def _note_mean_times(problem: Problem, state: State, driver: int) -> None:
    control, current = state.control[0], state.current
    control.stamp += 1
    for day in range(problem.days):
        for stop in current.stops[driver, day, 1 : current.trips[driver, day].visits + 1]:
            customer = state.customers[stop.node]
            if customer.stamp != control.stamp:
                customer.stamp, customer.mean_time = control.stamp, 0.0
            customer.mean_time += stop.prefix.departure / customer.days
