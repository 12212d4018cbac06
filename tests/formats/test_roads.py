"""Road times from a small server on this machine."""

import random
import re
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from email.utils import formatdate

import numpy as np
import pytest

from convrptw.config.composition import compose
from convrptw.config.overrides import protect_text
from convrptw.errors import InputError
from convrptw.formats.reading import read
from convrptw.formats.roads import fetching
from tests.formats.fake_osrm import seconds, serving_tables


@pytest.fixture
def server():
    with serving_tables() as running:
        yield running


@pytest.fixture
def week(server, saved, tmp_path):
    def read_by_road(customers=(1, 2), more="", **options):
        rows = "".join(f"C{k},{52 + k / 100},13,1\n" for k in customers)
        path = saved(f"id,lat,lon,Mon\ndepot,52,13\n{rows}{more}", f"{threading.get_ident()}.csv")
        options = {"osrm_url": server.url, "osrm_cache_path": tmp_path / "roads"} | options
        return read(path, capacity=99, **options)

    return read_by_road


def expected_minutes(customers):
    return [[seconds(a, b) / 60 for b in (0, *customers)] for a in (0, *customers)]


@pytest.fixture
def pauses(monkeypatch):
    """The seconds of each sleep, which takes no time."""
    monkeypatch.setattr(time, "sleep", (slept := []).append)
    return slept


@pytest.mark.parametrize(
    "refusal", [(400, {"code": "TooBig"}), (414, b"<html>"), None], ids=["TooBig", "414", "closed"]
)
def test_any_customers_and_limits_give_the_whole_matrix(week, server, refusal):
    rng = random.Random(str(refusal))
    for _ in range(6):
        customers, limit = rng.sample(range(1, 13), rng.randint(1, 7)), rng.randint(1, 30)
        server.answer = lambda reply, cells, most=limit: refusal if cells > most else (200, reply)
        instance = week(customers, osrm_table_size=rng.randint(2, 9))
        assert instance.travel.tolist() == expected_minutes(customers)
        np.testing.assert_allclose(instance.distance, 0.6 * instance.travel)


def test_only_what_is_missing_is_fetched(week, server):
    first = week([1, 2, 3], more="Next door,52.01,13,1")
    assert (server.trips, first.travel[1, 4]) == (16, 0)
    assert week([4, 3, 2, 1]).travel.tolist() == expected_minutes([4, 3, 2, 1])
    assert server.trips == 25
    server.shutdown()
    server.server_close()
    assert week([1, 2, 3], more="Next door,52.01,13,1").fingerprint == first.fingerprint
    with pytest.raises(InputError, match=r"(?s)cannot be reached.*missing for 'C5'$"):
        week([1, 5])
    with pytest.raises(InputError, match="cannot be reached"):
        week([1], osrm_profile="bike")


def test_a_server_that_closes_every_connection(week, server):
    server.answer = lambda *_: None
    with pytest.raises(InputError, match="closed the connection without an answer"):
        week()
    assert len(server.requests) == 2  # of three places, and of one


def test_the_trips_are_kept_by_osrm_s_options_but_not_by_secrets(
    week, server, monkeypatch, tmp_path
):
    def minutes(query, customers=(1, 2)):
        monkeypatch.setenv("CONVRPTW_OSRM_QUERY", query)
        return week(customers).travel

    def slower_without_tolls(reply, _):
        factor = 2 if "exclude=toll" in server.requests[-1][0] else 1
        return 200, reply | {"durations": (factor * np.array(reply["durations"])).tolist()}

    server.answer = slower_without_tolls
    assert minutes("").tolist() == expected_minutes([1, 2])
    without_tolls = minutes("exclude=toll&key=hush&snapping=any", [1, 2, 3])
    assert (without_tolls / 2).tolist() == expected_minutes([1, 2, 3])

    server.requests.clear()
    assert minutes("key=mum").tolist() == expected_minutes([1, 2])
    assert (minutes("snapping=any&token=mum&exclude=t%6Fll", [1, 2, 3]) == without_tolls).all()
    assert server.requests == []
    folders = [folder.name for folder in tmp_path.glob("roads/*")]
    assert len(folders) == 2 and "exclude-toll" in str(folders) and "hush" not in str(folders)


