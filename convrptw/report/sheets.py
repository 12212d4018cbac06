"""Route sheets and the customer-to-driver list, as rows and as CSV text."""

import csv
import io
from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import timedelta
from functools import partial

import numpy as np

from convrptw.formats.plan_file import DEPARTURE, RETURN, TOTALS
from convrptw.model.instance import Instance, Terms
from convrptw.model.labels import day_label, driver_labels, time_label
from convrptw.model.schedule import Schedule
from convrptw.model.solution import Solution
from convrptw.model.timetable import schedules
from convrptw.report.cells import as_text
from convrptw.solvers.attempts import Attempt

Value = str | float | timedelta | None  # a timedelta is a clock time
Row = list[Value]

CUSTOMER_HEADER: Row = ["customer", "driver", "visits"]


def route_header(instance: Instance) -> Row:
    return [
        *("driver", "day", "stop", "customer", "opens", "closes"),
        *("arrival", "wait", "start", "departure"),
        *(f"{column}{kind}" for kind in _kinds(instance) for column in ("quantity", "load")),
        *(TOTALS if instance.rules else ()),
    ]


def route_rows(instance: Instance, solution: Solution) -> dict[int | str, list[list[Row]]]:
    """For each working driver, the rows of each working day."""
    days, names = _day_cells(instance), _driver_cells(instance, solution)
    return {
        name: [
            [[name, days[day], *row] for row in _stops(instance, instance.terms(id_), trip, day)]
            for day, trip in enumerate(week)
            if trip.visits
        ]
        for name, id_, week in zip(names, solution.driver_ids, schedules(instance, solution))
        if any(trip.visits for trip in week)
    }


def customer_rows(instance: Instance, solution: Solution) -> list[Row]:
    """One row per customer with orders; without the one-driver rule, one per driver it sees."""
    visits: dict[tuple[int, int], int] = defaultdict(int)
    for row, week in enumerate(solution.routes):
        for node in (node for route in week for node in route):
            visits[node, row] += 1
    names = _driver_cells(instance, solution)
    return [[instance.ids[node - 1], names[row], n] for (node, row), n in sorted(visits.items())]


def left_out_rows(attempt: Attempt) -> list[Row]:
    """A header, and a row for each order that the attempt does not serve."""
    instance, days = attempt.instance, _day_cells(attempt.instance)
    quantities = [f"quantity{kind}" for kind in _kinds(instance)]
    rows: list[Row] = [["customer", "day", "opens", "closes", *quantities, "cause"]]
    for node, day in attempt.orders_left_out:
        name, window = instance.ids[node - 1], (instance.opens, instance.closes)
        times = (_time_cell(instance, end[node, day]) for end in window)
        amounts = map(_short, instance.loads[node, day])
        rows.append([name, days[day], *times, *amounts, attempt.left_out[name]])
    return rows


def csv_text(instance: Instance, rows: Iterable[Row]) -> str:
    def shown(value: Value) -> Value:
        if isinstance(value, timedelta):
            return time_label(instance, value.total_seconds() / 60)
        return as_text(value)

    text = io.StringIO()
    csv.writer(text).writerows(map(shown, row) for row in rows)
    return "\ufeff" + text.getvalue()  # without this mark, Excel takes the file for a code page


def _day_cells(instance: Instance) -> list[Value]:
    """Each day must be told from the others when the sheet is read back as a plan."""
    names = instance.day_names
    if not names:
        return list(range(1, instance.days + 1))
    if len({name.casefold() for name in names}) == len(names):
        return list(names)
    return [day_label(instance, day) for day in range(instance.days)]


def _driver_cells(instance: Instance, solution: Solution) -> list[int | str]:
    """A name stays text, unless it is the number of its row."""
    names = enumerate(driver_labels(instance, solution), start=1)
    return [row if name == str(row) else name for row, name in names]


def _kinds(instance: Instance) -> list[str]:
    """What tells apart the headings of the kinds of load."""
    kinds = instance.loads.shape[2]
    names = instance.load_names or [f"kind {kind + 1}" for kind in range(kinds)]
    return [f" ({name})" for name in names] if kinds > 1 else [""]


def _stops(instance: Instance, terms: Terms, trip: Schedule, day: int) -> Iterator[Row]:
    """`load` is what is on board on leaving. The day's totals stand in the row of the return."""
    at = partial(_time_cell, instance)
    name, hours = instance.depot_id or "depot", (at(terms.ready), at(terms.due))
    loads = [cell for load in trip.loads for cell in (None, _short(load))]
    no_totals: Row = [None] * len(TOTALS) if instance.rules else []
    yield [DEPARTURE, name, *hours, None, None, None, at(trip.departure), *loads, *no_totals]
    on_board, waits = np.array(trip.loads), 0.0
    for stop, visit in enumerate(trip.visits, start=1):
        order = visit.node, day
        wait = round(visit.start) - round(visit.arrival) if instance.clock_times else visit.wait
        on_board, waits = on_board - instance.loads[order], waits + wait
        yield [
            *(stop, instance.ids[visit.node - 1]),
            *(at(instance.opens[order]), at(instance.closes[order])),
            *(at(visit.arrival), _short(wait, 2), at(visit.start), at(visit.departure)),
            *(_short(cell) for pair in zip(instance.loads[order], on_board) for cell in pair),
            *no_totals,
        ]
    shift = (
        round(trip.return_time) - round(trip.departure) if instance.clock_times else trip.duration
    )
    totals = map(at, (trip.travel_time, waits, shift) if instance.rules else ())
    yield [RETURN, name, *hours, at(trip.return_time), *[None] * (3 + len(loads)), *totals]


def _time_cell(instance: Instance, time: float) -> Value:
    return timedelta(minutes=round(time)) if instance.clock_times else _short(time, 2)


def _short(value: float, decimals: int = 6) -> float:
    number = round(float(value), decimals)
    return int(number) if number.is_integer() else number
