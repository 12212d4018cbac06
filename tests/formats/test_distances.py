"""Kilometres and places on the globe, which travel with an instance where its tables give them."""

import json
import re

import numpy as np
import pytest

from convrptw.errors import InputError
from convrptw.formats.json_files import write_instance
from convrptw.formats.reading import read

GLOBE = "id,lat,lon,Mon\ndepot,52,13\nP,52.1,13,1\n"
PLANE = "id,x (m),y (m),Mon\ndepot,0,0\nP,3000,4000,1\n"
ARC = 11.1195  # km, of a tenth of a degree


@pytest.fixture
def week(saved):
    def read_both(sites, trips=None, **options):
        travel_path = trips and saved(trips, "trips.txt")
        return read(saved(sites), travel_path=travel_path, capacity=5, **options)

    return read_both


@pytest.mark.parametrize(
    ("sites", "trips", "options", "out_and_back", "is_stored"),
    [
        (GLOBE, None, {"speed": 30, "rounding": "nearest"}, [ARC, ARC], False),
        (PLANE, None, {"speed": 30}, [5, 5], False),
        (GLOBE, "km,depot,P\ndepot,0,12\nP,13,0", {"speed": 50}, [12, 13], False),
        (
            GLOBE,
            "km,depot,P\ndepot,0,12\nP,13,0",
            {"speed": 7, "rounding": "dimacs"},
            [12, 13],
            True,
        ),
        (GLOBE, "from,to,minutes,km\ndepot,P,20,12\nP,depot,21,13", {}, [12, 13], True),
        (
            GLOBE,
            '{"durations": [[0, 9], [9, 0]], "distances": [[0, 120], [130, 0]]}',
            {},
            [0.12, 0.13],
            True,
        ),
    ],
    ids=["great circle", "plane", "matrix", "rounded", "list", "OSRM"],
)
def test_distances_are_known_and_saved(week, saved, sites, trips, options, out_and_back, is_stored):
    instance = week(sites, trips, schedule="flexible", **options)
    write_instance(instance, path := saved("", "instance.json"))
    for each in (instance, read(path), read(path).select(customers=[1])):
        assert [each.distance[0, 1], each.distance[1, 0]] == pytest.approx(out_and_back, abs=1e-4)
        assert (each.given_distance is not None) == is_stored
        np.testing.assert_equal(each.degrees, [[52, 13], [52.1, 13]] if sites == GLOBE else None)


@pytest.mark.parametrize(
    "trips",
    [
        "min,depot,P\ndepot,0,12\nP,13,0",
        "from,to,minutes,km\ndepot,P,12,far\nP,depot,13,9",
        '{"durations": [[0, 720], [780, 0]], "distances": [[0]]}',
    ],
    ids=["times alone", "faulty list", "faulty reply"],
)
def test_times_do_without_distances(week, trips):
    instance = week(GLOBE, trips)
    assert (instance.travel.tolist(), instance.distance) == ([[0, 12], [13, 0]], None)


def test_geography_alone_leaves_a_file_at_version_1(week, saved):
    write_instance(instance := week(GLOBE, speed=30), path := saved("", "instance.json"))
    assert json.loads(path.read_text())["format"] == "convrptw-instance/1"
    assert read(path).fingerprint == instance.fingerprint


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"latitude": 52.1', '"latitude": 91', "customers[0].latitude: expected at most 90"),
        ('"latitude": 52.1, ', "", "distance: expected a matrix, or"),
        ('"great-circle"', "[[0, 1]]", "distance: expected 2 entries"),
        ('"great-circle"', '"great-circle", "speed": 9', "speed: give 'distance' or 'speed'"),
    ],
)
def test_faulty_geography(week, saved, old, new, message):
    write_instance(week(GLOBE, speed=30, schedule="flexible"), path := saved("", "instance.json"))
    with pytest.raises(InputError, match=re.escape(message)):
        read(saved(path.read_text().replace(old, new)))


@pytest.mark.parametrize("rounding", ["none", "dimacs"])
@pytest.mark.parametrize("sites", [GLOBE, PLANE], ids=["globe", "plane"])
def test_a_large_instance_is_saved_without_its_matrix(week, saved, monkeypatch, sites, rounding):
    monkeypatch.setattr("convrptw.formats.json.instance_writer.MOST_SPELT_OUT", 0)
    write_instance(instance := week(sites, speed=7, rounding=rounding), path := saved("", "i.json"))
    text = path.read_text()
    assert "travel_time" not in text
    assert np.array_equal(read(path).travel, instance.travel)
    assert read(path).distance == pytest.approx(instance.distance, abs=1e-4)
    with pytest.raises(InputError, match="beeline.speed: expected a number above 0"):
        read(saved(text.replace('"speed": 7, "r', '"speed": 0, "r')))
    if sites == PLANE:
        with pytest.raises(InputError, match="or x and y with 'km_per_unit'"):
            read(saved(re.sub(r', "km_per_unit": [\d.]+', "", text)))
