"""Prints the outcome of `convrptw inspect`: how a file is read, and what it needs.

`formats.inspection` reads the file *as given*, with the user's settings, and *mended*, with the
suggested settings added. The output is a list of *blocks*, each a list of lines, with blank lines
between them: the sheets, the totals, the messages, and last what the user should do next.

Each of the two is a `Reading`. It has an `instance` or else an `error`, the `messages` that were
logged, a description of the `sheets`, and in `applied` the suggested settings that it used.
"""

import logging
import math
import shlex
import textwrap
from collections.abc import Iterator, Sequence

import numpy as np
from rich.cells import cell_len, set_cell_size

from convrptw.formats.inspection import Reading
from convrptw.formats.tables.cells.words import unique
from convrptw.formats.tables.instance.visit_patterns import described_choices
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
from convrptw.report.terminal.text_blocks import Block, bullet_list, print_blocks

_MOST_COLUMNS = 60  # of one table
_MOST_DAYS = 31  # in the list of visits per day
_MOST_LINES = 30  # of a list of problems
_WIDEST_CELL = 36
_SHIFT_KEY = MaxDuration.key  # the setting that limits a shift's length

_Totals = Iterator[tuple[str, str]]  # each is a label and its figures

_CORRECTIONS = f"""\
To correct the reading, add settings. Each begins with `instance.`:
  columns.KEY=HEADING  what a column holds; `none` says that there is no such column. The keys are
                       id, latitude, longitude, position (both), x, y, ready, due, window (both),
                       service, day, period (week or month), quantity, active or skip (yes and no),
                       frequency (visits a week), allowed (drivers), max_drivers, and for trips
                       origin, destination and travel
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
    blocks = list(map(_sheet, shown.sheets))
    if shown is not as_given:
        blocks.insert(0, [f"{path} is shown as it is read WITH the settings suggested below."])
    if shown.instance:
        blocks.append(["Totals", *_aligned(*_totals(shown.instance))])
    for title, is_warning in (("Remarks", False), ("Warnings", True)):
        records = (r for r in shown.messages if (r.levelno >= logging.WARNING) == is_warning)
        blocks.append(bullet_list(title, unique(record.getMessage() for record in records)))
    if shown.sheets:
        blocks.append([_CORRECTIONS])
    blocks.append(_shortened_list(bullet_list("No plan can serve it, because", unique(obstacles))))

    suggested = mended.applied.values()
    if suggested:
        needs = "can be read, but probably needs" if as_given.instance else "cannot be read without"
        lines = [f"{path} {needs} these settings. Check each, and replace any example:"]
        for suggestion in suggested:
            reason = textwrap.wrap(suggestion.reason, 94)
            lines += [f"  {suggestion}", *(f"      {line}" for line in reason)]
        blocks.append(lines)
    arguments = " ".join([shlex.quote(path), *settings, *map(str, suggested)])
    if mended.error:
        problems = _shortened_list(str(mended.error).split("\n"))
        blocks += [
            [f"{'Even with them, it' if suggested else path} cannot be read:", *problems],
            ["When that is mended:", f"  convrptw inspect {arguments}"],
        ]
    else:
        # A planner's times are real minutes, in which drivers are paid to wait. A benchmark's
        # published results count travel alone.
        cost = ""
        if mended.instance and mended.instance.clock_times:
            cost = " time_cost=1"
            # Under `earliest`, every van leaves when the depot opens, and then has to wait.
            is_given = any(word.startswith("instance.schedule=") for word in settings)
            if mended.instance.schedule != "flexible" and not is_given:
                arguments += " instance.schedule=flexible"
        run = f"  convrptw solver=lns{cost} instance=file instance.path={arguments}"
        blocks.append(["When that is mended:" if obstacles else "To solve it:", run])
    # Texts of several lines are split, because a line break would be printed as an escape.
    print_blocks(*("\n".join(block).split("\n") for block in blocks if block))


def _shortened_list(lines: Block) -> Block:
    rest = lines[_MOST_LINES:]
    return [*lines[:_MOST_LINES], f"  and {len(rest):,} more"] if rest else lines


def _sheet(sheet: SheetReading) -> Block:
    """Return a sheet's role, and a table with a row for each of its columns.

    Beyond `_MOST_COLUMNS`, only the unused columns are listed, so that none is ignored unnoticed.
    """
    block = [f"{sheet.source}: {sheet.role}"]
    rows = [
        # A column's fields are its letter, heading, example, meaning and unit.
        [_shortened(printable(text)) for text in column]
        for position, column in enumerate(sheet.columns)
        if position < _MOST_COLUMNS or column.meaning == NOT_USED
    ]
    if rows:
        block += _aligned(["", "heading", "example", "taken for", "unit"], *rows)
    if more := len(sheet.columns) - len(rows):
        block.append(f"  and {count_label(more, 'more column')}")
    return block


def _shortened(text: str) -> str:
    return text if len(text) <= _WIDEST_CELL else f"{text[: _WIDEST_CELL - 3]}..."


def _aligned(*rows: Sequence[str]) -> Block:
    """Pad the cells into columns, by their width on a terminal, where some letters take two."""
    widths = [max(map(cell_len, column)) for column in zip(*rows)]
    return [f"  {'  '.join(map(set_cell_size, row, widths))}".rstrip() for row in rows]


def _totals(instance: Instance) -> _Totals:
    """Yield labels and figures by which the user can tell whether the file was understood."""
    needed = instance.needs_visit
    possible = instance.possible_visits
    nodes = np.flatnonzero(possible.any(axis=1))
    idle = instance.customers - len(nodes)
    of_whom_idle = f", of whom {idle:,} order nothing" if idle else ""
    yield "Customers", f"{instance.customers:,}{of_whom_idle}"
    # Index [0, 0] is the depot on the first day.
    hours = (time_label(instance, ends[0, 0]) for ends in (instance.opens, instance.closes))
    yield "Depot", f"{instance.depot_id or 'node 0'}, open from {' to '.join(hours)}"
    names = instance.day_names or [f"day {day + 1}" for day in range(instance.days)]
    # By node, the fewest and the most visits. They differ if its patterns differ in length.
    counts = np.array([needed.sum(axis=1)] * 2)
    for node, patterns in instance.day_choices.items():
        lengths = patterns.sum(axis=1)
        counts[:, node] = lengths.min(), lengths.max()
    yield "Visits", f"{_range(*counts.sum(axis=1))} in {count_label(instance.days, 'day')}"
    ranges = map(_range, needed.sum(axis=0), possible.sum(axis=0))
    by_day = [f"{name}: {count}" for name, count in zip(names, ranges)]
    yield "Visits per day", listed(by_day, _MOST_DAYS)
    for choice in _shortened_list(described_choices(instance)):
        yield "Choice of days", choice
    if not len(nodes):
        return
    yield from _loads(instance)
    # Times are known to be minutes only with clock times or with distances in km.
    unit = " min" if instance.clock_times or instance.distance is not None else ""
    yield "Typical visit", f"{np.median(instance.service[possible]):,.1f}{unit}"
    minutes = instance.travel[0, nodes]
    km = instance.km(0, nodes)
    length = "" if km is None else f" and {np.median(km):,.1f} km"
    longest = f"the longest takes {minutes.max():,.1f}{unit}"
    yield "Typical trip", f"{np.median(minutes):,.1f}{unit}{length} from the depot; {longest}"
    if km is not None and minutes.sum():
        yield "Speed", f"{km.sum() / minutes.sum() * 60:,.1f} km/h"
    else:
        yield "Speed", "not known, as there are no distances in km"
    if instance.rounding:  # how travel times were worked out from the coordinates
        yield "Rounding", instance.rounding
    if instance.max_vehicles:
        yield "Vehicles", f"at most {instance.max_vehicles:,}"
    if instance.rules:
        yield "Rules", rules_label(instance)


def _range(fewest: int, most: int) -> str:
    return f"{most:,}" if fewest == most else f"{fewest:,} to {most:,}"


def _loads(instance: Instance) -> _Totals:
    """Yield the busiest day's total of each kind of load, beside what the vehicles carry."""
    # `terms` gives the limits of a driver on the roster, or for None those of the instance.
    drivers = range(len(instance.drivers)) or [None]
    for kind, busiest in enumerate(instance.loads.sum(axis=0).max(axis=0)):
        limits = {instance.terms(driver).capacity[kind] for driver in drivers} - {math.inf}
        carried = listed(list(map(amount_label, sorted(limits))))
        if busiest:
            total = f"{'up to ' if instance.day_choices else ''}{amount_label(round(busiest, 2))}"
            yield (
                load_label(instance, kind).capitalize(),
                f"{total} on the busiest day; a vehicle carries {carried or 'any amount'}",
            )
