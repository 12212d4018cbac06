"""VRPLIB solutions: one line `Route #1: 5 3 7` per driver, and a cost."""

import logging
import re
from dataclasses import replace

from convrptw.errors import InputError
from convrptw.formats.plan_file import PlanFile, standing_week
from convrptw.formats.remarks import name_unused_lines
from convrptw.formats.staffing import staffed
from convrptw.formats.tables.words import Directory
from convrptw.model.instance import Instance
from convrptw.model.solution import Solution

_log = logging.getLogger(__name__)

_ROUTE = re.compile(
    r"^[^\S\n]*Route[^\S\n]*#?[^\S\n]*\d+[^\S\n]*:(.*)", re.IGNORECASE | re.MULTILINE
)
_FAULTY_ROUTE = re.compile(r"\s*(Route\s*#?\s*\d|[\d\s]+$)", re.IGNORECASE)
_COST = re.compile(r"\s*Cost\s*:?\s*(\d+(?:\.\d*)?)\s*", re.IGNORECASE)


def is_vrplib_solution(text: str) -> bool:
    return _ROUTE.search(text, endpos=100_000) is not None


def parse_vrplib_solution(instance: Instance, text: str, source: str) -> PlanFile:
    """Its numbers are the customers' ids, or their positions if no id is a number."""
    numbered = any(name.isdigit() for name in instance.ids)
    names = instance.ids if numbered else map(str, range(1, instance.customers + 1))
    directories = Directory(instance.ids, "0"), Directory(names, "0")
    weeks, strangers, departed, unused, cost = [], [], [], [], None
    for number, line in enumerate(text.split("\n"), start=1):
        place = f"{source}, line {number}"
        if stated := _COST.fullmatch(line):
            cost = float(stated[1])
        elif match := _ROUTE.match(line):
            words = match[1].replace(",", " ").split()
            found = [directories[word.isdigit()].find(word) for word in words]
            lacking = [word for word, node in zip(words, found, strict=True) if node is None]
            strangers += [
                f"{place}: {instance.name} has no customer {one[:40]!r}" for one in lacking
            ]
            departed += lacking
            if 0 in found[1:-1]:
                raise InputError(f"{place}: a second trip on one day is not supported")
            weeks.append(standing_week(instance, filter(None, found)))
        elif line.strip() and _FAULTY_ROUTE.match(line):
            raise InputError(f"{place}: expected a route like 'Route #1: 5 3 7'")
        elif line.strip():
            unused.append(line.strip())
    name_unused_lines(source, unused)
    plan = PlanFile(
        Solution(tuple(weeks)),
        strangers=tuple(strangers),
        travel_time=cost,
        departed=tuple(departed),
    )
    if cost and _counts_thousandths(instance, plan.solution, cost):
        _log.info("%s: its cost, %.0f, is the travel time in thousandths", source, cost)
        plan = replace(plan, travel_time=None)  # it has just been compared
    # As in PyVRP, the routes of a mixed fleet stand in the order of its numbered vehicles.
    numbers = [str(route) if instance.drivers else None for route in range(1, len(weeks) + 1)]
    return staffed(instance, plan, numbers, source)


def _counts_thousandths(instance: Instance, solution: Solution, cost: float) -> bool:
    """PyVRP states an unrounded total in this way, with each trip rounded to a whole number."""
    trips = sum(len(route) + 1 for week in solution.routes for route in week if route)
    return abs(cost - 1000 * solution.travel_time(instance)) <= trips / 2
