"""On simulated runs, equal settings are seldom called different, and a real gain is found."""

import random

import pytest

from convrptw.analysis.assessment import AHEAD, UNCLEAR, assess
from convrptw.analysis.grouping import Group
from convrptw.analysis.settling import settled
from tests.report.samples import raced, record

LIMIT = 1_000_000
SWEEPS = 200
ALLOWED = 0.05 + 2 * (0.05 * 0.95 / SWEEPS) ** 0.5  # 5%, and two standard errors of the count


def races(rng, speeds, instances=16, seeds=3):
    """Instances differ a hundredfold in difficulty, and about one run in eight misses."""
    difficulties = [rng.lognormvariate(11.5, 1.6) for _ in range(instances)]
    groups = []
    for number, speed in enumerate(speeds):
        runs = []
        for instance, difficulty in enumerate(difficulties):
            suitability = rng.lognormvariate(0, 0.25)  # of the setting for the instance
            for seed in range(seeds):
                effort = difficulty * suitability * rng.lognormvariate(0, 0.6) / speed
                runs.append(raced(f"I{instance}", effort, LIMIT, seed=seed))
        groups.append(Group({"setting": str(number)}, runs))
    return groups


def searches(rng, settings, instances):
    """Runs to a limit, whose fleets, travel and time to their best plan all vary by chance."""
    runs = [
        record(
            f"I{instance}",
            nv=3 + instance % 3 + (rng.random() < 0.3),
            tt=(100 + 50 * instance) * (1 + max(0, rng.gauss(0, 0.02))),
            seconds=rng.lognormvariate(0, 1),
            vehicle_cost=100_000,
        )
        for _ in range(settings)
        for instance in range(instances)
    ]
    runs = settled(runs)
    return [
        Group({"setting": str(number)}, runs[number * instances : (number + 1) * instances])
        for number in range(settings)
    ]


def share_with_a_verdict(sweeps):
    verdicts = [{one.verdict for one in assess(groups).comparisons} for groups in sweeps]
    return sum(found != {UNCLEAR} for found in verdicts) / len(verdicts)


@pytest.mark.parametrize(("settings", "seeds"), [(2, 3), (12, 1)])
def test_equally_fast_settings_are_seldom_called_different(settings, seeds):
    rng = random.Random(settings)
    sweeps = (races(rng, [1] * settings, seeds=seeds) for _ in range(SWEEPS))
    assert share_with_a_verdict(sweeps) <= ALLOWED


@pytest.mark.parametrize(("settings", "instances"), [(2, 3), (2, 16), (12, 4), (12, 8)])
def test_equally_good_settings_are_seldom_called_different(settings, instances):
    rng = random.Random(settings * instances)
    sweeps = (searches(rng, settings, instances) for _ in range(SWEEPS))
    assert share_with_a_verdict(sweeps) <= ALLOWED


def test_twice_the_speed_on_16_instances_is_found():
    rng = random.Random(0)
    found = [assess(races(rng, [1, 2])).comparisons[0] for _ in range(200)]
    assert sum(one.verdict == AHEAD for one in found) >= 0.95 * len(found)
    ratios = sorted(one.speed.ratio_without_penalty for one in found)
    assert 1.8 < ratios[len(ratios) // 2] <= 2.05
