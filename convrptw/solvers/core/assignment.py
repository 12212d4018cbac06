"""Who makes which visit. Searches ask and change this only here.

A plan stores a driver for each customer and day, which `driver_on` gives. A move takes a *bundle*
of one customer's visits, whose days are `days_of`. Usually the bundle is all of the customer's
orders, and never changes. Only if the plan *chooses*, among patterns or among several drivers for a
customer, does a search make new bundles for its moves.

A customer is *complete* if its visits make up one of its patterns. Without a choice of days, its
orders are its only pattern. In the replan of a cover, a visit by a stand-in is *exempt*: its driver
does not count toward the customer's limit.
"""

from math import inf

from convrptw.solvers.compiling import Array, below, choice, helper, inline, uniform, view
from convrptw.solvers.core.plan import Plan, extra_limits_of
from convrptw.solvers.core.problem import UNPLACED, Problem, chooses, patterns_of
from convrptw.solvers.core.routes import copy_without

# The *scope* of a bundle: all of a customer's visits, those that one driver makes, or a single one.
ALL_VISITS, BY_ONE_DRIVER, ONE_VISIT = SCOPES = (0, 1, 2)


@inline
def driver_on(plan: Plan, node: int, day: int) -> int:
    """The driver who visits the customer on that day, or UNPLACED if nobody does."""
    return int(plan.driver_at[node, day])


@inline
def main_driver(plan: Plan, node: int) -> int:
    """The driver of the customer's bundle, or UNPLACED while the customer is not complete.

    Usually that is its only driver. Where the LNS gives a customer several drivers, this is any of
    them, and the search only asks whether it is UNPLACED.
    """
    return int(plan.driver_of[node])


@inline
def set_main_driver(plan: Plan, node: int, driver: int) -> None:
    plan.driver_of[node] = driver


@inline
def some_driver(plan: Plan, node: int) -> int:
    """One of the drivers who visit the customer, or UNPLACED if nobody does."""
    driver = UNPLACED
    for visitor in plan.driver_at[node]:
        driver = max(driver, visitor)
    return int(driver)


@view
def days_of(plan: Plan, node: int) -> Array:
    """The days of the customer's bundle, in any order."""
    return plan.bundle_days[node, : plan.bundle_size[node]]


@inline
def set_bundled(plan: Plan, node: int, day: int, is_bundled: bool) -> None:
    """Say whether a day is in the customer's new bundle. Call it for every day, from day 0 on."""
    size = plan.bundle_size[node] if day else 0
    plan.bundled[node, day] = is_bundled
    plan.bundle_days[node, size] = day
    plan.bundle_size[node] = size + is_bundled


@helper
def bundle_visits(problem: Problem, plan: Plan, node: int, day: int, scope: int) -> None:
    """Bundle the customer's visit of that day with the others in its scope."""
    for other_day in range(problem.days):
        driver = driver_on(plan, node, other_day)
        is_by_same = scope == BY_ONE_DRIVER and driver == driver_on(plan, node, day)
        is_in_scope = scope == ALL_VISITS or is_by_same or other_day == day
        set_bundled(plan, node, other_day, is_in_scope and driver != UNPLACED)


@inline
def random_day(problem: Problem, plan: Plan, node: int, rng: Array) -> int:
    """One of the days on which the customer is visited, or any day if there is none.

    If the plan chooses, this replaces the customer's bundle by all of its visits.
    """
    if chooses(problem):
        bundle_visits(problem, plan, node, 0, ALL_VISITS)
        if not plan.bundle_size[node]:
            return below(rng, problem.days)
    return int(choice(rng, days_of(plan, node)))


@inline
def _counted_driver(problem: Problem, plan: Plan, node: int, day: int) -> int:
    """The driver who counts toward the customer's limit for that day, or UNPLACED.

    The driver of a frozen visit counts even while the visit is left out, since it has been made.
    """
    if problem.exempt[node, day]:
        return UNPLACED
    return max(driver_on(plan, node, day), int(problem.required_driver[node, day]))


@inline
def is_regular(problem: Problem, plan: Plan, node: int, driver: int, end: int) -> bool:
    """Whether the driver counts toward the customer's limit on one of the days before `end`."""
    for day in range(end):
        if _counted_driver(problem, plan, node, day) == driver:
            return True
    return False


