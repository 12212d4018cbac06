"""Route sheets and the customer-to-driver list, as rows and as CSV text."""

import csv
import io
from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import timedelta

from convrptw.formats.plan_file import DEPARTURE, RETURN
from convrptw.model.instance import Instance
from convrptw.model.labels import day_label, time_label
from convrptw.model.schedule import earliest_schedule
from convrptw.model.solution import Route, Solution
from convrptw.report.cells import as_text

Value = str | float | timedelta | None  # a timedelta is a clock time
Row = list[Value]

ROUTE_HEADER: Row = [
    *("driver", "day", "stop", "customer", "opens", "closes"),
    *("arrival", "wait", "start", "departure", "quantity", "load"),
]
CUSTOMER_HEADER: Row = ["customer", "driver", "visits"]


def route_rows(instance: Instance, solution: Solution) -> dict[int, list[list[Row]]]:
    """For each working driver, the rows of each working day."""
    days = _day_cells(instance)
    return {
        driver: [
            [[driver, days[day], *row] for row in _stops(instance, route, day)]
            for day, route in enumerate(week)
            if route
        ]
        for driver, week in enumerate(solution.routes, start=1)
        if any(week)
    }


def customer_rows(instance: Instance, solution: Solution) -> list[Row]:
    """One row per customer with orders; without the one-driver rule, one per driver it sees."""
    visits: dict[tuple[int, int], int] = defaultdict(int)
    for driver, week in enumerate(solution.routes, start=1):
        for node in (node for route in week for node in route):
            visits[node, driver] += 1
    return [[instance.ids[node - 1], driver, n] for (node, driver), n in sorted(visits.items())]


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


def _stops(instance: Instance, route: Route, day: int) -> Iterator[Row]:
    """`load` is what is on board on leaving."""

    def at(time: float) -> Value:
        return timedelta(minutes=round(time)) if instance.clock_times else _short(time, 2)

    schedule = earliest_schedule(instance, route, day)
    depot: Row = [instance.depot_id or "depot", at(instance.ready[0]), at(instance.due[0])]
    yield [DEPARTURE, *depot, None, None, None, at(instance.ready[0]), None, _short(schedule.load)]
    for stop, visit in enumerate(schedule.visits, start=1):
        node = visit.node
        wait = round(visit.start) - round(visit.arrival) if instance.clock_times else visit.wait
        yield [
            *(stop, instance.ids[node - 1], at(instance.ready[node]), at(instance.due[node])),
            *(at(visit.arrival), _short(wait, 2), at(visit.start), at(visit.departure)),
            *(_short(instance.demand[node, day]), _short(schedule.load - visit.load)),
        ]
    yield [RETURN, *depot, at(schedule.return_time), None, None, None, None, None]


def _short(value: float, decimals: int = 6) -> float:
    number = round(float(value), decimals)
    return int(number) if number.is_integer() else number
