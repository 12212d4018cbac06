from convrptw.analysis.pairing import paired_differences
from convrptw.analysis.settling import settled
from convrptw.formats.generator import generate
from convrptw.report.experiments.comparison import comparison_report
from tests.report.samples import record


def limited(name, limit, nv, tt, **params):
    tags = {"fingerprint": f"{name}{limit}", "base_fingerprint": name}
    return record(name, nv, tt, tags=tags, instance__max_arrival_spread=limit, **params)


RUNS = [
    limited(name, limit, nv, tt * size)
    for name, size in (("A", 1), ("B", 3))
    for limit, nv, tt in (("null", 2, 100), (60, 2, 110), (5, 3, 150))
]


def test_the_report_leads_with_the_cost_against_no_limit():
    report = comparison_report("", RUNS)
    assert report.finding == (
        "Against no limit, max_arrival_spread=60 adds 0.00 vehicles and 10.0% travel (mean of 2 "
        "instances); max_arrival_spread=5 adds 1.00 vehicles and 50.0% travel (mean of 2 "
        "instances)."
    )
    [table] = report.sections[0].tables
    assert [row[1:5] for row in table.rows] == [["none", 2, 2, 0], ["60", 2, 2, 0], ["5", 2, 3, 1]]
    assert len(report.sections[0].charts) == 2


def test_each_limit_keeps_its_own_reference():
    assert {run.metrics["gap"] for run in settled(RUNS)} == {0}


def test_files_whose_own_rules_differ_are_not_paired():
    other = record("A", solver="lns", tags={"fingerprint": "A, steady", "base_fingerprint": "A"})
    assert paired_differences([record("A", solver="ts")], [other], ["nv"]) == []


def with_drivers(name, limit, tt):
    tags = {"fingerprint": f"{name}{limit}", "base_fingerprint": name}
    return record(name, 2, tt, tags=tags, instance__max_drivers_per_customer=limit)


DRIVER_RUNS = [
    with_drivers(name, *plan)
    for name in "AB"
    for plan in (("null", 110), (2, 102), ("Infinity", 100))
]


def test_no_stated_limit_on_drivers_means_one_and_an_infinite_one_means_none():
    report = comparison_report("", DRIVER_RUNS)
    assert report.finding.startswith("Against no limit, max_drivers_per_customer=2 adds 0.00")
    assert "max_drivers_per_customer=1 adds 0.00 vehicles and 10.0% travel" in report.finding
    [table] = report.sections[0].tables
    assert [row[1] for row in table.rows] == ["none", "2", "1"]
    assert "drivers_per_customer" in table.header


def test_an_infinite_limit_is_chosen_as_it_was_typed():
    report = comparison_report("", DRIVER_RUNS, baseline="instance.max_drivers_per_customer=inf")
    assert "10.00% more than instance.max_drivers_per_customer=Infinity" in report.finding


def test_runs_with_and_without_patterns_are_paired_on_the_same_orders():
    def runs(share, tt):
        names = (generate("R101", seed=seed, pattern_share=share).name for seed in (0, 1))
        return [record(name, tt=tt, instance__pattern_share=share or "null") for name in names]

    for fewer in (None, 0.2):
        [difference] = paired_differences(runs(fewer, 100), runs(0.5, 90), ["tt"])
        assert (difference.pairs, difference.mean) == (2, -10)
