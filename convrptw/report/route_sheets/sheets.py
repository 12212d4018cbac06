"""Route sheets and the customer-to-driver list, as rows and as CSV text."""

import csv
import io
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from datetime import timedelta
from functools import partial

from convrptw.formats.plan_file import ABSENT, COVERING, DEPARTURE, RETURN, TOTALS, detail_headings
from convrptw.model.instance import Instance
from convrptw.model.labels import clock_label, day_label, driver_labels
from convrptw.model.solution import Solution
from convrptw.planning.attempts import Attempt
from convrptw.report.cells import as_text
from convrptw.report.route_sheets.itineraries import Itinerary, itineraries

Value = str | float | timedelta | None  # a timedelta is a clock time
Row = list[Value]
Record = dict[str, Value]  # a row's filled cells, by heading

KEYS = ("driver", "day", "stop", "customer")
TIMES = ("opens", "closes", "arrival", "wait", "start", "departure")


def route_table(instance: Instance, solution: Solution) -> list[Row]:
    """A header, and the stops of all drivers and days."""
    days, details = itineraries(instance, solution), detail_headings(instance)
    totals = TOTALS[:-1] if instance.km(0, 0) is None else TOTALS
    header = [*KEYS, *TIMES, *load_headings(instance), *totals, *details.values()]
    header += [COVERING] if any(day.covering for day in days) else []
    found = (record for day in days for record in records(instance, day, details))
    return [[*header], *([record.get(heading) for heading in header] for record in found)]


def records(instance: Instance, itinerary: Itinerary, details: Mapping[str, str]) -> list[Record]:
    """The rows of one day. `details` is `detail_headings(instance)`."""
    if not itinerary.records:
        itinerary.records.extend(_records(instance, itinerary, details))
    return itinerary.records


def _records(
    instance: Instance, itinerary: Itinerary, details: Mapping[str, str]
) -> Iterator[Record]:
    driver, day = _driver_cell(instance, itinerary.driver), _day_cells(instance)[itinerary.day]
    common: Record = {"driver": driver, "day": day, "customer": instance.depot_id or "depot"}
    if itinerary.absent:
        yield common | {"stop": ABSENT}
    if itinerary.trip.visits:
        yield from (common | record for record in _stops(instance, itinerary, details))


def customer_table(instance: Instance, solution: Solution) -> list[Row]:
    """A header, and a row for each customer and each driver that it sees."""
    visits = Counter(
        (node, row) for row, week in enumerate(solution.routes) for route in week for node in route
    )
    names = [_driver_cell(instance, name) for name in driver_labels(instance, solution)]
    details = detail_headings(instance)
    rows: list[Row] = [["customer", "driver", "visits", *details.values()]]
    for (node, row), count in sorted(visits.items()):
        texts = map(customer_details(instance, node).get, details)
        rows.append([instance.ids[node - 1], names[row], count, *texts])
    return rows


def left_out_rows(attempt: Attempt) -> list[Row]:
    """A header, and a row for each order that the attempt does not serve."""
    instance, days = attempt.instance, _day_cells(attempt.instance)
    quantities = load_headings(instance)[::2]
    rows: list[Row] = [["customer", "day", "opens", "closes", *quantities, "cause"]]
    for node, day in attempt.orders_left_out:
        name, window = instance.ids[node - 1], (instance.opens, instance.closes)
        times = (_time_cell(instance, end[node, day]) for end in window)
        amounts = map(_short, instance.loads[node, day])
        rows.append([name, days[day], *times, *amounts, attempt.left_out[name]])
    return rows


def csv_text(rows: Iterable[Row]) -> str:
    cells = [[as_text(plain(value)) for value in row] for row in rows]
    # Unless they are in quotes, so many of these would pass for the file's delimiter.
    misleads = any(2 * sum(map(str(row).count, (";", "|", r"\t"))) >= len(row) - 1 for row in cells)
    text = io.StringIO()
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC if misleads else csv.QUOTE_MINIMAL)
    writer.writerows(cells)
    return "\ufeff" + text.getvalue()  # without this mark, Excel takes the file for a code page


def plain(value: Value) -> str | float | None:
    """With a clock time as text."""
    if isinstance(value, timedelta):
        return clock_label(value.total_seconds() / 60)
    return value


def customer_details(instance: Instance, node: int) -> Mapping[str, str]:
    return instance.details[node - 1] if instance.details else {}


def load_headings(instance: Instance) -> list[str]:
    """A quantity and a load for each kind."""
    kinds = instance.loads.shape[2]
    names = instance.load_names or [f"kind {kind + 1}" for kind in range(kinds)]
    endings = [f" ({name})" for name in names] if kinds > 1 else [""]
    return [column + ending for ending in endings for column in ("quantity", "load")]


def _day_cells(instance: Instance) -> list[Value]:
    """Each day must be told from the others when the sheet is read back as a plan."""
    names = instance.day_names
    if not names:
        return list(range(1, instance.days + 1))
    if len({name.casefold() for name in names}) == len(names):
        return list(names)
    return [day_label(instance, day) for day in range(instance.days)]


def _driver_cell(instance: Instance, name: str) -> int | str:
    is_number = name.isdecimal() and len(name) < 10 and str(int(name)) == name
    return int(name) if is_number and not instance.drivers else name


def _stops(
    instance: Instance, itinerary: Itinerary, details: Mapping[str, str]
) -> Iterator[Record]:
    """`load` is what is on board on leaving. The day's totals stand in the row of the return."""
    at, trip, loads = partial(_time_cell, instance), itinerary.trip, load_headings(instance)
    hours: Record = {"opens": at(itinerary.terms.ready), "closes": at(itinerary.terms.due)}
    on_board, day = list(trip.loads), itinerary.day
    nodes = [visit.node for visit in trip.visits]
    known = (
        each[nodes, day].tolist() for each in (instance.opens, instance.closes, instance.loads)
    )
    leaving = dict(zip(loads[1::2], map(_short, on_board)))
    yield {"stop": DEPARTURE, **hours, "departure": at(trip.departure), **leaving}
    calls = zip(trip.visits, itinerary.waits, *known)
    for stop, (visit, wait, opens, closes, delivered) in enumerate(calls, start=1):
        on_board = [load - amount for load, amount in zip(on_board, delivered)]
        times = (
            *(at(opens), at(closes), at(visit.arrival)),
            *(_short(wait, 2), at(visit.start), at(visit.departure)),
        )
        amounts = (_short(cell) for pair in zip(delivered, on_board) for cell in pair)
        yield {
            "stop": stop,
            "customer": instance.ids[visit.node - 1],
            **dict(zip(TIMES, times)),
            **dict(zip(loads, amounts)),
            **{details[key]: text for key, text in customer_details(instance, visit.node).items()},
            COVERING: itinerary.covering.get(visit.node),
        }
    totals = [*map(at, (trip.travel_time, sum(itinerary.waits), itinerary.shift))]
    totals += [] if itinerary.km is None else [_short(itinerary.km, 1)]
    yield {"stop": RETURN, **hours, "arrival": at(trip.return_time), **dict(zip(TOTALS, totals))}


def _time_cell(instance: Instance, time: float) -> Value:
    return timedelta(minutes=round(time)) if instance.clock_times else _short(time, 2)


def _short(value: float, decimals: int = 6) -> float:
    number = round(float(value), decimals)
    return int(number) if number.is_integer() else number
