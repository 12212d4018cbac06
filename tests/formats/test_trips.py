"""Travel as a list of trips or as a router's reply, and trips without a road."""

import json
import re

import pytest

import convrptw
from convrptw.errors import InputError
from convrptw.formats.json_files import write_instance
from convrptw.formats.reading import read

SITES = "id,opens,closes,Mon\ndepot,6:00,18:00\nP,8:00,9:00,1\nQ,,,1\n"
MINUTES = [[0, 4, 6], [5, 0, 3], [7, 2, 0]]
SECONDS = [[60 * value for value in row] for row in MINUTES]
NAMES = ("depot", "P", "Q")


def pairs(header, values):
    trips = (f"{a},{b},{value}" for a, row in zip(NAMES, values) for b, value in zip(NAMES, row))
    return "\n".join([header, *trips])


@pytest.fixture
def with_travel(saved):
    def read_both(text, sites=SITES, **options):
        return read(saved(sites), travel_path=saved(text, "trips.txt"), capacity=5, **options)

    return read_both


@pytest.mark.parametrize(
    "text",
    [
        pairs("from,to,minutes", MINUTES),
        pairs("origin_id,destination_id,Duration (s)", SECONDS) + "\nP,Closed,60",
        pairs("from,to,time\n,,s", SECONDS),
        pairs("Fahrzeiten in Sekunden\nvon,nach,Zeit", SECONDS),
        json.dumps({"code": "Ok", "durations": SECONDS, "distances": MINUTES}),
    ],
    ids=["minutes", "seconds", "units row", "title", "OSRM"],
)
def test_forms_of_one_matrix(with_travel, text):
    assert with_travel(text).travel.tolist() == MINUTES


def test_a_list_in_a_folder_may_give_distances_in_one_direction(saved):
    saved("from,to,km\ndepot,P,2\ndepot,Q,3\nQ,P,1\n", "roads.csv")
    saved("id,day,quantity\nP,Mon,1\nQ,Mon,1\n", "orders.csv")
    week = read(saved("id,name\ndepot,Yard\nP,Pub\nQ,Quay\n", "s.csv").parent, capacity=5, speed=30)
    assert week.travel.tolist() == [[0, 4, 6], [4, 0, 2], [6, 2, 0]]


def test_a_reply_may_state_the_unit_of_its_distances(with_travel):
    reply = {"distances": MINUTES, "metadata": {"query": {"units": "km"}}}
    assert with_travel(json.dumps(reply), speed=60).travel.tolist() == MINUTES


def test_a_reply_in_another_order_than_the_table_is_refused(with_travel):
    sites = "id,lat,lon,Mon\ndepot,52,13\nP,52.1,13,1\nQ,52.2,13,1\n"
    places = [{"location": [13.0004, latitude]} for latitude in (52, 52.1, 52.2)]
    reply = {"durations": SECONDS, "sources": places}
    assert with_travel(json.dumps(reply), sites).travel.tolist() == MINUTES
    with pytest.raises(InputError, match="place 1 lies at Q, not at depot"):
        with_travel(json.dumps(reply | {"sources": places[::-1]}), sites)


def test_a_reply_follows_the_order_of_the_table(with_travel):
    week = with_travel(json.dumps({"durations": SECONDS}), "id,Mon\nP,1\nQ,1\ndepot\n")
    assert week.travel.tolist() == [[0, 7, 2], [6, 0, 4], [3, 5, 0]]


@pytest.mark.parametrize(
    "text",
    [
        "min,depot,P,Q\ndepot,0,4,6\nP,5,0,null\nQ,70,2,0",
        pairs("from,to,time", [[0, 4, 6], [5, 0, "no road"], [70, 2, 0]]),
        json.dumps({"durations": [[0, 240, 360], [300, 0, None], [4200, 120, 0]]}),
    ],
    ids=["matrix", "list", "OSRM"],
)
def test_no_plan_takes_a_trip_without_a_road(with_travel, tmp_path, text):
    week = with_travel(text)
    write_instance(week, tmp_path / "week.json")
    assert read(tmp_path / "week.json").fingerprint == week.fingerprint
    assert week.travel[1, 2] > week.due[0]
    assert convrptw.solve(week, iterations=20).solution.routes == (((2, 1),),)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (pairs("from,to,minutes", MINUTES).replace("\nP,Q,3", ""), "from P to Q: the value is"),
        (pairs("from,to,minutes", MINUTES) + "\nP,Q,9", "row 11: differs from row 7"),
        ("min,depot,P,Q\ndepot,0,4,null\nP,5,0,null\nQ,7,2,0", "no road leads to Q"),
        ("min,depot,P,Q\ndepot,0,4,6\nP,null,0,3\nQ,null,2,0", "no road leads to P, or none back"),
        ('{"code": "TooBig", "message": "Too many"}', "the server answered TooBig: Too many"),
        ('{"durations": [[0, 1], [1, 0]]}', "durations: expected 3 entries"),
        (json.dumps({"durations": [[0, 1, 10**400]] * 3}), "is beyond the limit"),
        ('{"routes": []}', "expected a reply of OSRM's table service"),
        (",depot,P,Q\ndepot,0,600,900\nP,600,0,9\nQ,900,9,0", "a usual trip takes 12.5 hours"),
    ],
)
def test_faulty_travel(with_travel, text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        with_travel(text)
