"""LKH's tours: all routes in one sequence of nodes, with copies of the depot between them."""

import re

from convrptw.errors import InputError
from convrptw.formats.benchmarks.vrplib_layout import entries
from convrptw.formats.plan_file import PlanFile, standing_week
from convrptw.formats.remarks import name_unused_lines
from convrptw.formats.staffing import staffed
from convrptw.model.instance import Instance
from convrptw.model.solution import Solution

_SECTION = re.compile(r"^[^\S\n]*TOUR_SECTION", re.IGNORECASE | re.MULTILINE)
_KNOWN = ("NAME", "COMMENT", "TYPE", "DIMENSION", "TOUR_SECTION")


def is_tour(text: str) -> bool:
    return _SECTION.search(text, endpos=100_000) is not None


def parse_tour(instance: Instance, text: str, source: str) -> PlanFile:
    """Node 1 and any above the instance's dimension are the depot; 2 is the first customer."""
    found = entries(text, source)
    if "TOUR_SECTION" not in found:
        raise InputError(f"{source}: TOUR_SECTION is missing")
    name_unused_lines(source, [f"{key} {found[key].value}" for key in found if key not in _KNOWN])
    words = [(place, word) for place, line in found["TOUR_SECTION"].rows for word in line.split()]
    while words and words[-1][1] == "-1":
        words.pop()
    routes: list[list[int]] = [[]]
    for place, word in words:
        if not re.fullmatch("[1-9][0-9]{0,8}", word):
            raise InputError(f"{place}: expected one tour of nodes from 1, found {word[:30]!r}")
        if 1 < int(word) <= instance.customers + 1:
            routes[-1].append(int(word) - 1)
        else:
            routes.append([])
    if len(routes) > 1:  # a tour is a cycle, and may be written from any node on
        routes = [*routes[1:-1], routes[-1] + routes[0]]
    weeks = tuple(standing_week(instance, route) for route in routes if route)
    return staffed(instance, PlanFile(Solution(weeks)), [None] * len(weeks), source)
