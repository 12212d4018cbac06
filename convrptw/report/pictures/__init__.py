"""The pictures of one plan, as SVG."""

import math
from collections.abc import Sequence

from convrptw.model.instance import Instance
from convrptw.model.solution import Solution
from convrptw.report.pictures.arrivals import draw_arrivals
from convrptw.report.pictures.convergence import draw_convergence
from convrptw.report.pictures.maps import draw_maps
from convrptw.report.pictures.schedules import draw_schedules
from convrptw.report.pictures.workload import draw_workload
from convrptw.solvers.protocol import Progress
from convrptw.solvers.timetabling import with_times

PICTURES = ("map.svg", "schedule.svg", "workload.svg", "arrivals.svg", "convergence.svg")


def draw_pictures(
    instance: Instance, solution: Solution, history: Sequence[Progress], runtime: float
) -> dict[str, str]:
    """The text of each picture by its file name. Without a history there is no convergence."""
    solution = with_times(instance, solution)
    pictures = {
        "map.svg": draw_maps(instance, solution),
        "schedule.svg": draw_schedules(instance, solution),
        "workload.svg": draw_workload(instance, solution),
    }
    if instance.max_arrival_spread < math.inf:
        pictures["arrivals.svg"] = draw_arrivals(instance, solution)
    if history:
        pictures["convergence.svg"] = draw_convergence(instance, history, runtime)
    return pictures
