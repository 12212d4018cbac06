from dataclasses import replace

import numpy as np
import pytest

from convrptw.formats.json_files import write_instance
from experiments.instances import (
    MODELS,
    PROVEN,
    cases,
    generated,
    thousand_customers,
    with_reference,
)

ORIGINAL = """c1_10_3
VEHICLE
NUMBER CAPACITY
250 200
CUSTOMER
CUST NO. XCOORD. YCOORD. DEMAND READY TIME DUE DATE SERVICE TIME
0 0 0 0 0 99 0
1 1 1 7 0 50 5
"""


def has_shortcut(week):
    return (week.travel[:, :, None] + week.travel < week.travel[:, None, :] - 1).any()


def in_time_only_by_detour(week):
    return week.travel[0, 2] + week.travel[2, 1] <= week.due[1] < week.travel[0, 1]


AWKWARD = {
    "asymmetric": lambda week: (week.travel != week.travel.T).any(),
    "non-metric": has_shortcut,
    "only-via-another": in_time_only_by_detour,
    "fractional": lambda week: all((v % 1).any() for v in (week.travel, week.service, week.demand)),
    "service-by-day": lambda week: len(set(week.service[1])) == week.days,
    "empty-day": lambda week: not week.demand.any(axis=0).all(),
    "customer-without-orders": lambda week: not week.demand[1:].any(axis=1).all(),
    "shared-addresses": lambda week: week.travel[0, 1] == week.travel[3, 5] == week.service.max(),
    "late-depot": lambda week: week.ready[0] > np.median(week.ready),
    "point-windows": lambda week: (week.ready == week.due)[1:].all(),
    "full-loads": lambda week: week.demand.max() == week.capacity,
    "one-customer": lambda week: week.customers == 1,
    "one-day": lambda week: week.days == 1,
    "many-days": lambda week: week.days > 7,
}


def test_each_edge_instance_is_as_awkward_as_its_name():
    assert [week.name for week in generated("edge") if AWKWARD[week.name](week)] == list(AWKWARD)


@pytest.mark.parametrize("group", PROVEN)
def test_consistency_never_lowers_an_optimum(group):
    pairs = zip(*(cases(group, consistent) for consistent in MODELS), strict=True)
    assert min(consistent.objective - free.objective for consistent, free in pairs) == 0


@pytest.mark.parametrize(("group", "vehicles"), [("n100", 357), ("solomon", 405)])
def test_the_larger_sets_have_references(group, vehicles):
    assert sum(case.vehicles for case in cases(group)) == vehicles


def test_a_changed_instance_has_no_reference():
    with pytest.raises(SystemExit, match="no ConVRPTW value for the data of C101-n10-s0"):
        with_reference(replace(generated("n10")[0], capacity=99.0))


def test_an_original_and_its_five_day_copy_give_one_instance(tmp_path):
    original = tmp_path / "unpacked" / "C1_10_3.TXT"
    original.parent.mkdir()
    original.write_text(ORIGINAL)
    week = thousand_customers("C1_10_3", tmp_path)
    assert (week.days, week.max_vehicles, week.travel[0, 1]) == (5, None, 1)
    original.unlink()
    write_instance(week, tmp_path / "C1_10_3-n1000-s0.json")
    assert thousand_customers("C1_10_3", tmp_path).fingerprint == week.fingerprint


def test_a_missing_file_says_where_to_get_it(tmp_path):
    for folder in (None, tmp_path, tmp_path / "gone"):
        with pytest.raises(SystemExit, match="R1_10_3.*docs/how-to/benchmarks.md.*--files"):
            thousand_customers("R1_10_3", folder)


def test_a_public_original_has_its_reference(bench):
    case = with_reference(thousand_customers("RC1_10_3", bench / "homberger"))
    assert (case.instance.name, case.vehicles) == ("RC1_10_3-n1000-s0", 65)
