import math

import numpy as np
import pytest

from convrptw.errors import InputError
from convrptw.model.travel import ROUNDINGS, euclidean_times


@pytest.mark.parametrize(
    ("point", "rounding", "expected"),
    [
        ((1.5, 2), "nearest", 3),
        ((1, 1), "nearest", 1),
        ((1, 1), "none", math.sqrt(2)),
        ((2, 3), "dimacs", 3.6),
        ((1, 5), "dimacs", 5.0),
        ((3, 4), "dimacs", 5.0),
    ],
)
def test_rounding(point, rounding, expected):
    times = euclidean_times(np.array([(0, 0), point]), rounding)
    assert times.tolist() == [[0, expected], [expected, 0]]


@pytest.mark.parametrize("rounding", ROUNDINGS)
def test_agrees_with_the_independent_checker_at_exact_tenths(check_plan, rounding):
    points = np.array([(x / 10, y / 10) for x in range(25) for y in range(25)])
    times = euclidean_times(points, rounding)
    window = {"ready": 0, "due": 99}
    for origin in (0, 27):
        depot = {"x": points[origin, 0], "y": points[origin, 1], **window}
        for node, (x, y) in enumerate(points.tolist()):
            customer = {"id": "A", "x": x, "y": y, "service": 0, "demand": [1], **window}
            instance = {"days": 1, "capacity": 1, "rounding": rounding}
            instance |= {"depot": depot, "customers": [customer]}
            _, round_trip = check_plan(instance, {"drivers": [{"routes": [["A"]]}]})
            assert times[origin, node] + times[node, origin] == round_trip


def test_unknown_rounding_lists_the_choices():
    with pytest.raises(InputError, match="nearest, none, dimacs, not 'up'"):
        euclidean_times(np.zeros((2, 2)), "up")
