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
    """Swap this driver's week with a random other one's.

    Returns False, and changes nothing, if `first` is no driver or the two are interchangeable.
    Customers whom their new driver may not serve are *released*: they lose their driver, and are
    listed for the caller to place again.
    """
    plan = state.plan
    # `current` is the plan before this iteration, so it keeps both weeks while `plan` is rewritten.
    current = state.current
    second = below(state.rng, plan.drivers)
    if (
        first == UNPLACED
        or extra_limits_of(plan, first).kind_id == extra_limits_of(plan, second).kind_id
    ):
        return False
    for giver, taker in ((first, second), (second, first)):
        for day in range(problem.days):
            touch(state, taker, day)  # lists the route, so that the change can be undone
            visits = visits_of(current, giver, day)
            plan.summaries[taker, day].visits = len(visits)
            for position, stop in enumerate(visits, 1):
                plan.stops[taker, day, position].node = node = stop.node
                # A customer changes driver for all days at once, so an earlier day may have done
                # it.
                if driver_on(plan, node, day) != giver:
                    continue
                if may_serve(problem, taker, node):
                    reassign(state, node, taker)
                else:
                    release(state, node)
    # This takes the released customers out, and recomputes the rewritten routes' times and costs.
    drop_released(problem, state)
    return True
