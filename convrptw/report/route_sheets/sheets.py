"""The rows of the route sheets, of the customer-to-driver list and of the orders left out.

A *table* is a list of rows, of which the first is the header; `csv_text` turns one into a file. A
*day sheet* has the rows of one *itinerary*, which is one driver's day. The workbook, the plan's
page and the GeoJSON file show the same day sheets, each with its own choice of columns. Route
sheets can be read back as a plan, so the words that the reader looks for come from
`formats/plans/plan_file.py`.

A customer's *details* are texts from the user's file, such as its name and address. A driver
*covers* at a stop whose usual driver is away. `shown_wait` and `shown_duration` are worked out from
clock times after those are rounded to the minute, so that a sheet's figures add up.
"""

import csv
import io
import operator
from collections.abc import Iterator, Mapping
from datetime import timedelta
from functools import partial
from itertools import chain
from typing import NamedTuple

from convrptw.analysis.records import grouped
from convrptw.formats.plans.plan_file import (
    ABSENT,
    COVERING,
    DEPARTURE,
    RETURN,
    TOTALS,
    detail_headings,
)
from convrptw.model.instance import Instance
from convrptw.model.labels import (
    clock_label,
    count_label,
    day_label,
    listed,
    span_label,
)
from convrptw.model.rules.choices import has_choices
from convrptw.model.solution import Solution
from convrptw.planning.attempts import Attempt
from convrptw.report.safe_text import as_text
from convrptw.report.timed_plan import (
    Itinerary,
    days_of,
    once_per_plan,
    short_day,
    shown_time,
    stops_by_visit,
    timed_plan,
)

Value = str | float | timedelta | None  # of a cell; a timedelta is shown as HH:MM
Row = list[Value]
Rows = list[Row]
Headings = list[str]
Record = dict[str, Value]  # a row's filled cells, by heading

PLAN_HEADINGS = ("driver", "day", "stop", "customer")  # these columns alone define the plan


class DaySheet(NamedTuple):
    """One driver's day: its departure, its stops and its return, or one row for an absence."""

    itinerary: Itinerary
    records: list[Record]
    summary: list[str]  # the day's totals and what its driver should know, in short sentences

    def rows(self, header: Headings) -> Rows:
        """Return the cells under these headings, without the header itself."""
        return [list(map(record.get, header)) for record in self.records]


@once_per_plan
def day_sheets(instance: Instance, solution: Solution) -> list[DaySheet]:
    """Return a sheet for each working day and each absence, by driver and then by day."""
    details = detail_headings(instance)
    sheets = []
    for itinerary in timed_plan(instance, solution).routes_and_absences:
        # The customer is the depot in each row that names no other.
        common = {
            "driver": _driver_cell(instance, itinerary.driver.name),
            "day": _day_cell(instance, itinerary.day),
            "customer": instance.depot_id or "depot",
        }
        records = [common | own for own in _route_records(instance, itinerary, details)]
        sheets.append(DaySheet(itinerary, records, list(_summary(instance, itinerary))))
    return sheets


def route_table(instance: Instance, solution: Solution) -> Rows:
    """Return the table with the stops of all drivers and days."""
    sheets = day_sheets(instance, solution)
    # `km` returns None if the instance has no distances. The last total, in km, is then left out.
    totals = TOTALS[:-1] if instance.km(0, 0) is None else TOTALS
    details = detail_headings(instance).values()
    header = [*PLAN_HEADINGS, *figure_headings(instance), *totals, *details]
    header += filled_headings(sheets, [COVERING])
    return [[*header], *(row for sheet in sheets for row in sheet.rows(header))]


def customer_table(instance: Instance, solution: Solution) -> Rows:
    """Return the table with a row for each customer and each driver that it sees.

    Where the instance has choices, the fourth column has the days on which that driver comes.
    """
    details = detail_headings(instance)
    table: Rows = [["customer", "driver", "visits", "days", *details.values()]]
    stops = sorted(stops_by_visit(instance, solution).values(), key=lambda stop: stop.node)
    for (node, name), own in grouped(stops, operator.attrgetter("node", "driver")).items():
        driver = _driver_cell(instance, name)
        texts = map(customer_details(instance, node).get, details)
        table.append([own[0].customer, driver, len(own), days_of(instance, own), *texts])
    if not has_choices(instance):
        for row in table:
            del row[3]
    return table


def left_out_rows(attempt: Attempt) -> Rows:
    """Return the table with a row for each order that the attempt does not serve."""
    instance = attempt.instance
    quantities = _load_headings(instance)[::2]  # without the headings for what is on board
    table: Rows = [["customer", "day", "opens", "closes", *quantities, "cause"]]
    for node, day in attempt.orders_left_out:
        name = instance.ids[node - 1]
        ends = instance.opens, instance.stated_closes
        window = (_time_cell(instance, end[node, day]) for end in ends)
        amounts = map(_number_cell, instance.loads[node, day])
        table.append([name, _day_cell(instance, day), *window, *amounts, attempt.left_out[name]])
    return table


def csv_text(table: Rows) -> str:
    """Return the text of a CSV file that a spreadsheet opens as it is meant."""
    rows = [[as_text(with_clock_text(value)) for value in row] for row in table]
    # Programs that read CSV guess the delimiter. If some row has at least half as many semicolons,
    # bars and tabs as it has commas between cells, all text is quoted to keep that guess right.
    # `str(row)` writes a tab as a backslash and a t.
    misleads = any(2 * sum(map(str(row).count, (";", "|", r"\t"))) >= len(row) - 1 for row in rows)
    text = io.StringIO()
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC if misleads else csv.QUOTE_MINIMAL)
    writer.writerows(rows)
    return "\ufeff" + text.getvalue()  # without this mark, Excel does not read the file as UTF-8


