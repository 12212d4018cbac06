"""The drivers that a released customer is offered to.

Trying every driver is slow in a large fleet. Usually the candidates are the customer's former
driver, the drivers whose routes have just changed, and those of its nearest neighbours. One idle
driver is added if the fleet may grow.

A customer is *released* when an iteration takes its driver away in the working plan, `state.plan`.
`state.current` is the plan before that iteration.
"""

from math import inf

from convrptw.solvers.compiling import below, inline, uniform
from convrptw.solvers.core.assignment import main_driver
from convrptw.solvers.core.problem import UNPLACED, Problem, may_serve, rules_of
from convrptw.solvers.lns import constants as tuned
from convrptw.solvers.lns.state import State, touched_routes


@inline
def _add_candidate(problem: Problem, state: State, node: int, driver: int, count: int) -> int:
    """Add a driver to the list, unless it is there or not allowed. Return the new length."""
    # `list_candidates` takes a new stamp for each list, and a listed driver carries it.
    stamp = state.control.stamp
    if driver == UNPLACED or state.drivers[driver].stamp == stamp:
        return count
    if not may_serve(problem, driver, node):
        return count
    state.drivers[driver].stamp, state.candidates[count] = stamp, driver
    return count + 1


@inline
def list_candidates(problem: Problem, state: State, node: int) -> int:
    """Put the drivers worth trying into `candidates`, the likeliest first, and count them."""
    plan = state.plan
    control = state.control
    control.stamp += 1
    count = _add_candidate(problem, state, node, main_driver(state.current, node), 0)
    # A customer without a former driver is *absent*: fleet reduction has left it out. The two
    # fields count the absent customers and the routes that this iteration has changed.
    is_absent = not count and control.unplaced > 0 and control.touched > 0
    # `fleet` counts the working drivers, and `near_drivers` is how many neighbours to look at.
    has_many = count > 0 and control.fleet > control.near_drivers
    if (is_absent or has_many) and uniform(state.rng) > tuned.EVERY_DRIVER_SHARE:
        # Where routes are full, those that have just changed are the only ones with room.
        for route in touched_routes(state):
            count = _add_candidate(problem, state, node, route.driver, count)
        # It fitted nowhere before, so only the changed routes can take it now.
        if is_absent:
            return count
        for other in state.neighbours[node, : control.near_drivers]:
            count = _add_candidate(problem, state, node, main_driver(plan, other), count)
        state.journal.effort += 3 * count
    else:
        # Try every working driver, and stop once all of them have been seen.
        unseen = control.fleet
        for driver in range(plan.drivers):
            if plan.customer_count[driver]:
                count = _add_candidate(problem, state, node, driver, count)
                unseen -= 1
            if not unseen:
                break
    # A fleet size that the stage forbids has an infinite cost.
    if state.fleet_cost[control.fleet + 1] < inf:
        # The idle drivers of a roster differ, so start at a random row and wrap around.
        first = below(state.rng, plan.drivers) if rules_of(problem).roster else 0
        for turn in range(first, first + plan.drivers):
            driver = turn - plan.drivers * (turn >= plan.drivers)
            if not plan.customer_count[driver] and may_serve(problem, driver, node):
                return _add_candidate(problem, state, node, driver, count)
    return count
