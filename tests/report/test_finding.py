import random

import pytest

from convrptw.analysis.settling import settled
from convrptw.report.comparison import comparison_report
from tests.report.samples import record


def finding(**plans_by_group):
    """Each group has a plan (nv, tt) or (nv, tt, seconds) for the instances A, B and so on."""
    runs = [
        record(chr(ord("A") + number), *plan, ts=group)
        for group, plans in plans_by_group.items()
        for number, plan in enumerate(plans)
    ]
    return comparison_report("", [], settled(runs)).finding


BASE = [(3, 100)] * 4


@pytest.mark.parametrize(
    ("plans", "expected"),
    [
        (
            [(2, 120), (2, 120), (2, 120), (1, 150)],
            "ts=b needs 1.25 fewer vehicles per instance than ts=a"
            " (mean of 4 instances; 95% interval 0.45 to 2.05).",
        ),
        (
            [(3, 104), (3, 106), (3, 104), (3, 106)],
            "ts=b travels 5.00% more than ts=a at equal fleets"
            " (mean of 4 instances; 95% interval 3.16 to 6.84).",
        ),
        ([(3, 100, 0.5)] * 4, "ts=b finds equally good plans 0.50 s sooner than ts=a"),
        (BASE, "tie in vehicles and travel time on 4 instances, with no clear difference in speed"),
        ([(3, 90), (3, 108), (3, 99), (3, 100)], "which is no clear difference."),
        ([(3, 90), (3, 110)] * 2, "win in turn on 4 instances"),
        ([(2, 100)] * 2, "on 2 instances, but a clear difference needs more"),
        # Less travel on three instances does not make up for a vehicle on the fourth.
        ([(3, 90)] * 3 + [(4, 90)], "0.25 more vehicles per instance than ts=a (mean of 4"),
    ],
)
def test_two_groups(plans, expected):
    assert expected in finding(a=BASE, b=plans)


def test_the_best_of_several_groups_leads_and_the_others_are_counted():
    text = finding(a=BASE, b=[(4, 100)] * 4, c=[(3, 90)] * 4, d=[(2, 100)] * 4, e=BASE)
    assert text.startswith("ts=d needs 1.00 fewer vehicles")
    assert text.endswith("2 clearly ahead, 1 clearly behind, 1 without a clear difference.")


def test_noise_among_many_groups_is_seldom_a_finding():
    rng = random.Random(0)
    texts = [
        finding(**{f"g{i}": [(3, rng.gauss(100, 2)) for _ in range(6)] for i in range(12)})
        for _ in range(40)
    ]
    assert sum(not text.startswith("None of 11 comparisons") for text in texts) <= 4


def test_without_a_comparison_it_describes_the_runs():
    runs = [record("A", 2, 100, tags={"status": "optimal"}), record("A", 3, 80), record("B", 1, 50)]
    assert comparison_report("", [], settled(runs)).finding == (
        "Over 3 runs on 2 instances, a plan needs on average 1.75 vehicles and a travel time of "
        "70.0; 1 of the 2 with a proven optimum reached it."
    )
    assert comparison_report("", [], [record(state="failed")]).finding == "No run has finished."
