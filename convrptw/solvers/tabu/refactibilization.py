"""Repair of a late route: relocate the visit that cuts the lateness most, until none is left."""

import numpy as np

from convrptw.solvers.compiling import helper
from convrptw.solvers.core.evaluation import violated
from convrptw.solvers.core.problem import TOLERANCE, Problem
from convrptw.solvers.core.routes import Plan
from convrptw.solvers.tabu.reordering import lateness_after, reorder, swap_travel


@helper
def repair_route(problem: Problem, plan: Plan, driver: int, day: int) -> int:
    """Returns the effort spent. The route stays late if no relocation helps."""
    route, trip = plan.stops[driver, day], plan.trips[driver, day]
    effort = 0
    while violated(trip.lateness):
        best, least, shortest = (0, 0, 0), trip.lateness - 2 * TOLERANCE, np.inf
        for first in range(1, trip.visits):
            for end in range(first + 2, trip.visits + 2):
                for split in (first + 1, end - 1):
                    move = (first, split, end)
                    most = least + TOLERANCE
                    lateness = lateness_after(problem, route, trip.limits, day, move, most)
                    if lateness < np.inf:
                        travel = swap_travel(problem, route, move)
                        if lateness < least - TOLERANCE or travel < shortest:
                            best, least, shortest = move, min(lateness, least), travel
        effort += 2 * trip.visits * trip.visits
        if shortest == np.inf:
            break
        before = trip.lateness
        reorder(problem, plan, driver, day, best)
        if trip.lateness >= before:  # the gain was rounding error
            break
    return effort
