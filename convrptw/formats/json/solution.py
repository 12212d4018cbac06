"""Plans as JSON."""

import logging
import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from convrptw.errors import InputError
from convrptw.formats.json.cover import COVER_KEYS, cover_entries, with_cover_entries
from convrptw.formats.json.document import (
    SOLUTION_FORMATS,
    parse_document,
    plain,
    plain_list,
    require_version_2,
    write_document,
)
from convrptw.formats.json.parts import unique_ids
from convrptw.formats.json.values import JsonValue
from convrptw.formats.made_for import MADE_FOR_KEYS, made_for, read_made_for
from convrptw.formats.plan_file import PlanFile
from convrptw.formats.problems import Problems
from convrptw.formats.staffing import staffed
from convrptw.formats.text import read_text
from convrptw.model.instance import Instance
from convrptw.model.labels import count_label, driver_labels, labels_by_id
from convrptw.model.solution import Solution, Times
from convrptw.model.timetable import schedules
from convrptw.model.tolerances import SLACK
from convrptw.model.translation import earlier_days

_log = logging.getLogger(__name__)

ATTEMPT_FORMAT = "convrptw-attempt/1"  # a plan that leaves customers out
_TOTALS = ("objective", "vehicles", "travel_time")
_MOST_IDLE_ROWS = 20  # beyond that, numbers such as 101 and 102 are written as names
_TIMES = ("departures", "starts")
_OF_VERSION_2 = (*COVER_KEYS, "made_for")


def read_solution(instance: Instance, path: str | Path) -> Solution:
    """The plan as written, valid or not, but with none of its customers or drivers unknown."""
    plan = parse_solution(instance, read_text(path), str(path))
    for unknown in (*plan.strangers, *plan.conflicts):
        raise InputError(unknown)
    return plan.solution


def parse_solution(instance: Instance, text: str, source: str) -> PlanFile:
    is_attempt = f'"{ATTEMPT_FORMAT}"' in text
    document = parse_document(text, source, (*SOLUTION_FORMATS, *[ATTEMPT_FORMAT] * is_attempt))
    stated_too = ("feasible", "left_out") if is_attempt else _TOTALS
    top = document.fields(("format", "drivers"), ("consistent", *stated_too, *_OF_VERSION_2))
    if "made_for" in top:
        top["made_for"].fields((), MADE_FOR_KEYS)
    stated = {total: top[total].number() for total in _TOTALS if total in top}
    # Idle drivers stay, so that messages number the drivers as the file does.
    entries = top["drivers"].items()
    rows = [entry.fields(("routes",), ("id", *_TIMES)) for entry in entries]
    additions = [row[key] for row in rows for key in row if key != "routes"]
    additions += [top[key] for key in _OF_VERSION_2 if key in top]
    require_version_2(top["format"], SOLUTION_FORMATS, ((one, "this key") for one in additions))
    node_of = {customer: node for node, customer in enumerate(instance.ids, start=1)}
    strangers: dict[str, str] = {}  # by message, the customer if that is what the instance lacks

    def nodes(route: JsonValue) -> Iterator[int]:
        for stop in route.items():
            if (customer := stop.identifier()) in node_of:
                yield node_of[customer]
            else:
                message = f"{source}: {stop.place}: {instance.name} has no customer {customer!r}"
                strangers[message] = customer

    length = len(rows[0]["routes"].items()) if rows else instance.days
    weeks = [row["routes"].items(length, "day") for row in rows]
    days = _days_in_file(instance, length, source)
    for route in (week[day] for week in weeks for day in range(length) if day not in days):
        strangers |= {
            f"{source}: {stop.place}: {instance.name} lacks this day": "" for stop in route.items()
        }
    solution = Solution(
        tuple(
            tuple(tuple(nodes(week[day])) if day < length else () for day in days) for week in weeks
        ),
        consistent="consistent" not in top or top["consistent"].flag(),
    )
    problems = Problems()
    unique_ids([row["id"] for row in rows if "id" in row], problems)
    problems.stop_if_any()
    plan = PlanFile(
        solution,
        strangers=tuple(strangers),
        travel_time=stated.get("travel_time") if length == instance.days else None,
        departed=tuple(dict.fromkeys(filter(None, strangers.values()))),
    )
    names = [row["id"].identifier() if "id" in row else None for row in rows]
    plan = staffed(instance, plan, names, source)
    ids = {name or str(row + 1): plan.solution.driver_ids[row] for row, name in enumerate(names)}
    in_instance = [days.index(day) if day in days else None for day in range(length)]
    plan = replace(
        plan, solution=with_cover_entries(instance, plan.solution, top, ids, in_instance)
    )
    if not any(key in row for row in rows for key in _TIMES):
        return plan
    as_written = (list(_times(*each, node_of)) for each in zip(entries, weeks))
    times = tuple(tuple(week[day] if day < length else () for day in days) for week in as_written)
    if instance.schedule == "flexible":
        return replace(plan, solution=replace(plan.solution, times=times))
    if not _are_earliest(instance, plan.solution, times):
        _log.warning(
            "%s: its departures and starts are not used, as the instance's schedule is earliest; "
            "instance.schedule=flexible would use them",
            source,
        )
    return plan


