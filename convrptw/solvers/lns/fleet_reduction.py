"""Saving a driver, after the absence counters of Christiaens and Vanden Berghe (2020).

One driver's customers are left without a driver, and all routes stay feasible. Leaving a customer
out costs a penalty, which grows with each iteration of its absence. So the hard customers get in,
and easy ones are left out in their place. Travel counts too, since short routes have more room. The
penalties therefore also decay, or they would soon outweigh it. Taking them from the duals of a
set-covering model instead finds the smallest fleet less often.

An iteration edits the working plan, `state.plan`, and `state.current` is the last one accepted. A
*released* customer has lost its driver, and is listed in `state.waiting`. `drop_released` takes
such customers out of the routes. The *absent* customers, who have no driver in the current plan,
are listed in `state.unplaced`. The fields `waiting` and `unplaced` of `state.control` are the
lengths of those lists. Where the plan has choices, a customer can be absent with only some of its
visits, and pays its penalty for each one.
"""

import math
from math import inf

import numpy as np

from convrptw.model.instance import Floats
from convrptw.solvers.compiling import choice, helper, inline, uniform, wide_helper
from convrptw.solvers.core.assignment import (
    ONE_VISIT,
    driver_on,
    driver_to_empty,
    main_driver,
    missing_visits,
)
from convrptw.solvers.core.plan import route_of
from convrptw.solvers.core.problem import (
    NOBODY,
    TOLERANCE,
    UNPLACED,
    Problem,
    rules_of,
    typical_loads,
)
from convrptw.solvers.core.repair import route_offender
from convrptw.solvers.core.routes import violations_without
from convrptw.solvers.core.spread_groups import has_spread
from convrptw.solvers.core.violations import is_feasible, violated
from convrptw.solvers.lns import constants as tuned
from convrptw.solvers.lns.arrival_spread import changed_groups, measure_spread, spread_change
from convrptw.solvers.lns.changes import keep_if_best, keep_or_undo
from convrptw.solvers.lns.operators.exchanges import swap_drivers
from convrptw.solvers.lns.operators.recreate import order_waiting, place
from convrptw.solvers.lns.operators.ruin import drop_released, release, remove_strings
from convrptw.solvers.lns.state import (
    FLEET_REDUCTION,
    PROHIBITIVE,
    State,
    absence_penalty,
    add_waiting,
    touched_routes,
)


def least_penalties(problem: Problem, fleet: int) -> Floats:
    """By node, the absence penalty to begin with.

    It is higher for large orders on days when a fleet of this size has little capacity to spare.
    """
    loads = typical_loads(problem)  # [node, day, kind]
    largest = np.sort(problem.limits.capacity, axis=0)[::-1]
    # Add up the largest vehicles. Without a roster there is one row, which `resize` repeats.
    capacity = np.resize(largest, (fleet, loads.shape[2])).sum(axis=0)
    totals = loads.sum(axis=0)
    # By day and kind of load, `spare` is the unused share of the capacity, and `typical` the mean
    # order. The small constants prevent a division by zero.
    spare = np.maximum(1 - totals / (capacity + TOLERANCE), 0) + tuned.LEAST_SPARE
    typical = totals / np.maximum((loads > 0).sum(axis=0), 1) + TOLERANCE
    scarcity: Floats = (loads / typical / spare**2).sum(axis=(1, 2))
    return tuned.ABSENCE_PENALTY + tuned.SCARCITY_PENALTY * scarcity


