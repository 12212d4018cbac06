"""Reads the plans of other solvers: VRPLIB solutions and LKH tours.

Neither format has days. Each route is therefore a driver's *standing route*: on each day the driver
visits, in that order, those of its customers who have an order.

A `PlanFile` has a message in `strangers` for each visit to an unknown customer, whose ids are in
`departed`. `staffed` then matches the routes with the roster's drivers.
"""

import re

from convrptw.formats import log
from convrptw.formats.benchmarks.excerpts import all_words, filled_lines, name_unused_lines
from convrptw.formats.benchmarks.vrplib_file import VrplibFile
from convrptw.formats.plans.plan_file import PlanFile, days_ordered
from convrptw.formats.plans.staffing import staffed
from convrptw.formats.tables.cells.directory import Directory
from convrptw.model.instance import Instance
from convrptw.model.solution import Solution

ROUTE_LINE = r"(?im)^[^\S\n]*Route[^\S\n]*#?[^\S\n]*\d+[^\S\n]*:(.*)"
TOUR_START = r"(?im)^[^\S\n]*TOUR_SECTION"
_TOUR_KEYS = ("NAME", "COMMENT", "TYPE", "DIMENSION", "TOUR_SECTION")


def parse_vrplib_solution(instance: Instance, text: str, source: str) -> PlanFile:
    """Read a line such as `Route #1: 5 3 7` for each driver, and the total `Cost`.

    The numbers are the customers' ids. If no id is a number, they are positions, counted from 1.
    """
    # A `Directory` finds the node of an id, and gives None for an unknown one.
    by_id = by_number = Directory(instance.ids, depot="0")
    if not any(map(str.isdigit, instance.ids)):
        by_number = Directory(map(str, range(1, instance.customers + 1)), depot="0")
    routes = []
    strangers = []
    departed = []
    unused = []
    cost = None
    for line in filled_lines(text, source):
        if match := re.fullmatch(r"(?i)Cost\s*:?\s*(\d+(?:\.\d*)?)", line.text):
            cost = float(match[1])
        elif match := re.match(ROUTE_LINE, line.text):
            nodes = []
            for word in match[1].replace(",", " ").split():
                nodes.append(node := (by_number if word.isdigit() else by_id).find(word))
                if node is None:
                    strangers.append(f"{line.place}: {instance.name} has no customer {word[:40]!r}")
                    departed.append(word)
            if 0 in nodes[1:-1]:
                line.refuse("a second trip on one day is not supported")
            routes.append([node for node in nodes if node])
        elif re.match(r"(?i)Route\s*#?\s*\d|[\d\s]+$", line.text):
            line.refuse("expected a route like 'Route #1: 5 3 7'")
        else:
            unused.append(line.text)
    name_unused_lines(source, unused)

    solution = _from_standing_routes(instance, routes)
    if cost and _is_in_thousandths(cost, instance, solution):
        log.info("%s: its cost, %.0f, is the travel time in thousandths", source, cost)
        cost = None  # it agrees with the routes, so there is nothing left to compare
    plan = PlanFile(
        solution, strangers=tuple(strangers), travel_time=cost, departed=tuple(departed)
    )
    # As in PyVRP, the routes of a mixed fleet stand in the order of its numbered vehicles.
    # `staffed` looks these names up on the roster, where a VRPLIB file's vehicles are "1", "2", ...
    names = [str(k + 1) if instance.drivers else None for k in range(len(routes))]
    return staffed(instance, plan, names, source)


def _is_in_thousandths(cost: float, instance: Instance, solution: Solution) -> bool:
    """PyVRP states an unrounded total in thousandths, with each leg rounded to a whole number."""
    legs = sum(len(route) + 1 for week in solution.routes for route in week if route)
    return abs(cost - 1000 * solution.travel_time(instance)) <= legs / 2


def parse_tour(instance: Instance, text: str, source: str) -> PlanFile:
    """Read LKH's single sequence of all nodes, in which copies of the depot separate the routes.

    The first customer has the number 2. Number 1, and any beyond the last customer, is the depot.
    """
    file = VrplibFile(text, source)
    if "TOUR_SECTION" not in file:
        file.refuse("TOUR_SECTION is missing")
    name_unused_lines(source, [f"{key} {file[key].text}" for key in file if key not in _TOUR_KEYS])
    words = all_words(file["TOUR_SECTION"].rows)
    while words and words[-1].text == "-1":
        words.pop()
    routes: list[list[int]] = [[]]
    for word in words:
        if not re.fullmatch("[1-9][0-9]{0,8}", word.text):
            word.refuse(f"expected one tour of nodes from 1, found {word.text[:30]!r}")
        if 0 < (node := int(word.text) - 1) <= instance.customers:
            routes[-1].append(node)
        else:
            routes.append([])
    if routes[1:]:  # a tour is a cycle, so the nodes before the first depot end the last route
        first, *routes = routes
        routes[-1] += first
    solution = _from_standing_routes(instance, list(filter(None, routes)))
    return staffed(instance, PlanFile(solution), [None] * len(solution.routes), source)


def _from_standing_routes(instance: Instance, routes: list[list[int]]) -> Solution:
    days_of = {node: days_ordered(instance, node) for route in routes for node in route}
    horizon = range(instance.days)
    return Solution(
        tuple(
            tuple(tuple(node for node in route if day in days_of[node]) for day in horizon)
            for route in routes
        )
    )
