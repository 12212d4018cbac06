"""The data from which the scripts draw the plan's page. `plan.js` describes each entry.

All figures that the page shows as text are worded here or taken from the route sheets, so that they
agree with the other outputs. Plain numbers serve only to place things.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np

from convrptw.analysis.records import grouped
from convrptw.model.instance import Instance
from convrptw.model.labels import count_label, rules_label, span_label
from convrptw.model.rules.choices import has_choices
from convrptw.model.solution import Solution
from convrptw.report.pictures.axes import time_axis, working_period
from convrptw.report.pictures.maps import map_places
from convrptw.report.route_sheets.sheets import (
    DaySheet,
    Headings,
    day_sheets,
    figure_headings,
    with_clock_text,
)
from convrptw.report.timed_plan import (
    Itineraries,
    ShownDriver,
    driver_rule,
    timed_plan,
    total_km,
)

_MAP_UNITS = 1e6  # across the map's longer side, so that whole numbers are precise enough
_AXIS_PIXELS = 360  # the time axis gets only as many ticks as fit this width, for small screens

_JsonObject = dict[str, Any]


def page_data(instance: Instance, solution: Solution) -> _JsonObject:
    plan = timed_plan(instance, solution)
    columns = figure_headings(instance)
    weeks = grouped(plan.routes, lambda route: route.driver)
    places = map_places(instance)
    scale = _MAP_UNITS / (np.ptp(places, axis=0).max() or 1)
    screen_places = (places - places[0]) * (scale, -scale)  # on a screen, y grows downwards
    first, length = working_period(plan.routes)
    axis = time_axis(instance, first - 0.02 * length, first + 1.02 * length, _AXIS_PIXELS)
    return {
        "facts": _facts(instance, solution),
        "days": instance.day_names or [f"Day {day + 1}" for day in range(instance.days)],
        # `everyone` also has the drivers without a route, such as one who is absent all week.
        "drivers": [_driver(instance, driver, weeks.get(driver, [])) for driver in plan.everyone],
        "ids": [instance.depot_id or "depot", *instance.ids],
        "places": screen_places.round().astype(int).tolist(),
        # Without coordinates, `map_places` estimates the places from the travel times.
        "estimated": instance.coordinates is None,
        "details": [list(own.values()) for own in instance.details or ()],
        "hasChoices": has_choices(instance),
        "patterns": instance.patterns,
        "columns": columns,
        "axis": (axis.start, axis.end, list(axis.ticks.items())),
        "routes": [_route(instance, sheet, columns) for sheet in day_sheets(instance, solution)],
    }


def _facts(instance: Instance, solution: Solution) -> str:
    """Word the plan's size, totals and rules for the line under the page's title."""
    facts = [
        count_label(instance.customers, "customer"),
        count_label(instance.days, "day"),
        count_label(solution.vehicles, "vehicle"),
        f"travel {span_label(instance, solution.travel_time(instance))}",
    ]
    if (km := total_km(instance, solution.routes)) is not None:
        facts.append(f"{km:,.0f} km")
    if not solution.consistent:
        facts.append(f"without {driver_rule(instance)}")
    return ", ".join(facts) + (f". Rules: {rules_label(instance)}." if instance.rules else ".")


def _driver(instance: Instance, driver: ShownDriver, week: Itineraries) -> _JsonObject:
    """Describe a driver, with its time worked, travel time, stops and peak load."""
    shares_of_capacity = (
        load / capacity
        for day in week
        for load, capacity in zip(day.loads, driver.terms.capacity)
        if capacity
    )
    totals = [
        # `shown_duration` follows the rounded times of the route sheets, so that the totals agree.
        span_label(instance, sum(day.shown_duration for day in week)),
        span_label(instance, sum(day.travel_time for day in week)),
        f"{sum(len(day.visits) for day in week):,}",
        f"{max(shares_of_capacity, default=0):.0%}",
    ]
    return {"name": driver.title, "colour": driver.colour, "totals": totals}


def _route(instance: Instance, sheet: DaySheet, columns: Headings) -> _JsonObject:
    """Describe one driver's working day or absence."""
    route = sheet.itinerary
    return {
        "driver": route.driver.position,
        "day": route.day,
        "times": _compact([route.departure, route.return_time]),
        "shift": span_label(instance, route.shown_duration) if route.visits else "absent",
        "summary": sheet.summary or ["Absent."],
        "rows": [list(map(with_clock_text, row)) for row in sheet.rows(columns)],
        # `covering_for` names the customer's usual driver if this one stands in, and is else None.
        "stops": [(stop.node, _compact(stop.times), stop.covering_for) for stop in route.visits],
    }


def _compact(times: Iterable[float]) -> list[float]:
    """Shorten times to eight digits, and make them finite, since JSON has no infinity."""
    return [float(f"{min(max(time, -1e300), 1e300):.8g}") for time in times]
