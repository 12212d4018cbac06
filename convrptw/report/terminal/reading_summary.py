"""Prints the outcome of `convrptw inspect`: how a file is read, and what it needs.

`formats.inspection` reads the file *as given*, with the user's settings, and *mended*, with the
suggested settings added. The output is a list of *blocks*, each a list of lines, with blank lines
between them: the sheets, the totals, the messages, and last what the user should do next.
"""

import logging
import math
import shlex
import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import astuple

import numpy as np
from rich.cells import cell_len, set_cell_size

from convrptw.formats.inspection import Reading
from convrptw.formats.tables.meanings.layout import NOT_USED, SheetReading
from convrptw.model.instance import Instance
from convrptw.model.labels import (
    amount_label,
    count_label,
    listed,
    load_label,
    rules_label,
    time_label,
)
from convrptw.model.rules import MaxDuration
from convrptw.report.safe_text import printable

_MOST_COLUMNS = 60  # of one table
_MOST_DAYS = 31
_MOST_LINES = 30  # of a list of problems
_WIDEST_CELL = 36
_SHIFT_KEY = MaxDuration.key

_CORRECTIONS = f"""\
To correct the reading, add settings. Each begins with `instance.`:
  columns.KEY=HEADING  what a column holds; `none` says that there is no such column. The keys are
                       id, latitude, longitude, position (both), x, y, ready, due, window (both),
                       service, day, period (week or month), quantity, active or skip (yes and no),
                       allowed (drivers), and for trips origin, destination and travel
  columns.days=[A,B]   the columns or sheets that each hold one day's orders
  ignore=[A,B]         columns, sheets or settings that are not to be read
  units.KEY=UNIT       for service, travel or distance: seconds, minutes, hours, metres, km or miles
  time_unit=UNIT       for all plain times; `clock` reads 8.30 and 830 as 8:30
  window_rule=finish   a visit must also end within its window; with `appointment` it fills it
  depot=ID             or for a depot without a row, depot_position=[A,B] and depot_hours=6:00-18:00
  capacity=N           likewise speed (km/h), max_vehicles and {_SHIFT_KEY} (minutes of a shift)"""


def show_inspection(
    path: str, settings: Sequence[str], as_given: Reading, mended: Reading, obstacles: Sequence[str]
) -> None:
    """Print it all. A file that is refused as given is shown as it is read when mended.

    `settings` are the user's own, as command-line words. `obstacles` say why no plan can exist.
    """
    shown = as_given if as_given.instance else mended
    blocks = [list(_sheet(sheet)) for sheet in shown.sheets]
    if shown is not as_given:
        blocks.insert(0, [f"{path} is shown as it is read WITH the settings suggested below."])
    if shown.instance:
        blocks.append(["Totals", *_aligned(list(_totals(shown.instance)))])
    for title, is_warning in (("Remarks", False), ("Warnings", True)):
        records = (r for r in shown.messages if (r.levelno >= logging.WARNING) == is_warning)
        blocks.append(_list(title, [record.getMessage() for record in records]))
    if shown.sheets:
        blocks.append(_CORRECTIONS.splitlines())
    blocks.append(_shortened_list(_list("No plan can serve it, because", obstacles)))
    blocks += _next_steps(path, settings, as_given, mended)
    for block in filter(None, blocks):
        lines = (line for text in block for line in text.split("\n"))
        print("\n".join(map(printable, lines)), end="\n" if block is blocks[-1] else "\n\n")


def _next_steps(
    path: str, settings: Sequence[str], as_given: Reading, mended: Reading
) -> Iterator[list[str]]:
    """Yield the blocks with the suggested settings, any remaining error, and the next command."""
    suggested = list(mended.applied.values())
    if suggested:
        title = "can be read, but probably needs" if as_given.instance else "cannot be read without"
        lines = [f"{path} {title} these settings. Check each, and replace any example:"]
        for suggestion in suggested:
            reason = textwrap.wrap(suggestion.reason, 94)
            lines += [f"  {suggestion}", *(f"      {line}" for line in reason)]
        yield lines
    words = " ".join([*settings, *map(str, suggested)])
    if mended.error:
        problems = _shortened_list(str(mended.error).split("\n"))
        yield [f"{'Even with them, it' if suggested else path} cannot be read:", *problems]
        yield ["When that is mended:", f"  convrptw inspect {shlex.quote(path)} {words}".rstrip()]
    else:
        run = f"convrptw solver=lns instance=file instance.path={shlex.quote(path)} {words}"
        yield ["To solve it:", f"  {run.rstrip()}"]


