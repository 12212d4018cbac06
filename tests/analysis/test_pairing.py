import pytest
from scipy.stats import ttest_1samp

from convrptw.analysis.intervals import clustered_interval
from convrptw.analysis.pairing import (
    TRAVEL_PERCENT,
    TRAVEL_PERCENT_AT_EQUAL_FLEETS,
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
    def difference(*draws, seeds=(0,)):
        before, after = (
            [record(draw, tt=tt + seed * extra, seed=seed) for draw in draws for seed in seeds]
            for tt, extra in ((100, 0), (110, 1))
        )
        [found] = paired_differences(before, after, ["tt"])
        return found.instances, found.clusters

    assert difference("A-s0", "A-s1", "B-s0", "B-s1", seeds=(0, 1, 2)) == (4, 2)
    # With nothing else to go by, the draws of one instance count, or the seeds of one draw.
    assert difference("A-s0", "A-s1", seeds=(0, 1, 2)) == (2, 2)
    assert difference("A-s0", seeds=(0, 1, 2)) == (1, 3)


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
