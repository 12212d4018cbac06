"""Plans in tables, for instances in which a plan chooses the days or has several drivers."""

from dataclasses import replace

import numpy as np
import pytest

from convrptw.formats.reading import read_plan_file
from convrptw.model.feasibility import violations
from tests.formats.samples import as_workbook

A, B, C, D = range(1, 5)
# B is visited on its second choice of days, and D has two drivers.
PLAN = (((A,), (A, B)), ((C, D), ()), ((), (D,)))
ROUTES = [
    ["driver", "day", "stop", "customer"],
    ["Ann", 1, 1, "A"],
    ["Ann", 2, 1, "A"],
    ["Ann", 2, 2, "B"],
    ["Bo", 1, 1, "C"],
    ["Bo", 1, 2, "D"],
    ["Cy", 2, 1, "D"],
]


@pytest.fixture
def choosing(tiny):
    demand = np.array([[0, 0], [4, 4], [5, 5], [3, 0], [6, 2]], dtype=float)
    patterns = ((), ((0,), (1,)), (), ())
    return replace(tiny, demand=demand, patterns=patterns, max_drivers=(None, None, None, 2))


def customers(first="1", second="2", days_of_b=None):
    return [
        ["customer", "driver", "visits", "days"],
        ["A", "Ann", 2, f"{first} + {second}"],
        ["B", "Ann", 1, second if days_of_b is None else days_of_b],
        ["C", "Bo", 1, first],
        ["D", "Bo", 1, first],
        ["D", "Cy", 1, second],
    ]


@pytest.mark.parametrize("days_of_b", ["2", ""])
def test_a_second_driver_is_neither_a_cover_nor_a_baseline(choosing, saved, caplog, days_of_b):
    workbook = as_workbook(Customers=customers(days_of_b=days_of_b), Routes=ROUTES)
    plan = read_plan_file(choosing, saved(workbook))
    solution = plan.solution
    assert (solution.routes, solution.consistent, solution.exceptions) == (PLAN, True, {})
    assert not (plan.conflicts or violations(choosing, solution) or caplog.text)
    [violation] = violations(replace(choosing, max_drivers=None), solution)
    assert "D: has 2 drivers instead of one" in violation


@pytest.mark.parametrize("names", [None, ("Mon", "Thu"), ("Early", "Late")])
def test_the_list_of_customers_alone_gives_the_days(choosing, saved, names):
    workbook = as_workbook(Customers=customers(*names or ()))
    plan = read_plan_file(replace(choosing, day_names=names), saved(workbook))
    assert (plan.solution.routes, plan.strangers) == (PLAN, ())


def test_days_that_were_changed_only_in_the_list_are_a_conflict(choosing, saved):
    workbook = as_workbook(Customers=customers(days_of_b="1"), Routes=ROUTES)
    [conflict] = read_plan_file(choosing, saved(workbook)).conflicts
    assert conflict.endswith("Customers, row 3 has other days than the routes, which have day 2")


def test_repeated_names_of_days_make_no_conflict(choosing, saved):
    workbook = as_workbook(Customers=customers("Mon", "Mon"), Routes=ROUTES)
    plan = read_plan_file(replace(choosing, day_names=("Mon", "Mon")), saved(workbook))
    assert (plan.solution.routes, plan.conflicts) == (PLAN, ())
