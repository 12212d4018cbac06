import logging
import re
from dataclasses import replace

import pytest

import convrptw
from convrptw.errors import InputError
from convrptw.formats.reading import read, read_plan
from tests.formats.samples import CONVRP, VRPLIB

WITHOUT_WINDOWS = re.sub(r"TIME_WINDOW_SECTION[\d\s]*", "", VRPLIB)
ALLOWED = "VEHICLES_ALLOWED_CLIENTS_SECTION\n1 2\n2 2 3\nDEPOT_SECTION"


def explicit(layout, numbers):
    section = f"EXPLICIT\nEDGE_WEIGHT_FORMAT : {layout}\nEDGE_WEIGHT_SECTION\n{numbers}"
    return VRPLIB.replace("EUC_2D", section)


def test_vrplib_with_windows(saved):
    instance = read(saved(VRPLIB))
    assert (instance.name, instance.ids, instance.max_vehicles) == ("three", ("1", "2"), 2)
    assert instance.demand.tolist() == [[0], [4], [6.5]]
    assert instance.service.tolist() == [[0], [5], [5]]
    assert (instance.ready.tolist(), instance.due.tolist()) == ([0, 10, 0], [100, 20, 50])


def test_convrp(saved):
    instance = read(saved(CONVRP))
    assert instance.name == "week"
    assert instance.coordinates.tolist() == [[1, -1], [2, 0], [4, 3]]
    assert instance.demand.tolist() == [[0, 0], [3, 0], [1, 2]]
    assert instance.service.tolist() == [[0, 0], [1.5, 0], [2, 3]]
    assert instance.due.tolist() == [35, 35, 35]


@pytest.mark.parametrize(
    ("text", "asked", "rounding", "time"),
    [
        (VRPLIB, None, "dimacs", 2.8),
        (VRPLIB, "none", "none", 8**0.5),
        (WITHOUT_WINDOWS, None, "nearest", 3),
        (CONVRP, None, "none", 2**0.5),
    ],
    ids=["windows", "overridden", "no windows", "ConVRP"],
)
def test_the_rounding_is_the_familys_own_and_is_logged(saved, caplog, text, asked, rounding, time):
    with caplog.at_level(logging.INFO, "convrptw"):
        assert read(saved(text), rounding=asked).travel[0, 1] == pytest.approx(time)
    assert f"rounding={rounding}" in caplog.text


@pytest.mark.parametrize(
    ("name", "rounding"),
    [
        *((name, "none") for name in ("CMT1", "CMT14", "Golden_20", "Li_21", "Tai75a", "tai385")),
        *((name, "nearest") for name in ("X-n101-k25", "E-n51-k5", "Lisbon1", "Li", "Golden Gate")),
    ],
)
def test_a_name_shows_the_family(saved, name, rounding):
    named = saved(WITHOUT_WINDOWS.replace("three", name))
    assert read(named).rounding == rounding
    assert read(named, rounding="dimacs").rounding == "dimacs"
    nameless = re.sub(r"NAME.*\n", "", WITHOUT_WINDOWS)
    assert read(saved(nameless, f"{name}.vrp")).rounding == rounding


@pytest.mark.parametrize(
    "text",
    [re.sub(r"(?m)^TYPE.*", "TYPE : SDVRPTW", VRPLIB), VRPLIB.replace("DEPOT_SECTION", ALLOWED)],
    ids=["by type", "by section"],
)
def test_site_dependent_files_are_unrounded(saved, caplog, text):
    caplog.set_level(logging.INFO, "convrptw")
    assert read(saved(text)).travel[0, 1] == pytest.approx(8**0.5)
    assert "site-dependent" in caplog.text and "rounding=none" in caplog.text


@pytest.mark.parametrize(
    ("name", "total"),
    [("files/CMT6", 555.43), ("site_dependent/PR04", 4427.25), ("files/RC208", 776.1)],
)
def test_public_plans_check_at_their_published_values(bench, command, name, total):
    files = bench / f"{name}.vrp", bench / f"{name}.sol"
    instance = read(files[0])
    assert read_plan(instance, files[1]).travel_time(instance) == pytest.approx(total, abs=0.005)
    done = command("check", *map(str, files))
    assert done.status == 0
    assert "rounding=" in done.err and "warning" not in done.err


