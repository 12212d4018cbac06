import re
from dataclasses import replace

import pytest

from convrptw.analysis.grouping import differing_keys, group_runs, varied_keys
from convrptw.analysis.settling import settled, time_to_target
from convrptw.errors import InputError
from convrptw.report.experiments.comparison import comparison_report
from convrptw.report.experiments.page import report_files
from convrptw.solvers.protocol import Progress
from tests.report.samples import record


def rows(report, key):
    [table] = (table for table in report.tables if table.key == key)
    return [dict(zip(table.header, row, strict=True)) for row in table.rows]


def test_groups_follow_what_was_varied_and_not_what_follows_from_it():
    runs = [
        record(name, seed=seed, tags={"solver": "ts"}, ts__alpha=alpha, solver__alpha=alpha)
        for name in "AB"
        for seed in (0, 1)
        for alpha in (10, 2)
    ]
    runs += [record(tags={"solver": "milp"}, ts__alpha=2, solver__backend="highs")]
    groups = group_runs(runs, varied_keys(runs))
    assert [(group.label, len(group.runs)) for group in groups] == [
        ("solver=milp ts.alpha=2", 1),
        ("solver=ts ts.alpha=2", 4),
        ("solver=ts ts.alpha=10", 4),
    ]


def test_a_missing_job_joins_the_only_group_that_fits_it():
    runs = [record(state="missing", a=1), record(a=1, b=1), record(a=2, b=1), record(a=2, b=2)]
    runs += [record(state="missing", a=2), record(state="missing", a=3)]
    sizes = {group.label: len(group.runs) for group in group_runs(runs, ["a", "b"])}
    assert sizes == {"a=1 b=1": 2, "a=2": 1, "a=2 b=1": 1, "a=2 b=2": 1, "a=3": 1}


def test_gaps_are_against_the_best_plan_for_the_same_problem():
    stale = record(tt=110)
    stale.metrics.update(gap=0.0, gap_tt=0.0, time_to_reference=1.0)
    others = [
        record(tt=100, vehicle_cost=1000.0),
        record(tt=50, consistent="false"),
        record(tt=50, vehicle_cost=1),
        record("B", tt=50),
    ]
    behind, larger = settled([stale, record(nv=3, tt=90)], others)
    assert behind.metrics["gap_tt"] == pytest.approx(10)
    assert behind.metrics["gap"] == pytest.approx(100 * 10 / 2100)
    assert time_to_target(behind, 0) is None
    assert larger.metrics["gap_nv"] == 1
    assert "gap_tt" not in larger.metrics


@pytest.mark.parametrize(("kind", "reference"), [("optimal", 2080), ("given", 2100)])
def test_another_run_passes_on_a_proof_but_not_a_given_value(kind, reference):
    other = record(tt=120, tags={"reference": kind})
    other.metrics.update(reference_objective=2080, reference_nv=2, reference_tt=80)
    [run] = settled([record(tt=100)], [other])
    assert run.metrics["reference_objective"] == reference


def test_a_looser_target_is_read_from_the_history():
    history = [
        Progress(seconds=seconds, objective=1000 * nv + tt, vehicles=nv, travel_time=tt)
        for seconds, nv, tt in [(0.1, 3, 90), (0.2, 2, 120), (0.3, 2, 104), (1.0, 2, 102)]
    ]
    [run] = settled([replace(record(tt=102), history=history)], [record(tt=100)])
    assert [time_to_target(run, within) for within in (0, 1, 2, 5)] == [None, None, 1.0, 0.3]


def test_unfinished_runs_are_counted_and_listed_but_in_no_mean():
    runs = [record("A", tt=100), record("A", tt=200, seed=1), record("B", tt=50)]
    runs += [record("B", state="failed", tags={"error": "no licence"}), record(state="missing")]
    report = comparison_report("title", settled(runs))
    [summary] = rows(report, "summary")
    assert (summary["tt"], summary["finished runs"], summary["unfinished"]) == (100, 3, 2)
    assert report.warning == "2 of 5 runs did not finish: 1 failed, 1 missing."
    assert [row["cause"] for row in rows(report, "unfinished")] == [None, "no licence"]
    assert "all runs (2 of 5)" in report_files(report)["report.html"]


