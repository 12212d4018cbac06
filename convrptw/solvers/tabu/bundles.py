"""Which of a customer's visits the tabu search moves together, if it may have several drivers.

The moves take each customer's *bundle* to another driver. Handing over all the visits that one
driver makes never adds a driver. A single visit may go only if the customer can have one more.
"""

from convrptw.solvers.compiling import below, coin, inline, wide_helper
from convrptw.solvers.core.assignment import (
    BY_ONE_DRIVER,
    ONE_VISIT,
    bundle_visits,
    driver_on,
    random_day,
    set_main_driver,
    spare_drivers,
)
from convrptw.solvers.core.plan import Plan
from convrptw.solvers.core.problem import UNPLACED, Problem, has_several_drivers
from convrptw.solvers.tabu.state import State


@wide_helper()
def bundle_by_day(problem: Problem, state: State) -> None:
    """Make the bundles for one iteration, around the visits of a random day."""
    if not has_several_drivers(problem):
        return
    plan = state.plan
    chosen_day = below(state.rng, problem.days)
    singly = coin(state.rng)
    for node in problem.customers:
        day = chosen_day
        if driver_on(plan, node, day) == UNPLACED:
            day = random_day(problem, plan, node, state.rng)
        may_go_alone = problem.exempt[node, day] or spare_drivers(problem, plan, node) > 0
        _bundle(problem, plan, node, day, ONE_VISIT if singly and may_go_alone else BY_ONE_DRIVER)


@wide_helper()
def bundle_by_driver(problem: Problem, state: State, plan: Plan, driver: int) -> None:
    """Bundle each customer's visits by this driver, or if there are none, by a random one."""
    if not has_several_drivers(problem):
        return
    for node in problem.customers:
        chosen_day = random_day(problem, plan, node, state.rng)
        for day in range(problem.days):
            chosen_day = day if driver_on(plan, node, day) == driver else chosen_day
        _bundle(problem, plan, node, chosen_day, BY_ONE_DRIVER)


@inline
def _bundle(problem: Problem, plan: Plan, node: int, day: int, scope: int) -> None:
    bundle_visits(problem, plan, node, day, scope)
    set_main_driver(plan, node, driver_on(plan, node, day))
