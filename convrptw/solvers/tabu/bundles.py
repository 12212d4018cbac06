"""Which of a customer's visits the tabu search moves together, if it may have several drivers.

The moves take each customer's *bundle* to another driver. Handing over all the visits that one
driver makes never adds a driver. Handing over a single visit may, which `may_take` tests.
"""

from convrptw.solvers.compiling import below, coin, inline, wide_helper
from convrptw.solvers.core.assignment import (
    BY_ONE_DRIVER,
    ONE_VISIT,
    bundle_visits,
    driver_on,
    is_regular,
    main_driver,
    random_day,
    set_main_driver,
    spare_drivers,
)
from convrptw.solvers.core.plan import Plan
from convrptw.solvers.core.problem import UNPLACED, Problem, has_several_drivers, may_visit
from convrptw.solvers.tabu.state import State


@wide_helper()
def bundle_by_day(problem: Problem, state: State) -> None:
    """Make the bundles for one iteration, around the visits of a random day."""
    if not has_several_drivers(problem):
        return
    plan = state.plan
    chosen_day = below(state.rng, problem.days)
    scope = ONE_VISIT if coin(state.rng) else BY_ONE_DRIVER
    for node in problem.customers:
        day = chosen_day
        if driver_on(plan, node, day) == UNPLACED:
            day = random_day(problem, plan, node, state.rng)
        may_split = problem.most_drivers[node] > 1
        _bundle(problem, plan, node, day, scope if may_split else BY_ONE_DRIVER)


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


@wide_helper(otherwise=True)
def may_take(problem: Problem, plan: Plan, taker: int, node: int) -> bool:
    """Whether the taker may make the bundle's visits, within the customer's limit on drivers."""
    adds_driver = False
    for day in range(problem.days):
        if not plan.bundled[node, day]:
            # The giver remains one of the customer's drivers if it has a visit that stays.
            adds_driver |= driver_on(plan, node, day) == main_driver(plan, node) != UNPLACED
        elif not may_visit(problem, taker, node, day):
            return False
    if not adds_driver or is_regular(problem, plan, node, taker, problem.days):
        return True
    return spare_drivers(problem, plan, node) > 0
