"""Steering an annealing: its temperature, each route's penalties, and where it works.

Routes may be late or overloaded, and under a spread limit a group of routes may have too wide a
spread. Each pays for that by a *weight* of its own. One weight for all would have to be high enough
for the most stubborn route, and would then stop all the others from changing.

The weights adapt after each *period* of PERIOD iterations, so that a wanted number of routes break
each rule. A *relaxed* annealing wants many at first, which lets a plan of full routes change its
shape. The number then falls until the whole plan is often feasible. A *violator* is a route or a
spread group that breaks a rule in `state.current`, the last accepted plan.
"""

import math

from convrptw.solvers.compiling import below, choice, helper, inline, uniform
from convrptw.solvers.core.plan import visits_of
from convrptw.solvers.core.problem import Problem
from convrptw.solvers.core.spread_groups import has_spread
from convrptw.solvers.core.violations import is_feasible, violated
from convrptw.solvers.lns import constants as tuned
from convrptw.solvers.lns.state import LATENESS, SPREAD, State


@helper
def steer_annealing(problem: Problem, state: State) -> None:
    """Begin a period: cool, adapt the weights, and choose the customer to work around."""
    control = state.control
    spent = state.journal.effort / control.effort
    progress = control.first_progress + (control.last_progress - control.first_progress) * spent
    step = max(progress - control.progress, 0.0)
    control.progress = progress
    if not control.violators:
        control.feasible_at = progress
    control.temperature = control.hot * (control.cold / control.hot) ** progress
    relaxed_share = control.relaxed_share * max(1 - progress / tuned.RELAXED_PART, 0.0) ** 2
    for rule in range(SPREAD + has_spread(problem)):  # the spread is the last rule
        _adapt_weights(problem, state, rule, relaxed_share, step)

    is_aimed = control.violators > 0 and uniform(state.rng) < tuned.VIOLATOR_SHARE
    control.focus = choice(state.rng, problem.customers)
    if is_aimed:
        control.focus = _violating_customer(problem, state)
    # Where routes are full, the only room for a violator's customer may be far away. Looking there
    # is slow, so it waits until half of the relaxation is gone.
    control.tries_every_driver = is_aimed and relaxed_share <= control.relaxed_share / 2


@helper
def _adapt_weights(
    problem: Problem, state: State, rule: int, relaxed_share: float, step: float
) -> None:
    """Raise the weights of the routes that break the rule, and move all weights together.

    On average they stay as they are if the wanted number of routes break it. `step` is the progress
    of the annealing since the last call.
    """
    control = state.control
    days = 1 if rule == SPREAD else problem.days
    violators = 0
    for driver in range(state.current.drivers):
        for day in range(days):
            violators += _breaks(state, driver, day, rule)
    # With a mean of -log(s) violators, there is none for a share s of the time.
    routes = control.fleet * days
    wanted = min(relaxed_share * routes - math.log(control.valid_share), routes)
    # As in stochastic approximation, a longer annealing takes smaller steps, yet gets further. The
    # more violators there are, the fewer iterations each one gets, and the slower it must rise.
    rate = tuned.WEIGHT_RATE * math.sqrt(step / max(violators, 1))
    surplus = (violators - wanted) / (violators + tuned.FEW_VIOLATORS)
    common = tuned.COMMON_RATE * routes * step * surplus
    # A very short annealing has huge steps, so each factor is kept between 1/e and e.
    for_violators = math.exp(min(rate, 1.0))
    for_all = math.exp(min(max(common - rate * wanted / routes, -1.0), 1.0))
    for driver in range(state.current.drivers):
        for day in range(days):
            weight = state.weights[driver, day, rule] * for_all
            weight *= for_violators if _breaks(state, driver, day, rule) else 1.0
            # The upper limit only keeps rounding errors from counting.
            weight = min(weight, tuned.STRICT_WEIGHT**2)
            state.weights[driver, day, rule] = max(weight, tuned.LOWEST_WEIGHT)


@inline
def _breaks(state: State, driver: int, day: int, rule: int) -> bool:
    if rule == SPREAD:
        return violated(state.drivers[driver].spread)
    summary = state.current.summaries[driver, day]
    return violated(summary.lateness if rule == LATENESS else summary.overload)


@helper
def _violating_customer(problem: Problem, state: State) -> int:
    """A customer of a random one of the routes and spread groups that break a rule."""
    current = state.current
    passed_over = below(state.rng, state.control.violators)
    for driver in range(current.drivers):
        for day in range(problem.days):
            passed_over -= not is_feasible(current.summaries[driver, day])
            if passed_over < 0:
                return int(choice(state.rng, visits_of(current, driver, day)).node)
        passed_over -= violated(state.drivers[driver].spread)
        if passed_over < 0:
            return int(state.drivers[driver].widest)
    return int(state.control.focus)  # not reached, as `violators` counts the same routes and groups
