"""What the plan's page shows. Figures are worded here, so that they agree with the route sheets."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from convrptw.formats.plan_file import detail_headings
from convrptw.model.instance import Instance
from convrptw.model.labels import count_label, labels_by_id, rules_label, span_label
from convrptw.model.solution import Solution
from convrptw.report.pictures.charts import Scale
from convrptw.report.pictures.layout import driver_colours, time_ticks
from convrptw.report.pictures.maps import places_from_travel
from convrptw.report.route_sheets import sheets
from convrptw.report.route_sheets.itineraries import Itinerary, itineraries, plan_km, summary

_MAP_UNITS = 1e6  # across the longer side
_AXIS_PIXELS = 360  # on a small screen


def page_data(instance: Instance, solution: Solution) -> dict[str, Any]:
    days, details = itineraries(instance, solution), detail_headings(instance)
    names, colours = labels_by_id(instance, solution), driver_colours(instance, solution)
    rows = {id_: row for row, id_ in enumerate(dict.fromkeys([*solution.driver_ids, *names]))}
    columns = [*sheets.TIMES, *sheets.load_headings(instance)]
    return {
        "facts": _facts(instance, solution),
        "days": instance.day_names or [f"Day {day + 1}" for day in range(instance.days)],
        "drivers": [
            _driver(instance, names[id_], colours[id_], [d for d in days if d.driver_id == id_])
            for id_ in rows
        ],
        "ids": [instance.depot_id or "depot", *instance.ids],
        "places": _places(instance),
        "estimated": instance.coordinates is None,
        "details": [[*own.values()] for own in ({}, *(instance.details or ()))],
        "columns": columns,
        "axis": _axis(instance, days),
        "routes": [_route(instance, day, rows[day.driver_id], columns, details) for day in days],
    }


def _facts(instance: Instance, solution: Solution) -> str:
    counts = {"customer": instance.customers, "day": instance.days, "vehicle": solution.vehicles}
    facts = [count_label(number, noun) for noun, number in counts.items()]
    facts.append(f"travel {span_label(instance, solution.travel_time(instance))}")
    if (km := plan_km(instance, solution)) is not None:
        facts.append(f"{km:,.0f} km")
    facts += [] if solution.consistent else ["without the one-driver rule"]
    return ", ".join(facts) + (f". Rules: {rules_label(instance)}." if instance.rules else ".")


def _driver(
    instance: Instance, name: str, colour: str, week: Sequence[Itinerary]
) -> dict[str, Any]:
    fullness = (
        load / room
        for day in week
        for load, room in zip(day.trip.loads, day.terms.capacity)
        if room
    )
    totals = [
        span_label(instance, sum(day.shift for day in week)),
        span_label(instance, sum(day.trip.travel_time for day in week)),
        f"{sum(len(day.trip.visits) for day in week):,}",
        f"{max(fullness, default=0):.0%}",
    ]
    name = f"Driver {name}" if name.isdigit() else name
    return {"name": name, "colour": colour, "totals": totals}


def _route(
    instance: Instance,
    itinerary: Itinerary,
    driver: int,
    columns: Sequence[str],
    details: Mapping[str, str],
) -> dict[str, Any]:
    """A stop's `times` are the opening, closing, arrival, start and departure, for drawing."""
    trip, day = itinerary.trip, itinerary.day
    cells = [
        [sheets.plain(record.get(heading)) for heading in columns]
        for record in sheets.records(instance, itinerary, details)
    ][itinerary.absent :]
    stops = []
    for visit, row in zip(trip.visits, cells[1:]):
        window = instance.opens[visit.node, day], instance.closes[visit.node, day]
        times = _finite([*window, visit.arrival, visit.start, visit.departure])
        covering = {"covering": name} if (name := itinerary.covering.get(visit.node)) else {}
        stops.append({"node": visit.node, "times": times, "cells": row, **covering})
    return {
        "driver": driver,
        "day": day,
        "times": _finite([trip.departure, trip.return_time]),
        "shift": span_label(instance, itinerary.shift) if stops else "absent",
        "summary": list(summary(instance, itinerary)) or ["Absent."],
        "depot": cells[:1] + cells[-1:],
        "stops": stops,
    }


def _finite(times: Sequence[float]) -> list[float]:
    return [float(f"{min(max(time, -1e300), 1e300):.8g}") for time in times]


def _places(instance: Instance) -> list[list[int]]:
    """North is up, as y grows downwards on a screen."""
    places = places_from_travel(instance) if instance.coordinates is None else instance.coordinates
    scale = _MAP_UNITS / (np.ptp(places, axis=0).max() or 1)
    return np.round((places - places[0]) * (scale, -scale)).astype(int).tolist()


def _axis(instance: Instance, days: Sequence[Itinerary]) -> dict[str, Any]:
    trips = [day.trip for day in days if day.trip.visits]
    first = min((trip.departure for trip in trips), default=0.0)
    length = max((trip.return_time - first for trip in trips), default=0.0) or 1.0
    x = Scale(first - 0.02 * length, first + 1.02 * length, 0, _AXIS_PIXELS)
    return {"low": x.low, "high": x.high, "ticks": time_ticks(instance, x)}
