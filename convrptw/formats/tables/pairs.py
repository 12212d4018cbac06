"""Travel as a list with one row per trip: from, to, and a time or a distance."""

import logging
import re
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product

import numpy as np

from convrptw.errors import InputError
from convrptw.formats.options import ReadOptions
from convrptw.formats.problems import Problems
from convrptw.formats.tables.matrix import MISSING_TRIP, both_ways, km_per_unit, trip_value
from convrptw.formats.tables.sheet import Sheet
from convrptw.formats.tables.table import HEADER_WITHIN
from convrptw.formats.tables.values import KM_PER, Numbers
from convrptw.formats.tables.words import (
    Directory,
    name_and_unit,
    quoted,
    squashed,
    text_of,
    unit_named,
    units_in,
)
from convrptw.model.instance import Floats

_log = logging.getLogger(__name__)

_PLACE = "(id|node|site|location|customer|name|code)?"
_FROM = re.compile(f"(from|origin|source|input|von|desde|origen){_PLACE}")
_TO = re.compile(f"(to|destination|dest|target|nach|hasta|destino){_PLACE}")
_TIME = re.compile(
    r"(travel|drive|driving)?(time|duration|minutes|mins?|seconds|secs?|hours)|travel|(fahr)?zeit|minuten|sekunden|tiempo|minutos|duree"
)
_DISTANCE = re.compile(
    r"(travel|driving|road)?(distance|dist|km|miles|metres|meters|entfernung|distancia)m?"
)


def _columns(headings: list[str], given: str | None, names: re.Pattern[str]) -> list[int]:
    """Those with the heading that a setting gives, or else with one of the common names."""
    if given is not None:
        return [
            c for c, heading in enumerate(headings) if squashed(heading) == squashed(str(given))
        ]
    return [c for c, heading in enumerate(headings) if names.fullmatch(name_and_unit(heading)[0])]


@dataclass(frozen=True)
class Pairs:
    sheet: Sheet
    header: int
    ends: tuple[int, int]  # the columns of the origin and the destination
    column: int  # of the values
    given_unit: str = ""  # by a setting

    @classmethod
    def find(cls, sheet: Sheet, directory: Directory, options: ReadOptions) -> "Pairs | None":
        """Times are preferred to distances. From and to may also head a customer's window."""
        for row in sheet.filled_rows()[:HEADER_WITHIN]:
            headings = [text_of(cell) for cell in sheet.rows[row][:50]]
            origins = _columns(headings, options.heading("origin"), _FROM)
            destinations = _columns(headings, options.heading("destination"), _TO)
            values = _columns(headings, options.heading("travel"), _TIME)
            if (
                origins
                and destinations
                and (values := values or _columns(headings, None, _DISTANCE))
            ):
                ends, below = (origins[0], destinations[0]), sheet.filled_rows(row + 1)
                known = (
                    all(directory.find(sheet.cell(r, c)) is not None for c in ends) for r in below
                )
                return cls(sheet, row, ends, values[0]) if any(known) else None
        return None

    def distances(self) -> "Pairs | None":
        """The same trips by their column of distances."""
        headings = [text_of(cell) for cell in self.sheet.rows[self.header][:50]]
        columns = _columns(headings, None, _DISTANCE)
        return next((replace(self, column=column) for column in columns), None)

    @property
    def _heading(self) -> str:
        return text_of(self.sheet.cell(self.header, self.column))

    @cached_property
    def unit(self) -> str:
        """From the heading, the cell under it, a column of units, a title or the sheet's name."""
        sheet, heading = self.sheet, self._heading
        own = name_and_unit(heading)[1] or unit_named(re.split("[_ ]", heading)[-1])
        below = sheet.filled_rows(self.header + 1)
        beside = [
            c
            for c, cell in enumerate(sheet.rows[self.header])
            if name_and_unit(text_of(cell))[0] in ("unit", "units")
        ]
        places = [(below[0], self.column), *product(below, beside)]
        stated = {at: unit_named(text_of(sheet.cell(*at))) for at in places}
        stated |= {
            (row, column): self._unit_of_title(text_of(cell))
            for row in range(self.header)
            for column, cell in enumerate(sheet.rows[row])
        }
        for at in filter(stated.get, stated):
            sheet.set_aside(*at)
        if len(units := {own, *stated.values()} - {""}) > 1 and not self.given_unit:
            raise InputError(f"{sheet.source}: its trips are in {' and '.join(sorted(units))}")
        return self.given_unit or next(iter(units), self._unit_of_title(sheet.name))

    def _unit_of_title(self, title: str) -> str:
        """A title may speak of both the times and the distances, but the column holds one."""
        name, units = name_and_unit(self._heading)[0], units_in(title)
        if _DISTANCE.fullmatch(name):
            units = [unit for unit in units if unit in KM_PER]
        elif _TIME.fullmatch(name) and name != "travel":
            units = [unit for unit in units if unit not in KM_PER]
        return next(iter(units), "")

    @property
    def km_per_unit(self) -> float | None:
        name = name_and_unit(self._heading)[0]
        if self.unit == "metres" and _TIME.fullmatch(name) and not self.given_unit:  # "time (m)"
            return None
        return km_per_unit(self.unit, ["distance"] if _DISTANCE.fullmatch(name) else [])

    def read(
        self, directory: Directory, unit: str, decimal: str | None, problems: Problems
    ) -> Floats:
        sheet, numbers, names = self.sheet, Numbers(self.sheet, decimal), directory.names
        values, rows = np.zeros((len(names), len(names))), dict[tuple[int, int], int]()
        blank, strangers = ~np.eye(len(names), dtype=bool), dict[str, None]()
        for column in (*self.ends, self.column):
            sheet.take_heading(self.header, column)
        for row in sheet.filled_rows(self.header + 1):
            labels = [text_of(sheet.cell(row, column)) for column in self.ends]
            if "" in labels:
                continue
            node, to = map(directory.find, labels)
            if node is None or to is None:
                strangers[labels[node is not None]] = None
                sheet.set_aside(row)
                continue
            *_, cell = (sheet.take(row, column) for column in (*self.ends, self.column))
            if node == to or cell == "":
                continue
            blank[node, to] = False
            with problems.noting(sheet.place(row)):
                value = trip_value(numbers, cell, unit)
                if rows.setdefault((node, to), row) != row and value != values[node, to]:
                    raise InputError(f"differs from row {rows[node, to] + 1}, for the same trip")
                values[node, to] = value
        if strangers:
            _log.info("%s: trips not used: those of %s", sheet.source, quoted(strangers))
        if (mirrored := both_ways(values, blank, sheet.source)) is not None:
            return mirrored
        for node, to in zip(*np.nonzero(blank), strict=True):
            problems.add(f"{sheet.source}, from {names[node]} to {names[to]}: {MISSING_TRIP}")
        return values
