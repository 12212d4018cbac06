from convrptw.analysis.assessment import assess
from convrptw.analysis.grouping import by_setting
from convrptw.analysis.pairing import paired_differences
from convrptw.analysis.settling import settled
from convrptw.formats.generator import generate
from convrptw.report.experiments.comparison import comparison_report
from convrptw.report.experiments.page import report_files
from convrptw.report.terminal.sweep_summary import show_sweep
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
        "Against no limit, max_arrival_spread=60 shows no clear difference in vehicles (mean "
        "+0.00) and shows no clear difference in travel (mean +10.0%) on 2 instances; "
        "max_arrival_spread=5 shows no clear difference in vehicles (mean +1.00) and shows no "
        "clear difference in travel (mean +50.0%) on 2 instances. A clear difference needs more "
        "instances."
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
    assert report.finding.startswith("Against max_drivers_per_customer=inf, max_drivers_per_cus")
    assert "travel (mean +10.0%)" in report.finding.partition("max_drivers_per_customer=1 ")[2]
    [table] = report.sections[0].tables
    assert [row[1] for row in table.rows] == ["inf", "2", "1"]
    assert "drivers_per_customer" in table.header


def test_an_infinite_limit_is_chosen_as_it_was_typed():
    report = comparison_report("", DRIVER_RUNS, baseline="instance.max_drivers_per_customer=inf")
    assert "10.00% more than instance.max_drivers_per_customer=inf" in report.finding


def test_an_infinite_limit_has_one_spelling():
    report = comparison_report("", settled(DRIVER_RUNS))
    text = "".join(report_files(report).values())
    assert not any(word in text for word in ("Infinity", "no limit", ">none<"))


def test_a_cost_is_claimed_only_where_its_interval_excludes_zero():
    def finding(*plans):
        runs = [limited(f"I{number}", "null", 2, 100) for number in range(len(plans))]
        runs += [limited(f"I{number}", 5, *plan) for number, plan in enumerate(plans)]
        return comparison_report("", runs).finding

    assert finding(*[(3, 104), (3, 106)] * 2).endswith(
        "shows no clear difference in vehicles (mean +1.00) and adds 5.0% travel (95% interval 3.2 "
        "to 6.8) on 4 instances."
    )
    assert "adds 1.00 vehicles" in finding(*[(3, 100)] * 6)
    assert "adds" not in finding(*[(2, 90), (2, 120)] * 3)


def test_the_terminal_has_the_finding_of_the_report_and_warns_only_of_other_instances(capsys):
    show_sweep(assess(by_setting(settled(DRIVER_RUNS))))
    out = capsys.readouterr().out
    assert comparison_report("", DRIVER_RUNS).finding in out
    assert "differ in their instances" not in out
    show_sweep(assess(by_setting(settled(DRIVER_RUNS[:-1]))))
    assert "differ in their instances" in capsys.readouterr().out


def test_a_setting_that_is_its_own_reference_is_named(capsys):
    runs = [with_drivers("A", 1, 110), with_drivers("A", 2, 100)]
    runs[0].tags["status"] = "optimal"
    note = "For instance.max_drivers_per_customer=2, some or all references are just the setting's"
    show_sweep(assess(by_setting(settled(runs))))
    assert note in capsys.readouterr().out
    assert note in " ".join(comparison_report("", settled(runs)).facts)
    rivals = settled([record(ts="a"), record(tt=90, ts="b")])
    assert "own best run" not in " ".join(comparison_report("", rivals).facts)


def test_runs_with_and_without_patterns_are_paired_on_the_same_orders():
    def runs(share, tt):
        names = (generate("R101", seed=seed, pattern_share=share).name for seed in (0, 1))
        return [record(name, tt=tt, instance__pattern_share=share or "null") for name in names]

    for fewer in (None, 0.2):
        [difference] = paired_differences(runs(fewer, 100), runs(0.5, 90), ["tt"])
        assert (difference.pairs, difference.mean) == (2, -10)
