"""The paper's *refactibilization*: repairing a late route by relocating visits within it."""

from math import inf

from convrptw.solvers.compiling import helper
from convrptw.solvers.core.plan import Plan, route_of
from convrptw.solvers.core.problem import TOLERANCE, Problem
from convrptw.solvers.core.violations import violated
from convrptw.solvers.tabu.reordering import lateness_after, reorder, swap_travel


@helper
def repair_route(problem: Problem, plan: Plan, driver: int, day: int) -> int:
    """Relocate the visit that cuts the lateness most, until none is left or no relocation helps.

    Among equally good relocations, the shortest is made. Returns the effort spent. A move
    `(first, split, end)` swaps the stretches of positions [first, split) and [split, end).
    """
    route, summary = route_of(plan, driver, day)
    effort = 0
    while violated(summary.lateness):
        best = (0, 0, 0)
        # A move may be up to TOLERANCE later than `least` and still tie. Starting twice that much
        # lower means that any accepted move cuts the lateness.
        least = summary.lateness - 2 * TOLERANCE
        shortest = inf
        for first in range(1, summary.visits):
            for end in range(first + 2, summary.visits + 2):
                for split in (first + 1, end - 1):  # one visit moves forward, or one back
                    move = (first, split, end)
                    most = least + TOLERANCE
                    # This is infinite if the lateness would be above `most`.
                    lateness = lateness_after(problem, route, summary.limits, day, move, most)
                    if lateness < inf:
                        travel = swap_travel(problem, route, move)
                        if lateness < least - TOLERANCE or travel < shortest:
                            best = move
                            least = min(lateness, least)
                            shortest = travel
        effort += 2 * summary.visits * summary.visits
        if shortest == inf:
            break
        before = summary.lateness
        reorder(problem, plan, driver, day, best)
        if summary.lateness >= before:  # the gain was rounding error
            break
    return effort
