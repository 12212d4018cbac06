"""The driver and time that each visit had when a plan was saved.

Under today's instance, the same routes may get times that the plan never had, as when a customer
has left or a window has moved. A list of changes must quote the times that people were given.
"""

import math
from collections import defaultdict
from pathlib import Path

from convrptw.errors import InputError
from convrptw.formats.json.solution import parse_solution
from convrptw.formats.made_for import saved_instance, saved_with
from convrptw.formats.text import read_text
from convrptw.model.instance import Instance
from convrptw.model.solution import Solution
from convrptw.model.translation import earlier_days
from convrptw.report.terminal.differences import Services, services
from convrptw.solvers.timetabling import with_times


def saved_services(instance: Instance, plan: Solution, path: Path) -> Services:
    """By this instance's nodes and days, for the `plan` that was read from `path`.

    The result is empty unless the file is still in its output folder, with its routes unedited.
    """
    if (earlier := saved_instance(path)) is None:
        return {}
    is_table = path.suffix != ".json"
    json_path = saved_with(path, "solution") if is_table else path
    try:
        file = parse_solution(earlier, read_text(json_path), str(json_path))
    except InputError:
        return {}
    if file.strangers or file.travel_time is None:
        return {}
    if not math.isclose(file.travel_time, file.solution.travel_time(earlier), abs_tol=0.01):
        return {}  # the plan or the instance beside it has been edited or replaced
    saved = _translated(services(earlier, with_times(earlier, file.solution)), earlier, instance)
    if is_table and _routes(saved) != _routes(services(instance, plan)):
        return {}
    return saved


def _translated(saved: Services, earlier: Instance, instance: Instance) -> Services:
    """Customers and days that the instance lacks are left out."""
    node_of = {customer: node for node, customer in enumerate(instance.ids, start=1)}
    days = earlier_days(instance, earlier.days, earlier.day_names or ())
    return {
        (node_of[earlier.ids[node - 1]], days.index(day)): service
        for (node, day), service in saved.items()
        if earlier.ids[node - 1] in node_of and day in days
    }


def _routes(visits: Services) -> dict[tuple[str, int], list[int]]:
    """By driver and day, the nodes in the order of their visits."""
    routes = defaultdict(list)
    for (node, day), service in visits.items():
        routes[service.driver, day].append(node)
    return routes
