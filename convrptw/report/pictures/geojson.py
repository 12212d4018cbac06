"""The routes and their stops as GeoJSON, after RFC 7946."""

import json
import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Any

from convrptw.formats.plan_file import detail_headings
from convrptw.model.instance import Floats, Instance
from convrptw.model.solution import Solution
from convrptw.report.pictures.layout import driver_colours
from convrptw.report.route_sheets import sheets
from convrptw.report.route_sheets.itineraries import itineraries

Position = list[float]  # longitude, then latitude
_DECIMALS = 6  # about 10 cm


def geojson_text(instance: Instance, solution: Solution, degrees: Floats) -> str:
    """One feature to a line. `degrees` has each node's latitude and longitude."""
    features = (json.dumps(each) for each in _features(instance, solution, degrees))
    return '{"type": "FeatureCollection", "features": [\n' + ",\n".join(features) + "\n]}\n"


def _features(instance: Instance, solution: Solution, degrees: Floats) -> Iterator[dict[str, Any]]:
    places, details = degrees[:, ::-1].round(_DECIMALS).tolist(), detail_headings(instance)
    yield _feature("depot", "Point", places[0], {"customer": instance.depot_id or "depot"})
    colours = driver_colours(instance, solution)
    for day in itineraries(instance, solution):
        if not (trip := day.trip).visits:
            continue
        leaving, *stops, back = [
            {key: sheets.plain(value) for key, value in record.items()} | {"driver": day.driver}
            for record in sheets.records(instance, day, details)
        ][day.absent :]
        route = {
            **{key: leaving[key] for key in ("driver", "day", "departure")},
            "return": back["arrival"],
            "stops": len(stops),
            "travel_time": round(trip.travel_time, 2),
            "shift": round(trip.duration, 2),
            "km": day.km and round(day.km, 3),
            "stroke": colours[day.driver_id],
        }
        nodes = [visit.node for visit in trip.visits]
        lines = _cut_at_antimeridian([places[node] for node in (0, *nodes, 0)])
        if len(lines) > 1:
            yield _feature("route", "MultiLineString", lines, route)
        else:
            yield _feature("route", "LineString", lines[0], route)
        yield from (_feature("stop", "Point", places[n], stop) for n, stop in zip(nodes, stops))


def _feature(
    kind: str, geometry: str, coordinates: Sequence[Any], properties: Mapping[str, Any]
) -> dict[str, Any]:
    stated = {key: value for key, value in properties.items() if value not in (None, math.inf)}
    return {
        "type": "Feature",
        "geometry": {"type": geometry, "coordinates": coordinates},
        "properties": stated | {"feature": kind},
    }


def _cut_at_antimeridian(places: list[Position]) -> list[list[Position]]:
    """Or else a map would draw the leg the long way round the world."""
    lines = [[places[0]]]
    for (east, north), place in pairwise(places):
        if abs(place[0] - east) > 180:
            edge = math.copysign(180, east)
            share = (edge - east) / (place[0] + 2 * edge - east or 1)
            crossing = round(north + share * (place[1] - north), _DECIMALS)
            lines[-1].append([edge, crossing])
            lines.append([[-edge, crossing]])
        lines[-1].append(place)
    return lines