def _days_in_file(instance: Instance, length: int, source: str) -> list[int]:
    """For each day of the instance, its place in a file whose weeks have that length."""
    if length == instance.days:
        return list(range(length))
    names = read_made_for(source).get("day_names")
    days = earlier_days(instance, length, list(map(str, names)) if isinstance(names, list) else ())
    matching = "in order, from the first" if days == list(range(instance.days)) else "by name"
    _log.warning(
        "%s has %s and %s has %d, so they are matched %s",
        *(source, count_label(length, "day"), instance.name, instance.days, matching),
    )
    return days


def _times(driver: JsonValue, week: list[JsonValue], known: dict[str, int]) -> Iterator[Times]:
    """By day, without those of customers who are not known."""
    if not any(route.raw for route in week):
        yield from (() for _ in week)
        return
    own = driver.fields(("routes", *_TIMES), ("id",))
    departures, starts = (own[key].items(len(week), "day") for key in _TIMES)
    for route, departure, its_starts in zip(week, departures, starts):
        visits = zip(route.items(), its_starts.items(len(route.raw), "visit"))
        kept = [start.number() for stop, start in visits if stop.identifier() in known]
        yield (departure.number(), *kept) if kept else ()


def _are_earliest(
    instance: Instance, solution: Solution, times: tuple[tuple[Times, ...], ...]
) -> bool:
    if instance.drivers and max(solution.driver_ids) >= len(instance.drivers):
        return False  # someone has no hours to go by
    earliest = [
        time for week in schedules(instance, solution) for day in week for time in day.times
    ]
    stated = [time for week in times for day in week for time in day]
    return np.allclose(stated, earliest, rtol=0, atol=SLACK)


def write_solution(
    instance: Instance, solution: Solution, vehicle_cost: float, path: str | Path
) -> None:
    """Under a flexible schedule, a plan without times gets the earliest that keep the rules."""
    drivers = _drivers(instance, solution)
    has_limits = min(instance.max_duration, instance.max_arrival_spread) < math.inf
    is_wider = bool(instance.drivers or has_limits or solution.exceptions or solution.absences)
    is_wider = is_wider or any(entry.keys() != {"routes"} for entry in drivers)
    document = {
        "format": SOLUTION_FORMATS[is_wider],
        **cover_entries(instance, solution),
        "objective": plain(solution.objective(instance, vehicle_cost)),
        "vehicles": solution.vehicles,
        "travel_time": plain(solution.travel_time(instance)),
        "made_for": made_for(instance) if is_wider else None,
        "drivers": drivers,
    }
    write_document(document, path)


def write_attempt(
    instance: Instance, solution: Solution, left_out: Mapping[str, str], path: str | Path
) -> None:
    """`left_out` has the cause for each customer with an order that the plan does not serve."""
    days = dict(zip(instance.ids, solution.unserved(instance)[1:]))
    document = {
        "format": ATTEMPT_FORMAT,
        "feasible": False,
        "left_out": [
            {"id": name, "days": (np.flatnonzero(days[name]) + 1).tolist(), "cause": cause}
            for name, cause in left_out.items()
        ],
        **cover_entries(instance, solution),
        "made_for": made_for(instance),
        "drivers": _drivers(instance, solution),
    }
    write_document(document, path)


def _drivers(instance: Instance, solution: Solution) -> list[dict[str, Any]]:
    """Numbered drivers need no `id`: each has the row of its number, if need be after idle ones."""
    flexible, names = instance.schedule == "flexible", labels_by_id(instance, solution)
    timetable = schedules(instance, solution) if flexible else []
    idle: dict[str, Any] = {"routes": [[]] * instance.days}
    named = []
    for row, (name, week) in enumerate(zip(driver_labels(instance, solution), solution.routes)):
        entry: dict[str, Any] = {"routes": [[instance.ids[n - 1] for n in route] for route in week]}
        if flexible:
            times = [plain_list(day.times) for day in timetable[row]]
            entry["departures"] = [day[0] if day else None for day in times]
            entry["starts"] = [day[1:] for day in times]
        named.append((name, entry))
    named += [(name, idle) for id_, name in names.items() if id_ not in solution.driver_ids]
    numbers = [str(number) for number in range(1, len(named) + _MOST_IDLE_ROWS + 1)]
    by_name = dict(named)
    if instance.drivers or len(by_name) < len(named) or by_name.keys() - numbers:
        return [{"id": name, **entry} for name, entry in named]
    return [by_name.get(number, idle) for number in numbers[: max(map(int, by_name), default=0)]]
