"""routes.geojson: the depot, the routes and their stops for a GIS or a web map, after RFC 7946.

Each of them is a *feature*: a geometry with properties. A stop's properties are the cells of its
row in the route sheets. Where the plan has a choice of days or of drivers, they also give all days
and all drivers of that customer.
"""

import json
import math
from itertools import pairwise

from convrptw.model.instance import Floats, Instance
from convrptw.model.rules.choices import has_choices
from convrptw.model.solution import Solution
from convrptw.report.route_sheets.sheets import Record, day_sheets, with_clock_text
from convrptw.report.timed_plan import days_of, drivers_in_words, stops_by_customer

_Position = list[float]  # longitude, then latitude
_DECIMALS = 6  # about 10 cm


def geojson_text(instance: Instance, solution: Solution, degrees: Floats) -> str:
    """Return the file, with one feature to a line. `degrees` has latitude and longitude by node."""
    places = degrees[:, ::-1].round(_DECIMALS).tolist()
    features = [_feature("depot", "Point", places[0], {"customer": instance.depot_id or "depot"})]
    stops_at = stops_by_customer(instance, solution)
    for route, records, _ in day_sheets(instance, solution):
        if not route.visits:
            continue
        # The records are the rows of the day's route sheet, each with its cells by heading.
        leaving, *stops, back = records
        # The driver is given as text, even where the sheets have a number.
        driver: Record = {"driver": route.driver.name}
        totals = {
            "day": leaving["day"],
            "departure": leaving["departure"],
            "return": back["arrival"],
            "stops": len(stops),
            "travel_time": round(route.travel_time, 2),
            "shift": round(route.duration, 2),
            "km": route.km and round(route.km, 3),
            "stroke": route.driver.colour,  # web maps take this property as the line's colour
        }
        lines = _cut_at_antimeridian([places[node] for node in (0, *route.nodes, 0)])
        shape, line = ("MultiLineString", lines) if len(lines) > 1 else ("LineString", lines[0])
        features.append(_feature("route", shape, line, driver | totals))
        for node, record in zip(route.nodes, stops):
            properties = record | driver
            if has_choices(instance):
                properties["days"] = days_of(instance, stops_at[node])
                properties["drivers"] = drivers_in_words(stops_at[node])
            features.append(_feature("stop", "Point", places[node], properties))
    return '{"type": "FeatureCollection", "features": [\n' + ",\n".join(features) + "\n]}\n"


def _feature(kind: str, shape: str, coordinates: object, properties: Record) -> str:
    """Return one feature as JSON. Empty properties are left out, and so are infinite ones."""
    stated = {
        key: with_clock_text(value)
        for key, value in properties.items()
        if value not in (None, math.inf)
    }
    geometry = {"type": shape, "coordinates": coordinates}
    return json.dumps(
        {"type": "Feature", "geometry": geometry, "properties": stated | {"feature": kind}}
    )


def _cut_at_antimeridian(places: list[_Position]) -> list[list[_Position]]:
    """Split a line where it crosses 180°, or a map would draw it the long way round the world."""
    lines = [[places[0]]]
    for (from_east, from_north), (east, north) in pairwise(places):
        if abs(east - from_east) > 180:
            edge = math.copysign(180, from_east)
            # Adding 2 * edge moves the far point by 360°, onto the same side as the near one.
            share_before_edge = (edge - from_east) / (east + 2 * edge - from_east or 1)
            crossing = round(from_north + share_before_edge * (north - from_north), _DECIMALS)
            lines[-1].append([edge, crossing])
            lines.append([[-edge, crossing]])
        lines[-1].append([east, north])
    return lines
