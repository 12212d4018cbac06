"""Which of a customer's visits the tabu search moves together, if it may have several drivers.

The moves take each customer's *bundle* to another driver. Handing over all the visits that one
driver makes never adds a driver. Handing over a single visit may, which `may_take` tests.
"""

from math import inf

from convrptw.solvers.compiling import below, coin, inline, scramble, wide_helper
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
from convrptw.solvers.core.plan import Plan, copy_plan
from convrptw.solvers.core.problem import UNPLACED, Problem, has_several_drivers, may_visit
from convrptw.solvers.tabu.state import State

ROUND = 15  # iterations with the same bundles


@wide_helper()
def begin_round(problem: Problem, state: State) -> None:
    """Make new bundles around the visits of a random day, for the next ROUND iterations.

    A round usually begins from the best plan. Otherwise each day would wander off by itself, and
    all days would seldom be good at once. The search keeps its plan while it empties a driver or
    may borrow one, and if the plan has just come from the construction or the ejection pool.
    """
    plan = state.plan
    control = state.control
    chosen_day = below(state.rng, problem.days)
    if control.emptying != UNPLACED and plan.visits_made[control.emptying]:
        while not plan.summaries[control.emptying, chosen_day].visits:
            chosen_day = below(state.rng, problem.days)
    elif not (control.is_new_plan or control.spare_vehicle):
        copy_plan(state.best, plan)
    # The cached moves were for other bundles. Each cache key includes one of these two random
    # numbers, so changing them empties the cache; see `cached_handover`.
    for repaired in range(2):
        state.keys[3, repaired] = scramble(state.keys[3, repaired])
    scope = ONE_VISIT if coin(state.rng) else BY_ONE_DRIVER
    for node in problem.customers:
        day = chosen_day
        if driver_on(plan, node, day) == UNPLACED:
            day = random_day(problem, plan, node, state.rng)
        limit = problem.most_drivers[node]
        own_scope = BY_ONE_DRIVER if limit == 1 else ONE_VISIT if limit == inf else scope
        _bundle(problem, plan, node, day, own_scope)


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
    giver = main_driver(plan, node)  # UNPLACED while the bundle is in the ejection pool
    adds_driver = False
    for day in range(problem.days):
        if not plan.bundled[node, day]:
            # The giver remains one of the customer's drivers if it has a visit that stays.
            adds_driver |= giver != UNPLACED and driver_on(plan, node, day) == giver
        elif not may_visit(problem, taker, node, day):
            return False
    if not adds_driver or is_regular(problem, plan, node, taker, problem.days):
        return True
    return spare_drivers(problem, plan, node) > 0
