from dataclasses import replace

import pytest

from convrptw.report.experiments.page import report_files
from convrptw.studies.drivers_study import LIMITS, drivers_report
from tests.report.samples import record
from tests.studies.test_cost_study import rows


def draw(name, *plans, customers=100):
    """The (vehicles, travel) with one, two, three and any number of drivers."""
    params = {"instance__customers": customers, "instance__seed": 0}
    runs = []
    for limit, plan in zip(LIMITS, plans):
        run = record(name, *plan, instance__max_drivers_per_customer=limit, **params)
        run.metrics.update(time_worked=1, week_max=1, drivers_per_customer=min(float(limit), 4))
        runs.append(replace(run, id=f"{name} {customers} {limit}"))
    return runs


RUNS = [
    *draw("R101", (3, 120), (3, 105), (3, 101), (3, 100)),
    *draw("C101", (2, 220), (2, 210), (2, 200), (2, 200)),
    *draw("RC101", (5, 90), (4, 150), (4, 100), (4, 100)),
    *draw("R101", (2, 102), (2, 100), (2, 100), (2, 100), customers=20),
]


def test_the_headline_is_about_the_second_driver_at_the_largest_size():
    finding = drivers_report(RUNS).finding
    assert finding.startswith(
        "At 100 customers, the plans use 10 vehicles with one driver per customer, 9 with two and "
        "9 with any number. At equal fleets, a second driver wins back 67% ("
    )
    assert "falls from +15.0% (-48.5 to +78.5) to +5.0% (+5.0 to +5.0)." in finding


def test_all_limits_are_judged_on_the_instances_where_one_driver_needs_no_more_vehicles():
    table = rows(drivers_report(RUNS), "cost_by_drivers")
    assert [row[:2] for row in table] == [
        [size, limit] for size in ("20", "100") for limit in ("1", "2", "3", "none")
    ]
    assert [(row[4], row[6], row[7][:5], row[8][:3]) for row in table[4:]] == [
        (10, 2, "+15.0", ""),
        (9, 2, "+5.0 ", "67%"),  # RC101 has an equal fleet here too, and would add 50%
        (9, 2, "+0.5 ", "97%"),
        (9, 2, "+0.0 ", ""),
    ]


def test_a_share_that_is_the_same_on_every_instance_is_certain():
    runs = [
        *draw("R101", (3, 140), (3, 110), (3, 100), (3, 100)),
        *draw("C101", (3, 104), (3, 101), (3, 100), (3, 100)),
        *draw("C201", *[(3, 100)] * 4),
    ]
    assert "wins back 75% (75 to 75)" in drivers_report(runs).finding


def test_a_plan_counts_under_any_looser_limit_but_not_under_a_tighter_one():
    report = drivers_report(draw("R101", (3, 110), (3, 115), (3, 100), (4, 90)))
    table = rows(report, "cost_by_drivers")
    assert [(row[4], row[7]) for row in table] == [(3, "+10.0")] * 2 + [(3, "+0.0")] * 2
    assert "In 2 of 4 searches" in report.facts[0]


def test_without_a_cost_there_is_no_share_of_it():
    assert drivers_report(draw("C201", *[(3, 100)] * 4)).finding.endswith("3 with any number.")


@pytest.mark.parametrize("finished", [0, 3, 7])
def test_an_unfinished_study_uses_the_instances_that_have_all_limits(finished):
    report = drivers_report([*RUNS[:finished], record("R103", state="missing")])
    assert ("3 vehicles with one driver" in report.finding) == (finished > 3)
    assert "1 missing" in report_files(report)["report.html"]
