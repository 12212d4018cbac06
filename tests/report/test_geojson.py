import json
from dataclasses import replace

import numpy as np

from convrptw.report.pictures.plan_views import draw_views
from tests.report.samples import MARKUP
from tests.report.test_route_sheets import COVERED


def features(instance, degrees):
    views = draw_views(replace(instance, degrees=np.array(degrees)), COVERED, (), 0.0)
    collection = json.loads(views["routes.geojson"])
    assert collection.keys() == {"type", "features"}
    return collection["features"]


def test_routes_and_stops_have_the_longitude_first(tiny):
    assert "routes.geojson" not in draw_views(tiny, COVERED, (), 0.0)
    instance = replace(tiny, details=({"name": MARKUP}, {}, {}, {}), speed=30.0)
    depot, route, *rest = features(instance, [[50 + node, 4.12345678] for node in range(5)])
    assert depot["geometry"] == {"type": "Point", "coordinates": [4.123457, 50]}
    assert [north for _, north in route["geometry"]["coordinates"]] == [50, 51, 52, 50]
    totals = {"driver": "Ann", "day": 1, "stops": 2, "travel_time": 120, "shift": 150, "km": 60}
    assert route["properties"].items() > totals.items()
    stops = [each["properties"] for each in rest if each["properties"]["feature"] == "stop"]
    assert [stop["customer"] for stop in stops] == list("ABCDDA")
    assert stops[-1].items() > {"name": MARKUP, "start": 40, "covering for": "Ann"}.items()


def test_a_route_is_cut_at_the_antimeridian(tiny):
    _, route, *_ = features(tiny, [[0, 179], [4, -177], [8, -179], [0, 178], [0, 177]])
    assert route["geometry"] == {
        "type": "MultiLineString",
        "coordinates": [
            [[179, 0], [180, 1]],
            [[-180, 1], [-177, 4], [-179, 8], [-180, 4]],
            [[180, 4], [179, 0]],
        ],
    }
