"""What goes wrong when route sheets are edited: one thing said in two places, or spelt two ways."""

import logging
import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise

from convrptw.errors import InputError
from convrptw.formats.problems import warn_of_first
from convrptw.formats.tables.sheet import Cell
from convrptw.formats.tables.table import Table
from convrptw.formats.tables.words import Directory, name_and_unit, text_of
from convrptw.model.instance import Instance
from convrptw.model.labels import count_label

_log = logging.getLogger(__name__)

_NAME_PART = re.compile(r"[^\W\d_]+|\d+|[^\w\s.,;:'\"!?()-]")
_SHOWN_WITHIN = 0.51  # route sheets round clock times to the minute


@dataclass(frozen=True)
class Visit:
    driver: str
    day: int
    node: int
    rank: float  # within its route; NaN for a row of the depot that has no number
    table: Table
    row: int

    @property
    def place(self) -> str:
        return self.table.place(self.row)

    @property
    def is_marker(self) -> bool:
        return not self.node and math.isnan(self.rank)

    @property
    def stop(self) -> str:
        if not self.table.has("stop"):
            return ""
        return text_of(self.table.sheet.cell(self.row, self.table.column("stop"))).lower()


class Drivers:
    """Names that differ only in case, accents, spaces, punctuation or zeros are one driver's."""

    def __init__(self, roster: Sequence[str]) -> None:
        self.roster = set(roster)  # whose names stand as they are spelt
        self._first = {_essence(name): name for name in reversed(roster)}
        self._seen: set[str] = set()

    def named(self, cell: Cell, place: str) -> str:
        if spelt := [name for name in (str(cell), text_of(cell)) if name in self.roster]:
            return spelt[0]
        name = text_of(cell)
        first = self._first.setdefault(_essence(name), name)
        if name not in self._seen and name.casefold() != first.casefold():
            _log.warning("%s: the driver %r is taken for %r", place, name[:40], first[:40])
        self._seen.add(name)
        return first


def _essence(name: str) -> tuple[str, ...]:
    plain = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", name).casefold())
    parts = (part.lstrip("0") or "0" for part in _NAME_PART.findall(plain))
    joined = re.sub(r"(?<=\D) (?=\D)", "", " ".join(parts))  # 1-2 must not become 12
    return tuple(joined.split()) or (name,)


def conflicts(
    instance: Instance,
    routes: Sequence[list[Visit]],
    lists: Sequence[Table],
    directory: Directory,
    drivers: Drivers,
) -> list[str]:
    """Where the lists of each customer's driver contradict routes that show no sign of an edit.

    Anything else that the plan does not follow gets a warning. `routes` are as they are listed.
    """
    routes = [[visit for visit in route if not visit.is_marker] for route in routes]
    visits = [visit for route in routes for visit in route if visit.node]
    misfiled = list(_on_another_drivers_sheet(visits))
    found = [
        each for table in lists for each in _compare(table, visits, instance, directory, drivers)
    ]
    for doubts in (list(_out_of_order(routes)), misfiled, list(_other_values(instance, visits))):
        warn_of_first(doubts)
    if misfiled or any(map(_has_stale_loads, routes)):
        warn_of_first([f"{each}; the routes were edited, so they are followed" for each in found])
        return []
    return found


def _out_of_order(routes: Sequence[list[Visit]]) -> Iterator[str]:
    for above, visit in (pair for route in routes for pair in pairwise(route)):
        by = "stop number" if visit.table.has("stop") else "arrival"
        if visit.rank == above.rank:
            yield f"{visit.place} has the same {by} as row {above.row + 1}, and is visited after it"
        elif visit.rank < above.rank and visit.table is above.table:
            yield (
                f"{visit.place} is listed after row {above.row + 1}, but is visited before it, "
                f"as the {by} decides"
            )


def _on_another_drivers_sheet(visits: list[Visit]) -> Iterator[str]:
    owners = {_essence(visit.driver): visit.driver for visit in visits}
    for visit in visits:
        title = "" if visit.table.sheet.delimiter else visit.table.sheet.name
        owner = owners.get(_essence(title), "") if not title.isdigit() else ""
        if title.startswith("Driver ") and not owner:
            owner = title.removeprefix("Driver ")
        if owner and _essence(owner) != _essence(visit.driver):
            yield (
                f"{visit.place} is on the sheet of driver {owner}, but goes to driver "
                f"{visit.driver}, as its own cell decides"
            )


def _other_values(instance: Instance, visits: list[Visit]) -> Iterator[str]:
    opens, closes, loads = instance.opens, instance.closes, instance.loads
    for visit in (each for each in visits if each.table.has("stop")):
        table, order = visit.table, (visit.node, visit.day)
        own = {"ready": [opens[order]], "due": [closes[order]]}
        own |= {"quantity": loads[order].tolist()} if table.has("day") else {}
        for key in filter(table.has, own):
            within = 1e-5 if key == "quantity" else _SHOWN_WITHIN
            for column, value in zip(table.candidates[key], own[key]):
                if abs(number_at(visit, column) - value) > within:
                    place = table.place(visit.row, column)
                    yield f"{place} differs from the instance, which decides"


def _has_stale_loads(route: list[Visit]) -> bool:
    """As written, each load is the next one plus the next quantity, and the last is nothing."""
    loads, quantities = (
        [number_at(visit, column_named(visit.table, name)) for visit in route]
        for name in ("load", "quantity")
    )
    expected = [*map(sum, zip(loads[1:], quantities[1:], strict=True)), 0]
    return any(abs(load - other) > 1e-4 for load, other in zip(loads, expected))


def column_named(table: Table, name: str) -> int | None:
    """The first, whatever its unit or kind of load."""
    names = (name_and_unit(heading)[0] for heading in table.headings)
    return next((column for column, each in enumerate(names) if each == name), None)


def number_at(visit: Visit, column: int | None) -> float:
    """NaN, which differs from nothing, if there is none."""
    with suppress(InputError):
        if column is not None:
            return visit.table.numbers.minutes(visit.table.sheet.cell(visit.row, column))
    return math.nan


def _compare(
    table: Table, visits: list[Visit], instance: Instance, directory: Directory, drivers: Drivers
) -> Iterator[str]:
    sheet, who, customer = table.sheet, table.column("driver"), table.column("id")
    counted, planned = column_named(table, "visits"), Counter((v.node, v.driver) for v in visits)
    table.use([] if counted is None else [counted])
    unlisted = {node for node, _ in planned}

    def is_known(row: int) -> bool:
        return directory.find(sheet.cell(row, customer)) is not None

    for row in table.body(lambda row: is_known(row) or sheet.cell(row, who) != "", is_known):
        place, name = table.place(row), text_of(sheet.take(row, customer))
        driver = drivers.named(sheet.take(row, who), place)
        stated = "" if counted is None else text_of(sheet.take(row, counted))
        if (node := directory.find(sheet.cell(row, customer))) is None:
            yield f"{place}: {instance.name} has no customer {name[:40]!r}"
        elif node and not (count := planned[node, driver]):
            actual = " and ".join(other for each, other in planned if each == node)
            yield (
                f"{place} gives {name} to driver {driver or 'nobody'}, but in the routes it has "
                + (f"driver {actual}" if actual else "no driver")
            )
        elif node and stated not in ("", str(count)):
            yield f"{place} says {stated[:40]}, but the routes have {count_label(count, 'visit')}"
        unlisted.discard(node or 0)
    for node in sorted(unlisted):
        yield f"{sheet.source} lacks {instance.ids[node - 1]}, who is in the routes"
