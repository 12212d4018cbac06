import pytest

from convrptw.analysis.settling import settled
from convrptw.report.experiments.comparison import comparison_report
from tests.report.samples import raced, record


def finding(**plans_by_group):
    """Each group has a plan (nv, tt) or (nv, tt, seconds) for the instances A, B and so on."""
    runs = [
        record(chr(ord("A") + number), *plan, ts=group)
        for group, plans in plans_by_group.items()
        for number, plan in enumerate(plans)
    ]
    return comparison_report("", settled(runs)).finding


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
        ([(3, 100, 0.5)] * 4, "ts=b reaches the reference at 2.00 times the speed of ts=a"),
        (BASE, "ts=b and ts=a tie on 4 instances."),
        ([(3, 90), (3, 108), (3, 99), (3, 100)], "which is no clear difference."),
        ([(3, 90), (3, 110)] * 2, "win in turn on 4 instances"),
        ([(2, 100)] * 2, "on 2 instances, but a clear difference needs more"),
        # Four instances can all need a vehicle less by chance.
        ([(2, 100)] * 4, "on 4 instances, but a clear difference needs more"),
        # Less travel on three instances does not make up for a vehicle on the fourth.
        ([(3, 90)] * 3 + [(4, 90)], "0.25 more vehicles per instance than ts=a (mean of 4"),
    ],
)
def test_two_groups(plans, expected):
    assert expected in finding(a=BASE, b=plans)


def test_the_best_of_several_groups_leads_and_the_others_are_counted():
    plans = {"a": (3, 100), "b": (4, 100), "c": (3, 90), "d": (2, 100), "e": (3, 100)}
    text = finding(**{group: [plan] * 8 for group, plan in plans.items()})
    assert text.startswith(
        "By vehicles and then travel, ts=d ranks first of 5 settings. It needs 1.00 fewer vehicles"
    )
    assert text.endswith("2 clearly ahead, 1 clearly behind, 1 without a clear difference.")


def test_free_vehicles_do_not_decide():
    plans = {"a": (3, 100), "b": (2, 110)}
    runs = [record(name, *plans[ts], ts=ts, vehicle_cost=0) for ts in plans for name in "ABCDEFGH"]
    text = comparison_report("", settled(runs)).finding
    assert text.startswith("ts=b has a 10.00% higher objective than ts=a")


def test_a_race_is_told_as_a_ratio_with_its_misses():
    efforts = {"a": [90] * 15 + [800], "b": [9] * 15 + [5000]}
    runs = [
        raced(f"I{number}", effort, 1000, ts=ts)
        for ts in efforts
        for number, effort in enumerate(efforts[ts])
    ]
    ratio, without_penalty = ((10**15 * 800 / cost) ** (1 / 16) for cost in (10_000, 1000))
    text = comparison_report("", settled(runs)).finding
    assert text.startswith(f"ts=b reaches the reference at {ratio:.2f} times the speed of ts=a")
    assert "no clear difference" not in text
    assert text.endswith(
        "The ratio counts a miss as 10 times the limit: ts=b missed the reference in 1 of 16 runs, "
        f"and ts=a in 0 of 16. With a miss counted at the limit, it is {without_penalty:.2f}."
    )


def test_without_a_comparison_it_describes_the_runs():
    runs = [record("A", 2, 100, tags={"status": "optimal"}), record("A", 3, 80), record("B", 1, 50)]
    assert comparison_report("", settled(runs)).finding == (
        "Over 3 runs on 2 instances, a plan needs on average 1.75 vehicles and a travel time of "
        "70.0; 1 of the 2 with a proven optimum reached it."
    )
    assert comparison_report("", [record(state="failed")]).finding == "No run has finished."


@pytest.mark.parametrize(
    ("tags", "limit"),
    [({"reference": "best_known"}, 1000), ({}, 50)],
    ids=["own target", "own limit"],
)
def test_a_race_on_unequal_terms_is_judged_by_its_plans(tags, limit):
    runs = [raced(name, 100, 1000, tags, ts="a") for name in "ABCD"]
    runs += [raced(name, 5000, limit, tags, ts="b") for name in "ABCD"]
    assert comparison_report("", settled(runs)).finding.startswith("ts=b travels 10.00% more")


def test_objectives_with_different_vehicle_costs_are_not_compared():
    runs = [record(name, vehicle_cost=cost) for cost in (1000, 0) for name in "ABCD"]
    assert "tie on 4 instances" in comparison_report("", settled(runs)).finding


def test_a_copy_of_an_instance_is_no_further_evidence():
    runs = [
        record(name, tt=tt, ts=tt, tags={"fingerprint": name.upper()})
        for tt in (100, 90)
        for name in "ABCc"
    ]
    assert "(mean of 3 instances;" in comparison_report("", settled(runs)).finding
