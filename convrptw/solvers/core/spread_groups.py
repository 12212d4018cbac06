"""Which routes a limit on the arrival spread ties together.

A *spread group* is a set of routes whose times depend on each other. Usually that is one driver's
week. Where a customer may have several drivers, it is the whole plan. A group is numbered by its
first driver.
"""

from math import inf

from convrptw.solvers.compiling import inline
from convrptw.solvers.core.plan import Plan
from convrptw.solvers.core.problem import Problem, has_several_drivers, rules_of


@inline
def has_spread(problem: Problem) -> bool:
    """Whether there is a limit on the arrival spread."""
    return bool(rules_of(problem).max_spread < inf)


@inline
def spread_group_of(problem: Problem, driver: int) -> int:
    """The number of the spread group that this driver's routes belong to."""
    return 0 if has_several_drivers(problem) else driver


@inline
def group_range(problem: Problem, plan: Plan, driver: int) -> tuple[int, int]:
    """The first driver of this driver's group, and the one after its last."""
    return (0, plan.drivers) if has_several_drivers(problem) else (driver, driver + 1)