@helper
def reduction_step(problem: Problem, state: State) -> None:
    """One iteration: ruin, recreate, and raise the penalties of those who are still absent."""
    control = state.control
    if control.unplaced == 0:
        _empty_a_driver(problem, state)
    accepted = _ruin(problem, state) and _recreate(problem, state)
    if accepted:
        list_unplaced(problem, state)
    keep_or_undo(problem, state, accepted)

    for node in state.unplaced[: control.unplaced]:
        state.customers[node].grown_penalty += control.absence_growth / control.unplaced
    if state.journal.iterations % tuned.PERIOD == 0:
        fading = math.exp(-tuned.PERIOD / (tuned.ABSENCE_MEMORY * len(problem.customers)))
        for node in problem.customers:
            state.customers[node].grown_penalty *= fading
    control.fewest_unplaced = min(control.fewest_unplaced, control.unplaced)
    state.journal.usage[FLEET_REDUCTION].tries += 1
    state.journal.usage[FLEET_REDUCTION].uses += accepted
    keep_if_best(problem, state, FLEET_REDUCTION)


@helper
def _ruin(problem: Problem, state: State) -> bool:
    """Force an absent customer in, or remove strings. False if that leaves a route infeasible."""
    control = state.control
    # Nobody is absent if no driver could be emptied, as each is some customer's only choice.
    if control.unplaced and uniform(state.rng) < tuned.FORCED_SHARE:
        absent = choice(state.rng, state.unplaced[: control.unplaced])
        return _force_in(problem, state, absent) and _routes_are_feasible(state)
    if rules_of(problem).roster and uniform(state.rng) < tuned.SWAP_SHARE:
        _swap_drivers_and_release(problem, state)
        if state.fleet_cost[control.fleet] == inf:  # a single day has gone to an idle driver
            return False
    remove_strings(problem, state, choice(state.rng, problem.customers))
    drop_released(problem, state)
    return _routes_are_feasible(state)


@helper
def _recreate(problem: Problem, state: State) -> bool:
    """Place whoever fits. Returns whether the travel and the absences are acceptable."""
    plan = state.plan
    control = state.control
    if has_spread(problem):
        # With `strict`, `place` takes back an insertion that adds excess spread. The call below is
        # made only to record the groups' present excess, with which `place` compares.
        control.strict = uniform(state.rng) < tuned.STRICT_SHARE
        spread_change(problem, state, inf)
    # `threshold` is what the iteration may still spend. It starts as annealing's random allowance
    # at its temperature, and gains the cost that the ruin saved and the old absence penalties. Each
    # waiting customer then pays for its insertion or its absence, whichever is less.
    threshold = -control.temperature * math.log(uniform(state.rng))
    for route in touched_routes(state):
        threshold += state.current.summaries[route.driver, route.day].cost
        threshold -= plan.summaries[route.driver, route.day].cost
    for node in state.unplaced[: control.unplaced]:
        threshold += absence_penalty(state, node) * missing_visits(problem, state.current, node)
        if main_driver(plan, node) == UNPLACED:
            add_waiting(state, node)
    order_waiting(state)
    for node in state.waiting[: control.waiting]:
        penalty = absence_penalty(state, node)
        cost = place(problem, state, node, penalty)
        threshold -= (cost if cost < inf else 0.0) + penalty * missing_visits(problem, plan, node)
        if threshold < 0:
            return False
    accepted = threshold >= 0 and _routes_are_feasible(state)
    return accepted and (not has_spread(problem) or _keeps_spread(problem, state))


@inline
def _routes_are_feasible(state: State) -> bool:
    """Whether all touched routes are feasible."""
    feasible = True
    for route in touched_routes(state):
        feasible &= is_feasible(state.plan.summaries[route.driver, route.day])
    return feasible


@wide_helper()
def _swap_drivers_and_release(problem: Problem, state: State) -> None:
    """Swap the weeks of two drivers of the roster, and release the customers who no longer fit."""
    plan = state.plan
    node = choice(state.rng, problem.customers)
    if swap_drivers(problem, state, node):
        for route in touched_routes(state):
            while route_offender(problem, plan, route.driver) != NOBODY:
                _release_from(
                    problem, state, route_offender(problem, plan, route.driver), route.driver
                )
                drop_released(problem, state)


@wide_helper(otherwise=True)
def _keeps_spread(problem: Problem, state: State) -> bool:
    """Whether all spread groups with open changes are within the limit."""
    for group in changed_groups(problem, state):
        if violated(measure_spread(problem, state, group)):
            return False
    return True


