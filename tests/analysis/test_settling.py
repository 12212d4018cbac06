import random

from convrptw.analysis.settling import settled
from tests.report.samples import raced, record


def test_the_order_of_the_runs_changes_no_gap():
    rng = random.Random(0)
    for _ in range(50):
        cost = rng.choice([0, 10, 1000])
        runs = [
            record(rng.choice("AB"), rng.randint(1, 3), 10 * rng.randint(5, 8), vehicle_cost=cost)
            for _ in range(6)
        ]
        forwards, backwards = settled(runs), settled(runs[::-1])[::-1]
        assert forwards == backwards == settled(forwards)
        assert min(run.metrics["gap"] for run in forwards) == 0
        assert {run.tags["reference_source"] for run in forwards} == {"run"}


def test_runs_that_stopped_at_a_reference_do_not_miss_a_better_one():
    stopped = [raced("A", effort, 1000, tags={"reference": "best_known"}) for effort in (5, 50)]
    stopped[1].metrics.update(objective=2090, tt=90)  # its last move went past the reference
    found = settled(stopped, [record("A", tt=80)])
    assert [run.metrics["effort_to_reference"] for run in found] == [5, 50]
    assert {run.metrics["reference_objective"] for run in found} == {2100}


def test_the_costs_of_reaching_an_outdated_reference_are_dropped():
    run = raced("A", 5, 1000, tags={"reference": "best_known"}, reference__stop="false")
    [found] = settled([run], [record("A", tt=80)])
    assert not [key for key in found.metrics if key.endswith("_to_reference")]
