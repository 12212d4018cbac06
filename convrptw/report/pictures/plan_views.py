"""Everything that is drawn of a plan: its pictures, its page, and its routes for other maps."""

from collections.abc import Sequence

from convrptw.model.instance import Instance
from convrptw.model.solution import Solution
from convrptw.report.pictures import PICTURES, draw_pictures
from convrptw.report.pictures.geojson import geojson_text
from convrptw.report.plan_page import plan_page
from convrptw.solvers.protocol import Progress
from convrptw.solvers.timetabling import with_times

PAGE, GEOJSON = "plan.html", "routes.geojson"
VIEWS = (*PICTURES, PAGE, GEOJSON)


def draw_views(
    instance: Instance, solution: Solution, history: Sequence[Progress], runtime: float
) -> dict[str, str]:
    """The text of each file by its name."""
    solution = with_times(instance, solution)
    views = draw_pictures(instance, solution, history, runtime)
    views[PAGE] = plan_page(instance, solution)
    if instance.degrees is not None:
        views[GEOJSON] = geojson_text(instance, solution, instance.degrees)
    return views