@pytest.mark.parametrize("headers", [[], [("Retry-After", "1")], [("Retry-After", "soon")]])
def test_a_server_that_allows_one_request_a_second(week, server, pauses, headers):
    served_at = [-1]

    def answer(reply, _):
        if sum(pauses) < served_at[-1] + 1:
            return 429, {"message": "Too Many Requests"}, *headers
        served_at.append(sum(pauses))
        return 200, reply

    server.answer, customers = answer, range(1, 121)
    np.testing.assert_allclose(week(customers).travel, expected_minutes(customers))
    assert (len(server.requests), pauses) == (5, [1, 1, 1])  # only one of them was refused


@pytest.mark.parametrize("status", [429, 503])
@pytest.mark.parametrize("as_date", [False, True])
def test_a_busy_server_is_asked_again_when_it_says(week, server, pauses, caplog, status, as_date):
    when = formatdate(time.time() + 600, usegmt=True) if as_date else "600"
    busy = status, b"", ("Retry-After", when)
    server.answer = lambda reply, _: (200, reply) if pauses else busy
    with pytest.raises(InputError, match=r"asks to wait \d+ s; .* raise osrm_timeout"):
        week()
    assert week(osrm_timeout=600).travel.tolist() == expected_minutes([1, 2])
    assert pauses == [pytest.approx(600, abs=60 * as_date)]
    assert "is busy; asking again in" in caplog.text


def test_a_server_that_stays_busy(week, server, pauses):
    server.answer = lambda *_: (429, b"")
    with pytest.raises(InputError, match="HTTP 429 Too Many Requests; try again later"):
        week()
    assert pauses == [1, 2, 4, 8, 16]


def test_a_fetch_shows_progress_and_keeps_each_page(week, server, monkeypatch, caplog):
    monkeypatch.setattr(fetching, "_PROGRESS_SECONDS", -1)
    server.answer = lambda reply, _: (503, b"") if len(server.requests) == 4 else (200, reply)
    with pytest.raises(InputError, match="HTTP 503 Service Unavailable"):
        week([1, 2, 3], osrm_table_size=2)
    assert "Fetched 75% of the trips; 1 request to go" in caplog.text
    assert week([1, 2, 3]).travel.tolist() == expected_minutes([1, 2, 3])
    assert server.trips == 16


def test_parallel_runs_fetch_once(week, server):
    with ThreadPoolExecutor(3) as pool:
        instances = list(pool.map(lambda _: week(osrm_table_size=1), range(3)))
    assert [each.travel.tolist() for each in instances] == [expected_minutes([1, 2])] * 3
    assert server.trips == 9


def test_a_damaged_file_is_fetched_again(week, tmp_path, caplog):
    week()
    (file,) = tmp_path.glob("roads/*/*.npz")
    file.write_bytes(file.read_bytes()[:-40])
    assert week().travel.tolist() == expected_minutes([1, 2])
    assert f"{file} is damaged" in caplog.text


def test_trips_without_a_road_or_a_distance(week, server):
    table = {"durations": [[0, 60, 60], [60, 0, None], [60, -0.1, 0]]}
    server.answer = lambda reply, _: (200, {"code": "Ok", "sources": reply["sources"]} | table)
    instance = week()
    assert instance.travel[1, 2] > instance.due[0]
    assert (instance.travel[2, 1], instance.distance) == (0, None)
    table["durations"][0][2] = None
    with pytest.raises(InputError, match="row 4: no road leads to C2"):
        week(osrm_profile="lorry")


def test_places_far_from_a_road(week, caplog):
    week(more="Farm,52,13.005,1")
    assert "row 5: Farm is 342 m from the server's nearest road" in caplog.text
    with pytest.raises(InputError, match=r"row 5: Isle is 6\.8 km from .* osrm_max_snap"):
        week(more="Isle,52,13.1,1")
    assert week(more="Isle,52,13.1,1", osrm_max_snap=7000).customers == 3


