"""Reads a plan from a JSON file: a solution, or an attempt that leaves customers out.

The plan may have been made for another instance. Its customers are matched by id, its drivers by
`plans/staffing.py`, and its days by name or in order. What cannot be matched is left out, and is
listed in the `PlanFile`. `top` is the file's outermost object, a *row* is one driver's object, and
`node_of` has the instance's node for each customer's id.

A `PlanFile` has a message in `strangers` for each visit whose customer or day the instance lacks,
and one in `conflicts` for each driver who is not on the roster. `departed` has the unknown
customers' ids. On a `JsonValue`, `refuse` and `expected` raise an error that names the value's
place in the file, and `among` picks the values of those keys that an object has.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from convrptw.errors import InputError
from convrptw.formats import log
from convrptw.formats.json.document import ATTEMPT_FORMAT, SOLUTION_FORMATS, parse_document
from convrptw.formats.json.values import JsonFields, JsonValue, NumberOf, unique_ids
from convrptw.formats.plans.made_for import MADE_FOR_KEYS, read_made_for
from convrptw.formats.plans.plan_file import PlanFile
from convrptw.formats.plans.staffing import staffed
from convrptw.formats.text import FilePath, read_text
from convrptw.model.instance import Instance
from convrptw.model.labels import count_label
from convrptw.model.solution import Solution, Times
from convrptw.model.timetable import schedules
from convrptw.model.tolerances import SLACK
from convrptw.model.translation import earlier_days, on_days

_TOTALS = ("objective", "vehicles", "travel_time")
_KEYS_OF_VERSION_2 = ("exceptions", "absences", "made_for")
_ROW_KEYS_OF_VERSION_2 = ("id", "departures", "starts")
_KNOWN_DRIVER = "one of the plan's drivers"

_Week = list[list[JsonValue]]  # one driver's stops, by day of the file


def read_solution(instance: Instance, path: FilePath) -> Solution:
    """Read a plan, valid or not. Refuse it if the instance lacks a customer or driver of it."""
    plan = parse_solution(instance, read_text(path), str(path))
    for mismatch in plan.strangers + plan.conflicts:
        raise InputError(mismatch)
    return plan.solution


def parse_solution(instance: Instance, text: str, source: str) -> PlanFile:
    """Read a file's text. Idle drivers stay, so that messages number drivers as the file does."""
    top, rows = _checked_layout(text, source)
    totals = {value.place: value.number() for value in top.among(*_TOTALS)}
    length = len(rows[0]["routes"].items()) if rows else instance.days
    weeks = [[route.items() for route in row["routes"].items(length, "day")] for row in rows]
    file_days = _file_days(instance, length, source)
    node_of = {customer: node for node, customer in enumerate(instance.ids, start=1)}
    plan = _matched_routes(instance, weeks, file_days, node_of)

    # This only notes faulty or repeated ids, and the next line raises them as one error.
    unique_ids(row["id"] for row in rows if "id" in row)
    top.owner.problems.stop_if_any()
    names = [row["id"].identifier() if "id" in row else None for row in rows]
    plan = staffed(instance, plan, names, source)
    driver_of = {name or str(k + 1): plan.solution.driver_ids[k] for k, name in enumerate(names)}
    solution = replace(plan.solution, **top.read(consistent=JsonValue.flag))
    solution = _with_cover(solution, top, node_of, driver_of, file_days, length)

    if any(row.among("departures", "starts") for row in rows):
        times = tuple(
            on_days(_times(row, week, node_of), file_days) for row, week in zip(rows, weeks)
        )
        if instance.schedule == "flexible":
            solution = replace(solution, times=times)
        elif not _are_earliest(instance, solution, times):
            log.warning(
                "%s: its departures and starts are not used, as the instance's schedule is "
                "earliest; instance.schedule=flexible would use them",
                source,
            )
    # The stated total can be compared with the routes only if the file has as many days.
    travel_time = totals.get("travel_time") if length == instance.days else None
    return replace(plan, solution=solution, travel_time=travel_time)


def _checked_layout(text: str, source: str) -> tuple[JsonFields, list[JsonFields]]:
    """Check the file's keys and its version. Return its outermost object and its rows."""
    is_attempt = f'"{ATTEMPT_FORMAT}"' in text
    formats = (*SOLUTION_FORMATS, ATTEMPT_FORMAT) if is_attempt else SOLUTION_FORMATS
    summary_keys = ("feasible", "left_out") if is_attempt else _TOTALS
    document = parse_document(text, source, *formats)
    top = document.fields(("format", "drivers"), ("consistent", *summary_keys, *_KEYS_OF_VERSION_2))
    for record in top.among("made_for"):
        record.fields((), MADE_FOR_KEYS)
    rows = [entry.fields(["routes"], _ROW_KEYS_OF_VERSION_2) for entry in top["drivers"].items()]
    if top["format"].raw == formats[0]:
        for fields in (*rows, top):
            fields.refuse_any(*_ROW_KEYS_OF_VERSION_2, *_KEYS_OF_VERSION_2, needing=formats[1])
    return top, rows


