"""String removal (Christiaens and Vanden Berghe, 2020).

A *string* is a stretch of consecutive visits in one route. A customer who must have one driver is
released on all of its days. For others, the iteration's *scope* says which visits go along.

To *release* a customer is to take its driver away and list it for reinsertion. That also lists its
routes as *touched*, which means changed in this iteration. Positions in a route count from 1, as
the depot is at 0.
"""

import math

from convrptw.solvers.compiling import Array, below, helper, inline, uniform
from convrptw.solvers.core.assignment import (
    ALL_VISITS,
    ONE_VISIT,
    bundle_visits,
    days_of,
    driver_on,
    main_driver,
    random_day,
    set_main_driver,
)
from convrptw.solvers.core.plan import route_of, visits_of
from convrptw.solvers.core.problem import UNPLACED, Problem, chooses, may_serve
from convrptw.solvers.core.routes import refresh
from convrptw.solvers.lns import constants as tuned
from convrptw.solvers.lns.changes import reassign
from convrptw.solvers.lns.state import State, add_waiting, touched_routes


@inline
def position_of(route: Array, node: int) -> int:
    """Where the customer is in a route that visits it."""
    position = 1
    while route[position].node != node:
        position += 1
    return position


@inline
def string_around(rng: Array, position: int, length: int, visits: int) -> int:
    """The first position of a random string of that length which includes the given position."""
    earliest = max(1, position - length + 1)
    latest = min(position, visits - length + 1)
    return earliest + below(rng, latest - earliest + 1)


@helper
def release(problem: Problem, state: State, node: int, day: int) -> None:
    """Take the driver from this visit and from the others in its scope, and let the customer wait.

    `drop_released` then edits the routes.
    """
    plan = state.plan
    if chooses(problem):
        scope = state.control.scope if problem.most_drivers[node] > 1 else ALL_VISITS
        bundle_visits(problem, plan, node, day, scope)
    for its_day in days_of(plan, node):
        reassign(problem, state, node, its_day, UNPLACED)
    # A customer who already lacked visits is waiting, or listed as absent.
    if main_driver(plan, node) != UNPLACED:
        set_main_driver(plan, node, UNPLACED)
        add_waiting(state, node)


@helper
def remove_strings(problem: Problem, state: State, seed: int) -> None:
    """Release one string each from the drivers nearest to the seed, up to about `removed` in all.

    The seed is a customer. `control.removed` and `control.string_length` come from the solver's
    parameters, and `control.fleet` is the number of working drivers.
    """
    plan = state.plan
    control = state.control
    # Long routes need long strings to change their shape, and short routes do better with less.
    size = math.sqrt(len(problem.customers) / max(control.fleet, 1) / tuned.USUAL_CUSTOMERS)
    removed = control.removed * min(size, 1.0)
    longest = max(min(control.string_length * size, 2 * removed), 1.0)
    # This is the paper's formula. The mean string has (1 + longest) / 2 visits, and the mean number
    # of strings is (1 + most_strings) / 2, so their product is `removed`.
    most_strings = max(4 * removed / (1 + longest) - 1, tuned.FEWEST_STRINGS_DRAWN)
    strings = 1 + below(state.rng, most_strings)
    day = random_day(problem, plan, seed, state.rng)
    # A driver who carries the new stamp has already lost a string.
    control.stamp += 1
    for rank in range(-1, state.neighbours.shape[1]):
        node = seed if rank < 0 else state.neighbours[seed, rank]
        driver, its_day = main_driver(plan, node), day
        if chooses(problem) and driver != UNPLACED:
            # Single visits can take each other's places only on the same day.
            if control.scope != ONE_VISIT:
                its_day = _day_with_visit(problem, state, node, day)
            driver = driver_on(plan, node, its_day)
        if driver == UNPLACED or state.drivers[driver].stamp == control.stamp:
            continue
        # Room with a driver of the roster who may not serve the seed would seldom be used.
        if may_serve(problem, driver, seed):
            state.drivers[driver].stamp = control.stamp
            its_day = _day_with_visit(problem, state, node, its_day)
            _release_string(problem, state, node, its_day, longest)
            strings -= 1
            if strings == 0:
                return


@inline
def _day_with_visit(problem: Problem, state: State, node: int, day: int) -> int:
    """That day if the customer is visited then, or else a random one of its days."""
    if driver_on(state.plan, node, day) != UNPLACED:
        return day
    return random_day(problem, state.plan, node, state.rng)


@inline
def _release_string(problem: Problem, state: State, node: int, day: int, longest: float) -> None:
    """Release a string around the customer. Some strings spare a few visits in their middle."""
    plan = state.plan
    rng = state.rng
    driver = driver_on(state.plan, node, day)
    route = plan.stops[driver, day]
    visits = plan.summaries[driver, day].visits
    length = 1 + below(rng, min(longest, visits))
    spared = 0
    if 1 < length < visits and uniform(rng) < tuned.SPLIT_SHARE:
        # Squaring the random number favours sparing only a few.
        spared = 1 + int(uniform(rng) ** 2 * (visits - length))
    first = string_around(rng, position_of(route, node), length + spared, visits)
    # The spared visits come after the first `gap` released ones.
    gap = 1 + below(rng, length - 1)
    for offset in range(length):
        release(problem, state, int(route[first + offset + spared * (offset >= gap)].node), day)


@helper
def drop_released(problem: Problem, state: State) -> None:
    """Take the visits of customers without a driver out of the touched routes."""
    plan = state.plan
    for touched in touched_routes(state):
        driver = touched.driver
        day = touched.day
        route, summary = route_of(plan, driver, day)
        visits = 0
        for stop in visits_of(plan, driver, day):
            # Each node is written to the next free position, which advances only if it stays.
            route[visits + 1].node = node = stop.node
            visits += int(driver_on(plan, node, day) != UNPLACED)
        summary.visits = visits
        refresh(problem, plan, driver, day)
        state.journal.effort += 2 * visits + 10
