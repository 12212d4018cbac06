"""Cordeau's periodic files."""

import math

import pytest

from convrptw import InputError, read
from tests.formats.test_damage import assert_sound_or_refused, damaged_texts

PERIODIC = """1 2 3 4
90 50
90 50
90 50
90 50
  0  0.0   0  0  0 0 0
  1  3.0   4  2 10 2 2 5 10
  2 -1.5   1  3  7 1 2 8 2
  7    6  -8  1  0 3 1 13
"""
WINDOWS = "5 1 1 2 \n0 50\n0 50\n0 0 0 0 0 0 0 0 300\n1 3 4 2 10 1 2 1 2 20 40\n"


def test_a_periodic_file(saved):
    instance = read(saved(PERIODIC, "p99.txt"))
    assert (instance.name, instance.ids, instance.days) == ("p99", ("1", "2", "7"), 4)
    assert (instance.max_vehicles, instance.capacity, instance.schedule) == (2, 50, "earliest")
    assert instance.terms().max_duration == 90
    assert instance.patterns == (((1, 3), (0, 2)), ((0,), (2,)), ())
    assert instance.demand[1:].tolist() == [[10, 10, 10, 10], [7, 0, 7, 0], [0, 0, 0, 0]]
    assert instance.needs_visit[3].tolist() == [True, True, False, True]
    assert instance.service[:, 0].tolist() == [0, 2, 3, 1]
    assert instance.travel[0].tolist() == [0, 5, math.hypot(1.5, 1), 10]
    assert (instance.due >= instance.travel.max(axis=1).sum() + 6).all()


def test_a_file_with_windows(saved):
    instance = read(saved(WINDOWS))
    assert instance.rules == ("flexible schedule", "patterns")
    assert (instance.ready.tolist(), instance.due.tolist()) == ([0, 20], [300, 40])


def test_settings_apply(saved):
    instance = read(saved(PERIODIC), rounding="nearest", max_vehicles=5, capacity=9)
    assert (instance.travel[0, 2], instance.max_vehicles, instance.capacity) == (2, 5, 9)
    with pytest.raises(InputError, match="already has 4 days"):
        read(saved(PERIODIC), days=2)


def test_tabs_blank_lines_and_windows_line_ends(saved):
    retyped = "\n" + PERIODIC.replace(" ", "\t").replace("\n", "\r\n\r\n")
    assert read(saved(retyped)).fingerprint == read(saved(PERIODIC)).fingerprint


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("1 2 3 4", "6 2 3 4", r"Cordeau's format \(type 6\) is not supported"),
        ("1 2 3 4", "1 2 4 4", "line 1: expected 9 more lines, .* found 8"),
        ("1 2 3 4", "1 0 3 4", "line 1: each number must be above 0"),
        ("1 2 3 4", "5 2 3 4", "line 7: expected the node, .* and the window"),
        ("50\n  0", "60\n  0", "line 5: days that differ in their longest route or capacity"),
        ("90 50\n  0", "80 50\n  0", "line 5: days that differ"),
        ("90 50\n  0", "90\n  0", "line 5: expected a day's longest route and its capacity"),
        ("2 2 5 10", "2 3 5 10", "line 7: expected the node, .* that many patterns, found"),
        ("2 2 5 10", "2 2 5 11", "line 7: the pattern 11 is 1011 in binary, .* 2 of the 4 days"),
        ("2 2 5 10", "2 2 5 17", "line 7: the pattern 17 is 10001 in binary"),
        ("2 2 5 10", "2 0", "line 7: .* each customer needs one"),
        ("0 0 0\n", "0 1 1 1\n", "line 6: the depot comes first and has no pattern"),
        ("-1.5", "-1,5", "line 8: x must be a number, not '-1,5'; use a decimal point"),
        ("  7    6", "  2    6", "line 9: the node 2 appears twice"),
    ],
)
def test_faults_are_named(saved, old, new, message):
    with pytest.raises(InputError, match=message):
        read(saved(PERIODIC.replace(old, new)))


@pytest.mark.parametrize("text", [PERIODIC, WINDOWS])
def test_damaged_files(saved, text):
    assert_sound_or_refused(map(saved, damaged_texts(text, 100)))


def test_the_published_files(bench):
    paths = sorted(bench.glob("periodic/*.txt"))
    assert paths
    for path in paths:
        instance = read(path)
        _, vehicles, customers, days = map(int, path.read_text().split()[:4])
        assert (instance.max_vehicles, instance.customers) == (vehicles, customers)
        assert instance.days == days and instance.possible_visits[1:].any(axis=1).all()