def test_a_report_on_nothing_but_failures_still_says_why():
    runs = [record(state="failed", tags={"error": "no licence"}, a=a) for a in (1, 2)]
    assert "no licence" in report_files(comparison_report("", settled(runs)))["report.html"]


def test_each_group_is_paired_with_the_baseline_on_its_own_instances():
    runs = [
        record(f"A{size}", tt=size + a, instance__customers=size, a=a)
        for size in (10, 20)
        for a in (1, 4)
    ]
    report = comparison_report("", settled(runs), baseline="a=4")
    travel = [row for row in rows(report, "paired") if row["measure"] == "tt"]
    assert [(row["baseline"], row["difference"]) for row in travel] == [
        ("instance.customers=10 a=4", -3),
        ("instance.customers=20 a=4", -3),
    ]


def test_a_coarse_grouping_says_what_it_mixes():
    runs = settled([record(a=a, b=b) for a in (1, 2) for b in (1, 2)])
    assert comparison_report("", runs, by=["a"]).facts[-1] == "Groups mix runs that differ in b."
    with pytest.raises(InputError, match="'sed'; did you mean seed"):
        comparison_report("", runs, by=["sed"])
    with pytest.raises(InputError, match="no group has a=3"):
        comparison_report("", runs, baseline="a=3")


def solved_by(solver, file, alpha, gamma, **params):
    """As a run logs it: the `ts` group under any solver, and its mirror under the tabu search."""
    params |= {"ts": file, "ts__alpha": alpha, "ts__gamma": gamma, "solver___target_": solver}
    if solver == "ts":
        params |= {"solver__alpha": alpha, "solver__gamma": gamma}
    return record(tags={"solver": solver}, **params)


def test_a_chosen_file_stands_for_its_keys_and_only_where_it_is_used():
    files = [("paper", 2, 250), ("tuned", 44, 4)]
    runs = [solved_by(solver, *file) for solver in ("ts", "lns") for file in files]
    runs.append(record(state="missing", tags={"solver": "lns"}, ts="tuned"))
    summary = rows(comparison_report("", settled(runs)), "summary")
    assert [(row["group"], row["finished runs"], row["unfinished"]) for row in summary] == [
        ("solver=ts ts=paper", 1, 0),
        ("solver=ts ts=tuned", 1, 0),
        ("solver=lns", 2, 1),
    ]
    assert differing_keys(runs) == ["solver", "ts"]
    runs += [solved_by("ts", "paper", 3, 250, seed=1), solved_by("lns", "paper", 2, 9)]
    assert differing_keys(runs) == ["solver", "ts", "ts.alpha", "seed"]


def test_people_read_words_and_programs_read_keys():
    runs = settled([record("nv", tt=tt, a=tt) for tt in (100, 110)])
    files = report_files(comparison_report("", runs))
    assert ",nv,tt,gap," in files["tables/summary.csv"]
    assert "a=110,a=100,tt," in files["tables/paired.csv"]
    for name in ("report.html", "tables/summary.md", "tables/paired.md", "tables/paired.tex"):
        assert "travel time (time units)" in files[name]
        assert "time_to_best" not in files[name].replace("\\", "")
    assert "\n| nv | a=100 |" in files["tables/instances.md"]  # an instance's name is no measure
    assert '<details id="paired">' in files["report.html"]


def test_two_swept_keys_get_a_heat_map_with_the_best_framed():
    runs = [
        record(name, tt=100 + a + b, a=a, b=b) for name in "AB" for a in (20, 0) for b in (0, 5)
    ]
    report = comparison_report("", settled(runs))
    [chart] = (chart.svg() for chart in report.sections[0].charts)
    cells = re.findall(r'<title>rank (\d)</title>\s*<path [^>]*style="([^"]+)"', chart)
    assert [(rank, "stroke:" in style) for rank, style in cells] == [
        *(("3", False), ("4", False), ("1", True), ("2", False))
    ]
    assert "+25.00% travel" in chart
    assert [(row["a"], row["b"]) for row in rows(report, "runs")[:3:2]] == [
        ("20", "0"),
        ("20", "5"),
    ]