def _file_days(instance: Instance, length: int, source: str) -> list[int]:
    """For each day of the instance, find its index in a file whose weeks have `length` days.

    The index is `length` or more if the file lacks the day.
    """
    in_order = list(range(instance.days))
    if length == instance.days:
        return in_order
    names = read_made_for(source).get("day_names")
    days = earlier_days(instance, length, list(map(str, names)) if isinstance(names, list) else ())
    log.warning(
        "%s has %s and %s has %d, so they are matched %s",
        source,
        count_label(length, "day"),
        instance.name,
        instance.days,
        "in order, from the first" if days == in_order else "by name",
    )
    return days


def _matched_routes(
    instance: Instance, weeks: list[_Week], file_days: list[int], node_of: NumberOf
) -> PlanFile:
    """Turn the stops into routes of the instance's nodes, and list those that do not fit."""
    strangers = [
        stop.message(f"{instance.name} lacks this day")
        for week in weeks
        for day, stops in enumerate(week)
        if day not in file_days
        for stop in stops
    ]
    departed = []

    def known_nodes(stops: list[JsonValue]) -> Iterator[int]:
        for stop in stops:
            if (customer := stop.identifier()) in node_of:
                yield node_of[customer]
            else:
                strangers.append(stop.message(f"{instance.name} has no customer {customer!r}"))
                departed.append(customer)

    routes = tuple(
        tuple(tuple(known_nodes(stops)) for stops in on_days(week, file_days)) for week in weeks
    )
    return PlanFile(
        Solution(routes), strangers=tuple(strangers), departed=tuple(dict.fromkeys(departed))
    )


def _with_cover(
    solution: Solution,
    top: JsonFields,
    node_of: NumberOf,
    driver_of: NumberOf,
    file_days: list[int],
    length: int,
) -> Solution:
    """Add the file's exceptions and absences, apart from those of unknown customers and days.

    An exception is a visit that another driver covers for the customer's usual one. `driver_of`
    has the drivers' ids by what the file calls them, and `length` is the file's number of days.
    """

    def entries(key: str, *entry_keys: str) -> Iterator[tuple[int | None, JsonFields]]:
        """Yield each entry's day in the instance, or None if that lacks it, and the entry."""
        for value in top[key].items() if key in top else ():
            entry = value.fields(("day", *entry_keys))
            if (day := entry["day"].count() - 1) >= length:
                entry["day"].expected(f"a day from 1 to {length}")
            yield file_days.index(day) if day in file_days else None, entry

    exceptions = {
        (node, day): entry["usual_driver"].look_up(driver_of, _KNOWN_DRIVER)
        for day, entry in entries("exceptions", "customer", "usual_driver")
        if (node := node_of.get(entry["customer"].identifier())) and day is not None
    }
    absences = [
        (entry["driver"].look_up(driver_of, _KNOWN_DRIVER), day)
        for day, entry in entries("absences", "driver")
        if day is not None
    ]
    return replace(
        solution,
        # A file with exceptions says "consistent": false, but the rule holds for all other visits.
        consistent=solution.consistent or any(listed.raw for listed in top.among("exceptions")),
        exceptions=exceptions,
        absences=tuple(dict.fromkeys(absences)),
    )


def _times(row: JsonFields, week: _Week, node_of: NumberOf) -> list[Times]:
    """Read a driver's departure and starts of service on each day, without unknown customers'."""
    if not any(week):
        return [()] * len(week)
    row = row.owner.fields(("routes", "departures", "starts"), ["id"])  # it needs both times
    departures, starts = (row[key].items(len(week), "day") for key in ("departures", "starts"))
    times = []
    for stops, departure, day_starts in zip(week, departures, starts):
        visits = zip(stops, day_starts.items(len(stops), "visit"))
        kept = [start.number() for stop, start in visits if stop.identifier() in node_of]
        times.append((departure.number(), *kept) if kept else ())
    return times


def _are_earliest(instance: Instance, solution: Solution, times: tuple) -> bool:
    """Tell whether the times, by row and day, are those that the `earliest` schedule gives."""
    if instance.drivers and max(solution.driver_ids) >= len(instance.drivers):
        return False  # a driver who is not on the roster has no hours to go by
    timetable = schedules(instance, solution)
    earliest = [time for week in timetable for day in week for time in day.times]
    stated = [time for week in times for day in week for time in day]
    return np.allclose(stated, earliest, rtol=0, atol=SLACK)
