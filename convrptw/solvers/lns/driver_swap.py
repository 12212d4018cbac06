"""Two drivers of the roster swap their weeks. If one is idle, it takes over from the other."""

from convrptw.solvers.compiling import below, wide_helper
from convrptw.solvers.core.assignment import driver_on
from convrptw.solvers.core.plan import extra_limits_of, visits_of
from convrptw.solvers.core.problem import UNPLACED, Problem, may_serve
from convrptw.solvers.lns.changes import reassign, touch
from convrptw.solvers.lns.ruin import drop_released, release
from convrptw.solvers.lns.state import State


@wide_helper(otherwise=False)
def swap_drivers(problem: Problem, state: State, first: int) -> bool:
    """Swap this driver's week with a random other one's. Return False if the two are alike.

    Customers whom their new driver may not serve are released.
    """
    plan = state.plan
    current = state.current
    second = below(state.rng, plan.drivers)
    if (
        first == UNPLACED
        or extra_limits_of(plan, first).kind_id == extra_limits_of(plan, second).kind_id
    ):
        return False
    for giver, taker in ((first, second), (second, first)):
        for day in range(problem.days):
            touch(state, taker, day)
            visits = visits_of(current, giver, day)
            plan.summaries[taker, day].visits = len(visits)
            for position, stop in enumerate(visits, 1):
                plan.stops[taker, day, position].node = node = stop.node
                if driver_on(plan, node, day) != giver:
                    continue
                if may_serve(problem, taker, node):
                    reassign(state, node, taker)
                else:
                    release(state, node)
    drop_released(problem, state)
    return True
