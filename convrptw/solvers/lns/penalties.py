"""Adapting the penalties for lateness, overload and excess spread during annealing.

A route pays each rule's penalty times a *weight* of its own. A stage adapts either the penalties or
the weights. One penalty for all routes suits a small plan. Among hundreds of routes, a penalty high
enough for the most stubborn one would stop all the others from changing. If the plan stays
infeasible for long, the search returns to its last feasible plan.

A *rule* here is one of those three. Its record in `state.control` holds its `penalty`, and in
`routes` how many routes break it. A *period* is PENALTY_PERIOD iterations. `state.current` is the
last accepted plan, and `state.plan` the copy that an iteration edits. A spread group's weight and
excess are stored with its first driver, with ALL_DAYS in place of a day.
"""

from convrptw.solvers.compiling import below, choice, helper, inline, uniform
from convrptw.solvers.core.assignment import driver_on
from convrptw.solvers.core.plan import copy_route, copy_week, visits_of
from convrptw.solvers.core.problem import NOBODY, Problem
from convrptw.solvers.core.spread import has_spread
from convrptw.solvers.core.violations import is_feasible, violated
from convrptw.solvers.lns import constants as tuned
from convrptw.solvers.lns.changes import keep_or_undo, reassign, touch
from convrptw.solvers.lns.state import ALL_DAYS, State, infeasible


@inline
def adapt_penalties(problem: Problem, state: State) -> None:
    """Count this iteration, and at the end of a period adjust the penalties or the weights."""
    control = state.control
    period_over = state.journal.iterations % tuned.PENALTY_PERIOD == 0
    # This setting says that the stage adapts the weights, and leaves the penalties alone.
    if control.weight_growth > 1:
        if period_over:
            _adapt_weights(problem, state)
        return
    for rule in (control.lateness, control.overload, control.spread):
        # A rule counts as kept while at most `tolerated` routes break it. That is 0, except early
        # in the annealing of a large plan. `valid_share` is how often it should be kept.
        rule.kept_for += rule.routes <= control.tolerated
        if period_over:  # higher if the rule was kept for less than the wanted share, else lower
            step, highest = tuned.RELAXED_PENALTIES if control.tolerated else tuned.STRICT_PENALTIES
            rule.penalty *= step ** (control.valid_share - rule.kept_for / tuned.PENALTY_PERIOD)
            rule.penalty = min(max(rule.penalty, tuned.LOWEST_PENALTY), highest)
            rule.kept_for = 0
    if period_over:
        # A stage that tolerates violations never goes back. A feasible plan resets the count.
        control.infeasible_periods += control.tolerated == 0
        remember_if_feasible(state)
        if control.has_feasible and control.infeasible_periods > tuned.INFEASIBLE_PERIODS:
            _return_to_feasible(problem, state)


@helper
def _adapt_weights(problem: Problem, state: State) -> None:
    """Raise the weights of the routes that break a rule, lower the others, and list the violators.

    The more violators there are, the less each one's weight grows, since each gets fewer
    iterations.
    """
    control = state.control
    current = state.current
    # `violators` is still the number listed in the last period. The fall is spread over all routes,
    # so that together they lose `weight_decay` times what the violators gain, in logarithms.
    up = control.weight_growth ** (1 / max(control.violators, 1))
    down = control.weight_growth ** (-control.weight_decay / (control.fleet * problem.days))
    control.violators = 0
    for driver in range(current.drivers):
        for day in range(problem.days * (current.customer_count[driver] > 0)):  # none if idle
            summary = current.summaries[driver, day]
            weights = state.weights[driver, day]
            weights.lateness = _adapted(weights.lateness, summary.lateness, up, down)
            weights.overload = _adapted(weights.overload, summary.overload, up, down)
            if not is_feasible(summary):
                _list_violator(state, driver, day)
        if has_spread(problem):
            excess = state.drivers[driver].spread
            weights = state.weights[driver, ALL_DAYS]
            weights.spread = _adapted(weights.spread, excess, up, down)
            if violated(excess):
                _list_violator(state, driver, ALL_DAYS)


@inline
def _adapted(weight: float, violation: float, up: float, down: float) -> float:
    return min(max(weight * (up if violated(violation) else down), 1.0), tuned.HIGHEST_WEIGHT)


@inline
def _list_violator(state: State, driver: int, day: int) -> None:
    control = state.control
    entry = state.violators[control.violators]
    entry.driver = driver
    entry.day = day
    control.violators += 1


@inline
def violating_customer(state: State) -> int:
    """For a share of the iterations, a customer of a route that breaks a rule. Otherwise NOBODY."""
    control = state.control
    current = state.current
    if control.tolerated or not infeasible(control) or uniform(state.rng) > tuned.VIOLATOR_SHARE:
        return NOBODY
    # Only stages that adapt weights keep this list, and an entry may have been mended since. The
    # fallback, `control.violator`, is a customer of the route or group that last broke a rule.
    if control.violators:
        route = state.violators[below(state.rng, control.violators)]
        summary = current.summaries[route.driver, route.day]
        group = state.drivers[route.driver]
        if route.day == ALL_DAYS:
            return int(group.widest if violated(group.spread) else control.violator)
        if not is_feasible(summary):
            return int(choice(state.rng, visits_of(current, route.driver, route.day)).node)
    return int(control.violator)


@helper
def remember_if_feasible(state: State) -> None:
    """Make the current plan the one to go back to, if it is feasible."""
    control = state.control
    if infeasible(control):
        return
    control.has_feasible = True
    control.infeasible_periods = 0
    for driver in range(state.current.drivers):
        if state.drivers[driver].feasible_stale:
            # The flag said that the driver's routes have changed since they were last saved.
            state.drivers[driver].feasible_stale = False
            copy_week(state.current, state.last_feasible, driver)


@helper
def _return_to_feasible(problem: Problem, state: State) -> None:
    """Make the last feasible plan the current one again."""
    plan = state.plan
    for driver in range(plan.drivers):
        if state.drivers[driver].feasible_stale:
            for day in range(problem.days):
                # Make this an ordinary change, so that keeping it below updates all the totals.
                touch(state, driver, day)
                copy_route(state.last_feasible, driver, plan, driver, day)
                for stop in visits_of(plan, driver, day):
                    if driver_on(plan, stop.node, day) != driver:
                        reassign(state, int(stop.node), driver)
    keep_or_undo(problem, state, True)
    state.control.infeasible_periods = 0