@helper
def spare_drivers(problem: Problem, plan: Plan, node: int) -> float:
    """How many more drivers the customer may see. That can be infinite, or negative."""
    spare = float(problem.most_drivers[node])
    for day in range(problem.days if spare < inf else 0):
        driver = _counted_driver(problem, plan, node, day)
        spare -= driver != UNPLACED and not is_regular(problem, plan, node, driver, day)
    return spare


@inline
def days_lacking(plan: Plan, node: int, pattern: Array) -> float:
    """How many of a pattern's days have no visit yet; infinite if there is one on another day."""
    lacking = 0.0
    for day, is_wanted in enumerate(pattern):
        is_visited = driver_on(plan, node, day) != UNPLACED
        if is_visited and not is_wanted:
            return inf
        lacking += is_wanted and not is_visited
    return lacking


@inline
def missing_visits(problem: Problem, plan: Plan, node: int) -> float:
    """The fewest visits that would complete the customer. Without choices, all count as one."""
    if not chooses(problem):
        return 1.0 if main_driver(plan, node) == UNPLACED else 0.0
    fewest = inf
    for pattern in patterns_of(problem, node):
        fewest = min(fewest, days_lacking(plan, node, pattern))
    return fewest


@view
def days_going_with(problem: Problem, plan: Plan, node: int, day: int) -> Array:
    """The days whose driver changes with this one's: only itself if the plan chooses, else all."""
    return problem.day_numbers[day : day + 1] if chooses(problem) else days_of(plan, node)


@inline
def assign_days(plan: Plan, node: int, days: Array, driver: int) -> None:
    """Give these visits, which have one driver or none, to another. The caller edits the routes."""
    old = driver_on(plan, node, days[0])
    if old != UNPLACED:
        plan.visits_made[old] -= len(days)
    if driver != UNPLACED:
        plan.visits_made[driver] += len(days)
    for day in days:
        plan.driver_at[node, day] = driver


@inline
def assign(plan: Plan, node: int, driver: int) -> None:
    """Give the customer's bundle to a driver, or to UNPLACED. The caller edits the routes."""
    assign_days(plan, node, days_of(plan, node), driver)
    set_main_driver(plan, node, driver)


@inline
def is_only_work(plan: Plan, node: int) -> bool:
    """Whether the customer's bundle is all that its driver does."""
    return bool(plan.visits_made[main_driver(plan, node)] == plan.bundle_size[node])


@helper
def remove_visits(problem: Problem, plan: Plan, node: int, driver: int) -> None:
    """Take the visits that this driver makes to the customer out of their routes."""
    for day in range(problem.days):
        if driver_on(plan, node, day) == driver:
            # With the same driver and the same customer twice, this removes one visit in place.
            copy_without(problem, plan, driver, driver, day, node, node)
            assign_days(plan, node, problem.day_numbers[day : day + 1], UNPLACED)
    set_main_driver(plan, node, UNPLACED)


@helper
def list_customers(problem: Problem, plan: Plan, driver: int, into: Array) -> int:
    """Write down the customers with this main driver, or UNPLACED, and return their number."""
    count = 0
    for node in problem.customers:
        if main_driver(plan, node) == driver:
            into[count] = node
            count += 1
    return count


@helper
def count_customers(plan: Plan, driver: int) -> int:
    """The number of customers whom the driver visits."""
    count = 0
    for day, summary in enumerate(plan.summaries[driver]):
        for stop in plan.stops[driver, day, 1 : summary.visits + 1]:
            is_first_visit = True
            for earlier in range(day):
                is_first_visit &= driver_on(plan, stop.node, earlier) != driver
            count += is_first_visit
    return count


@helper
def driver_to_empty(plan: Plan, rng: Array) -> int:
    """Choose the working driver that fleet reduction should try to do without.

    That is the one with the fewest customers, after each count has been multiplied by a random
    number from 1 to 2. A driver who is some customer's only choice is `pinned`, and is never
    chosen. If nobody can be chosen, the result is UNPLACED, which stands for no driver.
    """
    chosen, smallest = UNPLACED, inf
    for driver in range(plan.drivers):
        size = count_customers(plan, driver) * (1 + uniform(rng))
        if 0 < size < smallest and not extra_limits_of(plan, driver).pinned:
            chosen, smallest = driver, size
    return chosen