@pytest.mark.parametrize(
    ("status", "body", "message"),
    [
        (400, {"code": "NoTable", "message": "No\x1b table"}, "answered NoTable: No table"),
        (400, {"code": "NoSegment", "message": "for coordinate 5"}, "no road is near C2"),
        (400, {"code": "TooBig"}, "answered TooBig"),
        (302, b"", "HTTP 302 Found; redirects are not followed"),
        (401, {"code": "Denied"}, "HTTP 401 Unauthorized; check CONVRPTW_OSRM_LOGIN"),
        (200, b"<html>", "its reply is not OSRM's"),
        (200, [1], "its reply is not OSRM's"),
        (200, {"durations": [[0]]}, "not the table that was asked for"),
        (200, {"durations": [[0, 1, 1e99]] * 3}, "not the table that was asked for"),
        (200, {"sources": [None] * 3}, "not the table that was asked for"),
    ],
)
def test_faulty_answers(week, server, tmp_path, status, body, message):
    is_edit = status == 200 and isinstance(body, dict)
    server.answer = lambda reply, _: (status, reply | body if is_edit else body)
    with pytest.raises(InputError, match=re.escape(message)):
        week()
    assert all(path.startswith("/table/v1/driving/") for path, _ in server.requests)
    assert not list(tmp_path.glob("roads/*/*.npz"))


def test_a_silent_server(week, server):
    over = threading.Event()
    server.answer = lambda *_: over.wait(30) and None
    with pytest.raises(InputError, match="no answer within 0.05 s"):
        week(osrm_timeout=0.05)
    over.set()


def test_secrets_are_sent_but_never_shown_or_saved(week, server, monkeypatch):
    monkeypatch.setenv("CONVRPTW_OSRM_LOGIN", "a:hush")
    monkeypatch.setenv("CONVRPTW_OSRM_QUERY", "exclude=toll&key=mum")
    server.answer = lambda *_: (400, {"code": "InvalidQuery", "message": "hush, toll, key=mum"})
    with pytest.raises(InputError, match=re.escape("InvalidQuery: ***, toll, key=***")):
        week()
    ((path, login),) = server.requests
    assert (path[-8:], login) == ("&key=mum", "Basic YTpodXNo")

    monkeypatch.setenv("ROUTER", url := server.url.replace("//", "//a:hush@"))
    for attempt in (
        lambda: week(osrm_url=url),
        lambda: protect_text(f"instance.osrm_url={server.url}?key=hush"),
        lambda: compose(["instance=file", "instance.path=w", "instance.osrm_url=${oc.env:ROUTER}"]),
    ):
        with pytest.raises(InputError, match="may hold no password") as refused:
            attempt()
        assert "hush" not in str(refused.value)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"osrm_url": "localhost:5000"}, "osrm_url must be an address"),
        ({"osrm_url": "http://localhost:port"}, "osrm_url must be an address"),
        ({"osrm_url": "http://localhost/table/v1/car"}, "must end before /table/v1"),
        ({"osrm_url": None}, "osrm_cache_path needs osrm_url"),
        ({"osrm_profile": "a/b"}, "osrm_profile must be a word"),
        ({"osrm_table_size": 2.5}, "osrm_table_size must be a whole number"),
        ({"travel_path": "trips.csv"}, "not both"),
        ({"more": "C9,north,13,1"}, "row 5"),
    ],
)
def test_faulty_input_sends_nothing(week, server, options, message):
    with pytest.raises(InputError, match=re.escape(message)):
        week(**options)
    assert server.requests == []


def test_a_table_cannot_name_a_server(server, saved):
    text = f"osrm_url,{server.url}\n\nid,lat,lon,Mon\ndepot,52,13\nP,52.1,13,1\n"
    assert read(saved(text), capacity=1, speed=30).great_circle
    assert server.requests == []