@helper
def _empty_a_driver(problem: Problem, state: State) -> None:
    """Release all customers of one driver, and forbid the fleet to grow back."""
    emptied = driver_to_empty(state.plan, state.rng)
    if emptied != UNPLACED:
        state.control.scope = ONE_VISIT  # so that visits by other drivers stay
        for node in problem.customers:
            _release_from(problem, state, node, emptied)
    drop_released(problem, state)
    leave_out_waiting(problem, state)


@inline
def _release_from(problem: Problem, state: State, node: int, driver: int) -> None:
    """Release each of the customer's visits that this driver makes."""
    for day in range(problem.days):
        if driver_on(state.plan, node, day) == driver:
            release(problem, state, node, day)


@helper
def leave_out_waiting(problem: Problem, state: State) -> None:
    """From now on, look for room for the waiting customers with no more drivers than now.

    If those are fewer than the stage aims at, it may add some.
    """
    control = state.control
    list_unplaced(problem, state)
    keep_or_undo(problem, state, True)
    # `fleet` counts the working drivers, and `fewest_drivers` is the stage's target. Insertions
    # read `state.fleet_cost`, where infinity forbids a fleet size.
    most = max(control.fleet, control.fewest_drivers)
    for fleet in range(len(state.fleet_cost)):
        state.fleet_cost[fleet] = 0.0 if fleet <= most else inf
    control.fewest_unplaced = control.unplaced


@helper
def list_unplaced(problem: Problem, state: State) -> None:
    """Make the waiting customers who have found no driver the absent ones."""
    control = state.control
    control.unplaced = control.missing = 0
    for node in state.waiting[: control.waiting]:
        if main_driver(state.plan, node) == UNPLACED:
            state.unplaced[control.unplaced] = node
            control.unplaced += 1
            control.missing += missing_visits(problem, state.plan, node)


@helper
def _force_in(problem: Problem, state: State, node: int) -> bool:
    """Place the customer even if that breaks rules, then eject others until none is broken.

    This follows Nagata and Bräysy (2009). Returns whether it succeeded.
    """
    control = state.control
    # Fleet reduction's penalties are prohibitive, so lower them for this one insertion.
    control.lateness_penalty = tuned.FORCING_PENALTY
    control.overload_penalty = tuned.FORCING_PENALTY * control.load_price
    # With `strict`, `place` would take back an insertion that adds excess spread.
    control.strict = False
    fits = place(problem, state, node, inf) < inf  # the cost is infinite if no driver is found
    # These are the routes that this iteration has changed.
    for route in touched_routes(state):
        while fits and not is_feasible(state.plan.summaries[route.driver, route.day]):
            ejected = _customer_to_eject(problem, state, route.driver, route.day, node)
            fits = ejected != NOBODY
            if fits:
                release(problem, state, ejected, route.day)
                drop_released(problem, state)
    control.lateness_penalty = control.overload_penalty = PROHIBITIVE
    return fits


@inline
def _customer_to_eject(problem: Problem, state: State, driver: int, day: int, spared: int) -> int:
    """The customer to eject from an infeasible route, other than the `spared` one.

    It is the one whose leaving ends the most violation for each unit of its absence penalty, with
    some noise. It is NOBODY if no customer's leaving would help.
    """
    control = state.control
    route, summary = route_of(state.plan, driver, day)
    chosen, highest = NOBODY, 0.0
    for position in range(1, summary.visits + 1):
        node = int(route[position].node)
        lateness, overload = violations_without(problem, summary, route, position, day)
        relief = control.lateness_penalty * (summary.lateness - lateness)
        relief += control.overload_penalty * (summary.overload - overload)
        relief *= uniform(state.rng) / absence_penalty(state, node)
        if relief > highest and node != spared:
            chosen, highest = node, relief
    state.journal.effort += 2 * summary.visits
    return chosen