def _list(title: str, items: Sequence[str]) -> list[str]:
    """Return a block with each different item under the title, or no lines without items."""
    return [title, *(f"  - {item}" for item in dict.fromkeys(items))] if items else []


def _shortened_list(lines: list[str]) -> list[str]:
    rest = lines[_MOST_LINES:]
    return [*lines[:_MOST_LINES], f"  and {len(rest):,} more"] if rest else lines


def _sheet(sheet: SheetReading) -> Iterator[str]:
    """Yield a sheet's role and a table of its columns. Those that are not used are all shown."""
    yield f"{sheet.source}: {sheet.role}"
    columns = sheet.columns[:_MOST_COLUMNS]
    columns += [column for column in sheet.columns[_MOST_COLUMNS:] if column.meaning == NOT_USED]
    if columns:
        rows = [[_shortened(printable(text)) for text in astuple(column)] for column in columns]
        yield from _aligned([["", "heading", "example", "taken for", "unit"], *rows])
    if more := len(sheet.columns) - len(columns):
        yield f"  and {count_label(more, 'more column')}"


def _shortened(text: str) -> str:
    return text if len(text) <= _WIDEST_CELL else f"{text[: _WIDEST_CELL - 3]}..."


def _aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    widths = [max(map(cell_len, column)) for column in zip(*rows)]
    return [f"  {'  '.join(map(set_cell_size, row, widths))}".rstrip() for row in rows]


def _totals(instance: Instance) -> Iterator[tuple[str, str]]:
    """Yield labels and figures by which the user can tell whether the file was understood."""
    needed = instance.needs_visit
    nodes = np.flatnonzero(needed.any(axis=1))
    idle = instance.customers - len(nodes)
    of_whom_idle = f", of whom {idle:,} order nothing" if idle else ""
    yield "Customers", f"{instance.customers:,}{of_whom_idle}"
    hours = (time_label(instance, ends[0, 0]) for ends in (instance.opens, instance.closes))
    yield "Depot", f"{instance.depot_id or 'node 0'}, open from {' to '.join(hours)}"
    names = instance.day_names or [f"day {day + 1}" for day in range(instance.days)]
    by_day = [f"{name}: {count:,}" for name, count in zip(names, needed.sum(axis=0))]
    yield "Visits", f"{needed.sum():,} in {count_label(instance.days, 'day')}"
    yield "Visits per day", listed(by_day, _MOST_DAYS)
    if not len(nodes):
        return
    yield from _loads(instance)
    unit = " min" if instance.clock_times or instance.distance is not None else ""
    yield "Typical visit", f"{np.median(instance.service[needed]):,.1f}{unit}"
    minutes, km = instance.travel[0, nodes], instance.km(0, nodes)
    length = "" if km is None else f" and {np.median(km):,.1f} km"
    longest = f"the longest takes {minutes.max():,.1f}{unit}"
    yield "Typical trip", f"{np.median(minutes):,.1f}{unit}{length} from the depot; {longest}"
    if km is not None and minutes.sum():
        yield "Speed", f"{km.sum() / minutes.sum() * 60:,.1f} km/h"
    else:
        yield "Speed", "not known, as there are no distances in km"
    if instance.rounding:
        yield "Rounding", instance.rounding
    if instance.max_vehicles:
        yield "Vehicles", f"at most {instance.max_vehicles:,}"
    if instance.rules:
        yield "Rules", rules_label(instance)


def _loads(instance: Instance) -> Iterator[tuple[str, str]]:
    """Yield the busiest day's total of each kind of load, beside what the vehicles carry."""
    drivers = range(len(instance.drivers)) or [None]
    for kind, busiest in enumerate(instance.loads.sum(axis=0).max(axis=0)):
        limits = sorted({instance.terms(driver).capacity[kind] for driver in drivers})
        carried = listed([amount_label(limit) for limit in limits if limit < math.inf])
        if busiest:
            total = amount_label(round(busiest, 2))
            yield (
                load_label(instance, kind).capitalize(),
                f"{total} on the busiest day; a vehicle carries {carried or 'any amount'}",
            )
