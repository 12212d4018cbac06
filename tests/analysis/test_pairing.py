import pytest
from scipy.stats import ttest_1samp

from convrptw.analysis.pairing import (
    TRAVEL_PERCENT,
    TRAVEL_PERCENT_AT_EQUAL_FLEETS,
    clustered_interval,
    paired_differences,
)
from tests.report.samples import record

VALUES = [1.0, 4.0, -2.0, 7.5]


def test_independent_values_get_the_t_interval():
    expected = ttest_1samp(VALUES, 0).confidence_interval()
    assert clustered_interval(VALUES, "abcd") == pytest.approx(tuple(expected))


def test_repeating_a_cluster_adds_no_confidence():
    once = clustered_interval(VALUES, "abcd")
    assert clustered_interval(VALUES * 5, "abcd" * 5) == pytest.approx(once)


def test_draws_of_one_instance_are_one_cluster():
    before = [record("A-s0", tt=100), record("A-s1", tt=100)]
    after = [record("A-s0", tt=110), record("A-s1", tt=130)]
    [difference] = paired_differences(before, after, ["tt"])
    assert (difference.pairs, difference.mean, difference.interval) == (2, 20, None)


def test_seeds_are_averaged_and_only_shared_instances_count():
    before = [record("A", tt=90), record("A", tt=110), record("B", tt=200), record("C", tt=9)]
    after = [record("A", tt=110), record("B", nv=3, tt=100), record("C", state="failed")]
    measures = ["tt", TRAVEL_PERCENT, TRAVEL_PERCENT_AT_EQUAL_FLEETS, "cvrl"]
    travel, percent, at_equal_fleets = paired_differences(before, after, measures)
    assert (travel.baseline, travel.other) == (150, 105)
    assert (travel.lower, travel.equal, travel.higher) == (1, 0, 1)
    assert percent.mean == pytest.approx((10 - 50) / 2)
    assert (at_equal_fleets.pairs, at_equal_fleets.mean) == (1, pytest.approx(10))


def test_balance_is_compared_only_where_both_plans_have_it():
    before, after = [record("A"), record("B", nv=1)], [record("A"), record("B")]
    before[0].metrics["cvrl"], after[0].metrics["cvrl"], after[1].metrics["cvrl"] = 0.5, 0.25, 0.9
    [difference] = paired_differences(before, after, ["cvrl"])
    assert (difference.pairs, difference.mean) == (1, -0.25)
