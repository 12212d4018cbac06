from convrptw.analysis.pairing import paired_differences
from convrptw.analysis.settling import settled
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