@pytest.mark.parametrize(("cost", "differs"), [(5657, False), (5600, True)])
def test_a_cost_may_count_thousandths(saved, command, cost, differs):
    plan = saved(f"Route #1: 1\nCost: {cost}\n", "one.sol")  # there and back, 2.828 each
    done = command("check", str(saved(VRPLIB)), str(plan), "rounding=none")
    assert ("The plan's file states" in done.err) == differs


def test_without_windows_any_route_fits_the_day(saved):
    assert read(saved(WITHOUT_WINDOWS)).due.min() >= 3 + 2 + 5 + 2 * 5


@pytest.mark.parametrize(
    ("layout", "numbers", "travel"),
    [
        ("FULL_MATRIX", "9 1 2 3\n9 4 5 6 9", [[0, 1, 2], [3, 0, 4], [5, 6, 0]]),
        ("LOWER_ROW", "1 2 3", [[0, 1, 2], [1, 0, 3], [2, 3, 0]]),
        ("UPPER_DIAG_ROW", "0 1 2 0 3 0", [[0, 1, 2], [1, 0, 3], [2, 3, 0]]),
    ],
)
def test_explicit_travel_times(saved, layout, numbers, travel):
    assert read(saved(explicit(layout, numbers))).travel.tolist() == travel


def test_the_depot_need_not_be_the_first_node(saved):
    text = explicit("FULL_MATRIX", "0 1 2 3 0 4 5 6 0")
    instance = read(saved(text.replace("1 0\n2 4", "1 4\n2 0").replace("1\n-1", "2\n-1")))
    assert instance.travel.tolist() == [[0, 3, 4], [1, 0, 2], [6, 5, 0]]
    assert (instance.demand[:, 0].tolist(), instance.due.tolist()) == ([0, 4, 6.5], [20, 100, 50])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("EOF", "PRIZE_SECTION\n1 0", "line 23: PRIZE_SECTION is not supported"),
        ("VEHICLES", "VEHICLES_MAX_RELOADS", "line 4: VEHICLES_MAX_RELOADS is not supported, as"),
        ("EOF", "CAPACITY_SECTION\n1 5", "needs one row for each vehicle from 1 to 2"),
        ("EOF", "VEHICLES_DEPOT_SECTION\n1 1\n2 2", "line 25: several depots are not supported"),
        ("CVRPTW", "PDPTW", "TYPE 'PDPTW' is not supported"),
        ("EUC_2D", "GEO", "EDGE_WEIGHT_TYPE 'GEO' is not supported"),
        ("VEHICLES", "DISTANCE", "DISTANCE beside time windows is not supported"),
        ("1\n-1", "1\n2\n-1", "DEPOT_SECTION must name one depot"),
        ("CAPACITY : 10\n", "", "CAPACITY is missing"),
        ("3 6.5\n", "", "DEMAND_SECTION has no row for node 3"),
        ("3 6.5", "2 6.5", "line 15: node 2 appears twice"),
        ("3 6.5", "3 -1", "line 15: DEMAND_SECTION must not be negative"),
        ("3 6.5", "3 6 5", "line 15: DEMAND_SECTION needs 2 numbers a row"),
        ("1 0\n2 4", "1 1\n2 4", "DEMAND_SECTION must give the depot 0"),
        ("DIMENSION : 3", "DIMENSION : 2", "node 3 does not fit DIMENSION 2"),
        ("EUC_2D", "EXPLICIT\nEDGE_WEIGHT_SECTION\n1 2", "3 nodes has 9 numbers, found 2"),
    ],
)
def test_what_cannot_be_honoured_is_refused_by_name(saved, old, new, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read(saved(VRPLIB.replace(old, new)))


@pytest.mark.parametrize(
    ("name", "customers", "days", "closing"),
    [
        ("Christofides_1_5_0.5.txt", 50, 5, 1e7),
        ("Christofides_6_5_0.7.vrp", 50, 5, 200),
        ("convrp_10_test_1.vrp", 10, 3, 35),
        ("RC208.vrp", 100, 1, 960),
        ("rc1_10_6.txt", 1000, 1, 1821),
    ],
)
def test_public_files_are_read_and_solved(bench, name, customers, days, closing):
    instance = read(bench / "files" / name)
    assert (instance.customers, instance.days, instance.due[0]) == (customers, days, closing)
    plan = convrptw.solve(instance, iterations=1).solution
    assert sum(len(route) for week in plan.routes for route in week) == (instance.demand > 0).sum()


def test_vrplib_and_solomon_text_of_one_instance_agree(bench):
    solomon = convrptw.generate("RC208", 100, days=1, probability=1, rounding="dimacs")
    vrplib = read(bench / "files/RC208.vrp")
    assert replace(vrplib, max_vehicles=None).fingerprint == solomon.fingerprint


@pytest.mark.parametrize(
    ("kind", "rounding", "time"),
    [
        ("FLOOR_2D\nSCALE : 10", "dimacs", 2.8),
        ("EUC_2D\nSCALE : 100", None, 2.83),
        ("FLOOR_2D", None, 2),
        ("CEIL_2D", None, 3),
    ],
)
def test_lkhs_scale(saved, kind, rounding, time):
    instance = read(saved(VRPLIB.replace("EUC_2D", kind)))
    assert (instance.rounding, instance.travel[0, 1], instance.due[1]) == (rounding, time, 20)


def test_a_rounding_without_a_name_is_described(saved, caplog):
    caplog.set_level(logging.INFO, "convrptw")
    read(saved(VRPLIB.replace("EUC_2D", "CEIL_2D\nSCALE : 100")))
    assert "rounded up to steps of 0.01" in caplog.text


def test_nodes_with_their_own_numbers_and_names(saved):
    text = re.sub(r"(?m)^([23]) ", r"\g<1>07 ", VRPLIB).replace("207 2 2", "207 2 2 LA PAZ")
    instance = read(saved(text))
    assert (instance.ids, instance.rounding) == (("207", "307"), "none")
    assert instance.demand[:, 0].tolist() == [0, 4, 6.5]


def test_lines_that_are_passed_over_are_named(saved, caplog):
    read(saved(VRPLIB.replace("3 6.5", "3 6.5\n# 4 2") + "5 1 1\n"))
    assert "lines not used: '# 4 2', '5 1 1'" in caplog.text


def test_pyvrps_fleet(saved):
    sections = "CAPACITY_SECTION\n1 10 3\n2 7 9\nVEHICLES_ALLOWED_CLIENTS_SECTION\n1 2\n2 2 3\n"
    text = VRPLIB.replace("CAPACITY : 10", "VEHICLES_MAX_DURATION : 30")
    text = text.replace("1 0\n2 4\n3 6.5", "1 0 0\n2 4 1\n3 6.5 2").replace("EOF", sections)
    mixed = read(saved(text))
    assert [mixed.terms(k)[:2] for k in (0, 1)] == [((10, 3), 30), ((7, 9), 30)]
    assert (mixed.schedule, mixed.loads[2, 0].tolist()) == ("flexible", [6.5, 2])
    assert mixed.may_serve[1:].tolist() == [[True, True], [False, True]]
    assert read_plan(mixed, saved("Route #1: 2\nRoute #2: 1")).weeks == [(0, ((2,),)), (1, ((1,),))]


def test_a_repeated_row_among_numbers_with_gaps_is_named(saved):
    head = "DIMENSION: 2\nCAPACITY: 9\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n"
    with pytest.raises(InputError, match="line 6: node 5 appears twice in NODE_COORD_SECTION$"):
        read(saved(f"{head}5 0 0\n5 0 0\n70 1 1\nDEMAND_SECTION\n5 0\n70 1\n"))