def with_clock_text(value: Value) -> Value:
    """Turn a clock time into text, for the formats that have no type for it."""
    return clock_label(value.total_seconds() / 60) if isinstance(value, timedelta) else value


def customer_details(instance: Instance, node: int) -> Mapping[str, str]:
    """Return the customer's name, address and so on, by their headings in the user's file."""
    return instance.details[node - 1] if instance.details else {}


def figure_headings(instance: Instance) -> Headings:
    """Return the headings of a stop's times and loads."""
    return ["opens", "closes", "arrival", "wait", "start", "departure", *_load_headings(instance)]


def filled_headings(sheets: list[DaySheet], headings: Headings) -> Headings:
    """Return those of the headings under which any of the sheets has something to show."""
    filled = {key for sheet in sheets for row in sheet.records for key in row if row[key]}
    return [heading for heading in headings if heading in filled]


def _load_headings(instance: Instance) -> Headings:
    """Return two headings for each kind of load: what is delivered, and what is then on board."""
    kinds = instance.loads.shape[2]
    names = instance.load_names or [f"kind {kind + 1}" for kind in range(kinds)]
    endings = [f" ({name})" for name in names] if kinds > 1 else [""]
    return [column + ending for ending in endings for column in ("quantity", "load")]


def _route_records(
    instance: Instance, itinerary: Itinerary, details: Mapping[str, str]
) -> Iterator[Record]:
    """Yield the departure, each stop, and the return with the day's totals; or else the absence.

    `details` maps each heading of the customers' details to the one that the sheets use.
    """
    if not itinerary.visits:
        yield {"stop": ABSENT}
        return
    time_cell = partial(_time_cell, instance)
    load_headings = _load_headings(instance)
    terms = itinerary.driver.terms  # its `ready` and `due` are the driver's working hours
    hours = {"opens": time_cell(terms.ready), "closes": time_cell(terms.due)}
    on_board = itinerary.loads  # by kind; the vehicle leaves with all that it delivers
    first_loads = dict(zip(load_headings[1::2], map(_number_cell, on_board)))
    yield {"stop": DEPARTURE, **hours, "departure": time_cell(itinerary.departure), **first_loads}

    deliveries = instance.loads[itinerary.nodes, itinerary.day].tolist()  # by stop and kind
    for number, (stop, delivered) in enumerate(zip(itinerary.visits, deliveries), start=1):
        on_board = tuple(map(operator.sub, on_board, delivered))
        amounts = chain(*zip(delivered, on_board))  # they alternate, as their headings do
        yield {
            "stop": number,
            "customer": stop.customer,
            "opens": time_cell(stop.opens),
            "closes": time_cell(stop.closes),
            "arrival": time_cell(stop.arrival),
            "wait": _number_cell(stop.shown_wait, 2),
            "start": time_cell(stop.start),
            "departure": time_cell(stop.departure),
            **dict(zip(load_headings, map(_number_cell, amounts))),
            **{details[key]: text for key, text in customer_details(instance, stop.node).items()},
            COVERING: stop.covering_for,
        }

    lengths = itinerary.travel_time, itinerary.shown_wait, itinerary.shown_duration
    km = None if itinerary.km is None else _number_cell(itinerary.km, 1)
    totals = dict(zip(TOTALS, [*map(time_cell, lengths), km]))
    yield {"stop": RETURN, **hours, "arrival": time_cell(itinerary.return_time), **totals}


def _summary(instance: Instance, itinerary: Itinerary) -> Iterator[str]:
    """Yield the sentences for `DaySheet.summary`."""
    if not (stops := itinerary.visits):
        return
    departure = itinerary.departure
    yield (
        f"Leave at {shown_time(instance, departure)}, "
        f"back at {shown_time(instance, itinerary.return_time)}, "
        f"shift {span_label(instance, itinerary.shown_duration)}."
    )
    km = "" if itinerary.km is None else f" ({itinerary.km:,.1f} km)"
    yield (
        f"{count_label(len(stops), 'stop')}, "
        f"travel {span_label(instance, itinerary.travel_time)}{km}, "
        f"waiting {span_label(instance, itinerary.shown_wait)}."
    )
    if stops[0].shown_wait >= 1:
        later = shown_time(instance, departure + stops[0].wait)
        yield f"Leaving at {later} avoids the wait at the first stop."
    if usual_drivers := [stop.covering_for for stop in stops if stop.covering_for]:
        names = listed(list(dict.fromkeys(usual_drivers)))
        yield f"Covering for {names} at {count_label(len(usual_drivers), 'stop')}."


def _day_cell(instance: Instance, day: int) -> Value:
    """Return the day's name or number. If names repeat, a reader needs both to tell the days."""
    names = [name.casefold() for name in instance.day_names or ()]
    return short_day(instance, day) if len(set(names)) == len(names) else day_label(instance, day)


def _driver_cell(instance: Instance, name: str) -> Value:
    """Return a driver's number as a number. A roster's names, and those like 007, stay text."""
    is_number = name.isdecimal() and len(name) < 10 and str(int(name)) == name
    return int(name) if is_number and not instance.drivers else name


def _time_cell(instance: Instance, time: float) -> Value:
    return timedelta(minutes=round(time)) if instance.clock_times else _number_cell(time, 2)


def _number_cell(value: float, decimals: int = 6) -> Value:
    """Round a number, and drop the ".0" of a whole one."""
    number = round(float(value), decimals)
    return int(number) if number.is_integer() else number
