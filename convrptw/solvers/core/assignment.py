"""Who makes which visit. Searches ask and change this only here.

The days of a customer's visits and their drivers belong to the plan, not to the problem. Compiled
code asks one of three questions:

- On which days is the customer visited? `plan.visited`, or as a list `days_of`.
- Who makes this visit? `driver_on`. Code that works on a route's stops asks this.
- Whose customer is it? `main_driver`. Moves that take all of a customer's visits along ask this.

So far the days are those of the orders, and `assign` gives all visits to one driver. A choice of
days, or of several drivers, changes how the answers are stored and adds moves. It leaves the code
that asks as it is.
"""

from math import inf

from convrptw.solvers.compiling import Array, helper, inline, uniform, view
from convrptw.solvers.core.plan import Plan, extra_limits_of
from convrptw.solvers.core.problem import UNPLACED, Problem
from convrptw.solvers.core.routes import copy_without


@view
def days_of(plan: Plan, node: int) -> Array:
    """The days on which the customer is visited, in any order."""
    return plan.visit_days[node, : plan.visit_count[node]]


@inline
def main_driver(plan: Plan, node: int) -> int:
    """The customer's driver, or UNPLACED while it has none."""
    return int(plan.driver_of[node])


@inline
def driver_on(plan: Plan, node: int, day: int) -> int:
    """The driver who visits the customer on that day, or UNPLACED if nobody does."""
    return int(plan.driver_of[node]) if plan.visited[node, day] else UNPLACED


@inline
def assign(plan: Plan, node: int, driver: int) -> None:
    """Give all of a customer's visits to a driver, or to UNPLACED. The caller edits the routes."""
    if plan.driver_of[node] != UNPLACED:
        plan.customer_count[plan.driver_of[node]] -= 1
    if driver != UNPLACED:
        plan.customer_count[driver] += 1
    plan.driver_of[node] = driver


@helper
def remove_customer(problem: Problem, plan: Plan, node: int) -> None:
    """Take all of a customer's visits out of their routes, and leave it without a driver."""
    for day in days_of(plan, node):
        driver = driver_on(plan, node, day)
        if driver != UNPLACED:
            # With the same driver and the same customer twice, this removes one visit in place.
            copy_without(problem, plan, driver, driver, day, node, node)
    assign(plan, node, UNPLACED)


@helper
def list_customers(problem: Problem, plan: Plan, driver: int, into: Array) -> int:
    """Write down the customers of a driver, or the UNPLACED ones, and return their number."""
    count = 0
    for node in problem.customers:
        if main_driver(plan, node) == driver:
            into[count] = node
            count += 1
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
        size = plan.customer_count[driver] * (1 + uniform(rng))
        if 0 < size < smallest and not extra_limits_of(plan, driver).pinned:
            chosen, smallest = driver, size
    return chosen
