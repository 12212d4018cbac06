"""Forcing an absent customer in, at the expense of others, after Nagata and Bräysy (2009).

This is a move of fleet reduction, which keeps all routes feasible and leaves some customers out.
Those are *absent*, and each costs an *absence penalty* that grows while it stays out. To *release*
a customer is to take its driver away and list it for the caller to place again.
"""

import math
from math import inf

from convrptw.solvers.compiling import helper, inline, uniform
from convrptw.solvers.core.plan import route_of
from convrptw.solvers.core.problem import NOBODY, Problem
from convrptw.solvers.core.routes import violations_without
from convrptw.solvers.core.violations import is_feasible
from convrptw.solvers.lns import constants as tuned
from convrptw.solvers.lns.recreate import place
from convrptw.solvers.lns.ruin import drop_released, release
from convrptw.solvers.lns.state import State, absence_penalty, touched_routes


@helper
def force_in(problem: Problem, state: State, node: int) -> bool:
    """Place the customer even if that breaks rules, then release others until none is broken.

    Returns whether that succeeded.
    """
    control = state.control
    # Fleet reduction's penalties are prohibitive, so lower them for this one insertion.
    # `travel_per_load` converts a load into the units of travel time.
    control.lateness.penalty = _forcing_penalty(state)
    control.overload.penalty = _forcing_penalty(state) * control.travel_per_load
    # With `strict`, `place` would take back an insertion that adds excess spread.
    control.strict = False
    fits = place(problem, state, node, inf) < inf  # the cost is infinite if no driver is found
    # These are the routes that this iteration has changed.
    for route in touched_routes(state):
        while fits and not is_feasible(state.plan.summaries[route.driver, route.day]):
            ejected = _customer_to_eject(problem, state, route.driver, route.day, node)
            fits = ejected != NOBODY
            if fits:
                release(state, ejected)
                drop_released(problem, state)  # takes its visits out, on all days
    control.lateness.penalty = control.overload.penalty = tuned.PROHIBITIVE_PENALTY
    return fits


@inline
def _forcing_penalty(state: State) -> float:
    """A mild penalty. It varies widely, so that a customer does not always go to the same place."""
    return tuned.FORCING_PENALTY * math.exp(tuned.FORCING_RANGE * (uniform(state.rng) - 0.5))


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
        relief = control.lateness.penalty * (summary.lateness - lateness)
        relief += control.overload.penalty * (summary.overload - overload)
        # The 1 / 6 keeps the noise away from 0, so that it varies by a factor of 7 at most.
        relief *= (uniform(state.rng) + 1 / 6) / absence_penalty(state, node)
        if relief > highest and node != spared:
            chosen, highest = node, relief
    state.journal.effort += 2 * summary.visits
    return chosen
