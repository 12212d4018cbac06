from dataclasses import replace

import numpy as np
import pytest

from convrptw.model.solution import Solution
from experiments.harness import check_independently

A, B, C, D = 1, 2, 3, 4
BEST = [[[A, B], [A]], [[C, D], [D]]]
SWAPPED = [[[A, B], [D]], [[C, D], [A]]]


def test_a_valid_plan_is_scored(tiny):
    assert check_independently(tiny, Solution.from_routes(BEST)) == (2, 400)
    assert check_independently(tiny, Solution.from_routes(SWAPPED, consistent=False)) == (2, 400)


@pytest.mark.parametrize(
    ("routes", "fault"),
    [
        (SWAPPED, "too many drivers visit A, D"),
        ([[[B, A], [A]], BEST[1]], "day 1: late at A"),
        ([[[A], [A]], BEST[1]], "day 1: visits differ from orders at B"),
        ([[[A, B], [A, B]], BEST[1]], "day 2: visits differ from orders at B"),
        ([[[A, B], [A, A]], BEST[1]], "day 2: visits differ from orders at A"),
        ([[[A, B]], BEST[1]], "not one route for each day"),
    ],
)
def test_broken_plans(tiny, routes, fault):
    with pytest.raises(ValueError, match=fault):
        check_independently(tiny, Solution.from_routes(routes))


def test_limits_that_the_best_plan_just_misses(tiny):
    for change, fault in [
        ({"capacity": 8.99}, "a load of 9 is too much"),
        ({"max_vehicles": 1}, "too many vehicles"),
        ({"due": tiny.due - [50.01, 0, 0, 0, 0]}, "day 1: late at depot"),
        ({"ready": np.array([20.01, 40, 0, 0, 60])}, "day 1: late at B"),
        ({"service": tiny.service * [1, 9.01]}, "day 2: late at depot"),
    ]:
        with pytest.raises(ValueError, match=fault):
            check_independently(replace(tiny, **change), Solution.from_routes(BEST))


def test_patterns_and_limits_on_drivers(tiny):
    swapped = Solution.from_routes(SWAPPED)
    two_drivers = replace(tiny, max_drivers_per_customer=2)
    assert check_independently(two_drivers, swapped) == (2, 400)
    with pytest.raises(ValueError, match="too many drivers visit D$"):
        check_independently(replace(two_drivers, max_drivers=(None, None, None, 1)), swapped)

    either_day = replace(tiny, patterns=(((0,), (1,)), (), (), ()))
    once = Solution.from_routes([[[A, B], []], BEST[1]])
    assert check_independently(either_day, once) == (2, 340)
    with pytest.raises(ValueError, match="the days of A are no pattern"):
        check_independently(either_day, Solution.from_routes(BEST))
