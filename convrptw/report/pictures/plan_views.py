"""Makes every file that is drawn of a plan: its pictures, its page, and its routes as GeoJSON."""

import math
from collections.abc import Sequence

from convrptw.model.instance import Instance
from convrptw.model.solution import Solution
from convrptw.report.pictures.arrivals import draw_arrivals
from convrptw.report.pictures.convergence import draw_convergence
from convrptw.report.pictures.geojson import geojson_text
from convrptw.report.pictures.maps import draw_maps
from convrptw.report.pictures.schedules import draw_schedules
from convrptw.report.pictures.workload import draw_workload
from convrptw.report.plan_page import plan_page
from convrptw.solvers.protocol import Progress
from convrptw.solvers.timetabling import with_times

PAGE = "plan.html"
VIEWS = (  # the names of all files that `draw_views` may make
    "map.svg",
    "schedule.svg",
    "workload.svg",
    "arrivals.svg",
    "convergence.svg",
    PAGE,
    "routes.geojson",
)


def draw_views(
    instance: Instance, solution: Solution, history: Sequence[Progress], runtime: float
) -> dict[str, str]:
    """Return the text of each file by its name. `history` lists the search's improvements."""
    # Where drivers may choose when to leave, a plan without times gets those with the shortest
    # shifts.
    solution = with_times(instance, solution)
    views = {
        "map.svg": draw_maps(instance, solution),
        "schedule.svg": draw_schedules(instance, solution),
        "workload.svg": draw_workload(instance, solution),
    }
    if instance.max_arrival_spread < math.inf:
        views["arrivals.svg"] = draw_arrivals(instance, solution)
    if history:
        views["convergence.svg"] = draw_convergence(instance, history, runtime)
    views[PAGE] = plan_page(instance, solution)
    if instance.degrees is not None:  # the nodes' latitudes and longitudes
        views["routes.geojson"] = geojson_text(instance, solution, instance.degrees)
    return views
