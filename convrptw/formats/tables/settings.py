"""Capacity and the other settings, found by name beside their value or above it."""

import logging
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import takewhile
from typing import Any

from convrptw.errors import InputError
from convrptw.formats.options import ReadOptions
from convrptw.formats.problems import Problems
from convrptw.formats.tables.sheet import Cell, Sheet
from convrptw.formats.tables.table import Table
from convrptw.formats.tables.values import KM_PER, Numbers, looks_numeric
from convrptw.formats.tables.words import name_and_unit, squashed, text_of
from convrptw.model.travel import ROUNDINGS

_log = logging.getLogger(__name__)

_NAMES = {
    "capacity": "capacity vehiclecapacity truckcapacity vancapacity maxload capacidad kapazitat",
    "max_vehicles": "maxvehicles vehicles maximumvehicles numberofvehicles fleetsize maxdrivers",
    "speed": "speed averagespeed avgspeed velocidad geschwindigkeit",
    "rounding": "rounding",
}
_KEYS = {name: key for key, names in _NAMES.items() for name in names.split()}
_SHEET_NAMES = ("settings", "parameters", "options", "config")


def with_settings(
    options: ReadOptions, sheets: Iterable[Sheet], tables: list[Table], problems: Problems
) -> tuple[ReadOptions, set[Sheet]]:
    """The options, completed from the sheets; and the sheets that name a setting."""
    found: dict[str, tuple[Any, str]] = {}
    sources = set()
    for sheet in sheets:
        table = next((table for table in tables if table.sheet is sheet), None)
        for key, unit, row, cell in _statements(sheet, table, problems):
            sources.add(sheet)
            if getattr(options, key) is not None:
                continue
            place = sheet.place(row)
            with problems.noting(f"{place}, {key}"):
                value = _value(key, unit, cell, Numbers(sheet, options.decimal))
                replace(options, **{key: value})  # checks it
                if found.setdefault(key, (value, place))[0] != value:
                    raise InputError(
                        f"differs from {found[key][1]}, but one value must hold for all vehicles; "
                        f"choose it with instance.{key}=..."
                    )
    if found:
        stated = (f"{key} {text_of(value)}" for key, (value, _) in found.items())
        _log.info("Settings found in the tables: %s", ", ".join(stated))
    return replace(options, **{key: value for key, (value, _) in found.items()}), sources


def _value(key: str, unit: str, cell: Cell, numbers: Numbers) -> Any:
    if key == "rounding":
        return text_of(cell).lower()
    return numbers.number(cell) * (KM_PER["miles"] if key == "speed" and unit == "miles" else 1)


def _statements(
    sheet: Sheet, table: Table | None, problems: Problems
) -> Iterator[tuple[str, str, int, Cell]]:
    """The key, unit, row and value of each setting that the sheet states."""
    headed = {column for column, heading in enumerate(table.headings if table else ()) if heading}
    for row in sheet.filled_rows():
        cells = sheet.rows[row]
        in_table = headed if table and row > table.header and not _is_short(cells) else ()
        named = False
        for column, cell in enumerate(cells[:100]):
            if column in in_table or not isinstance(cell, str) or not cell or cell[0].isdigit():
                continue
            label, _, inline = (part.strip() for part in cell.partition(":"))
            name, unit = name_and_unit(label)
            if key := _KEYS.get(name):
                named, is_heading = True, bool(table and row == table.header and column in headed)
                values = [(row, inline)] if inline else _values(sheet, row, column, is_heading)
                if table and is_heading:
                    table.used.add(column)
                yield from ((key, unit, *value) for value in values)
        if not named and squashed(sheet.name) in _SHEET_NAMES:
            _refuse_unknown(sheet, row, problems)


def _is_short(cells: list[Cell]) -> bool:
    return len(cells) - cells.count("") <= 2


def _values(sheet: Sheet, row: int, column: int, is_heading: bool) -> list[tuple[int, Cell]]:
    beside = sheet.cell(row, column + 1)
    if not is_heading and looks_numeric(beside):
        return [(row, beside)]
    below = ((each, sheet.cell(each, column)) for each in range(row + 1, len(sheet.rows)))
    filled = [value for value in below if value[1] != ""]
    numbers = list(takewhile(lambda value: looks_numeric(value[1]), filled))
    words = [value for value in filled[:1] if text_of(value[1]).lower() in ROUNDINGS]
    if numbers or words or is_heading or beside == "":
        return numbers or words
    return [] if name_and_unit(text_of(beside))[0] in _KEYS else [(row, beside)]


def _refuse_unknown(sheet: Sheet, row: int, problems: Problems) -> None:
    label, *values = (cell for cell in sheet.rows[row] if cell != "")
    if values and not looks_numeric(label) and looks_numeric(values[0]):
        problems.add(
            f"{sheet.place(row)}: the setting {text_of(label)[:40]!r} is not supported; "
            f"use {', '.join(_NAMES)}"
        )
