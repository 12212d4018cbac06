"""Reports on runs with costs on time."""

from dataclasses import replace

from convrptw.analysis.assessment import assess
from convrptw.analysis.grouping import by_setting
from convrptw.analysis.settling import history_metrics, settled
from convrptw.report.experiments.comparison import comparison_report
from convrptw.report.experiments.finding import finding
from convrptw.solvers.protocol import Progress
from tests.report.samples import record


def timed(instance, time_cost, tt, worked, **params):
    run = record(instance, tt=tt, time_cost=time_cost, **params)
    run.metrics.update(time_worked=worked, week_max=worked / 2)
    run.metrics["objective"] += time_cost * worked
    return run


def test_a_sweep_over_the_cost_shows_the_trade_off_and_no_winner():
    plans = ((2, 110, 300), (0, 100, 400), (1, 105, 320))
    runs = settled([timed(name, *plan) for name in "ABC" for plan in plans])
    assert {run.metrics["gap"] for run in runs} == {0}
    report = comparison_report("", runs)
    assert report.finding == (
        "Against time_cost=0, time_cost=2 changes the vehicles by +0.00, the travel time by "
        "+10.00%, the time worked by -25.00% and the longest week by -25.00% (mean of 3 "
        "instances). Different costs make different problems, so they are not ranked."
    )
    tables = {table.key: table for section in report.sections for table in section.tables}
    assert len(tables["trade_offs"].rows) == 2 * 4 and "verdicts" not in tables
    assert "rank" not in tables["summary"].header and "time_worked" in tables["summary"].header


def test_under_one_cost_the_cheaper_plan_wins_though_it_travels_more():
    plans = {"ts": (100, 400), "lns": (110, 340)}
    runs = [timed(name, 1, *plans[solver], solver=solver) for name in "ABC" for solver in plans]
    assessment = assess(by_setting(settled(runs)))
    assert assessment.ranks == {"solver=lns": 1, "solver=ts": 2}
    assert finding(assessment).startswith("solver=lns has a 10.00% lower route cost than solver=ts")


def test_solvers_are_compared_only_at_equal_costs():
    runs = [timed("A", cost, 100, 400, solver=one) for one in ("ts", "lns") for cost in (0, 1)]
    assessment = assess(by_setting(settled(runs)))
    assert [(one.baseline.label, one.group.label) for one in assessment.comparisons] == [
        (f"solver=ts time_cost={cost}", f"solver=lns time_cost={cost}") for cost in (0, 1)
    ]
    assert len(assessment.trade_offs) == 2 and not assessment.ranks


def test_a_history_keeps_the_costs_on_time_and_ends_at_the_run_s_objective():
    history = [
        Progress(seconds=1, objective=cost, vehicles=2, travel_time=100) for cost in (2700, 2510)
    ]
    run = replace(timed("A", 1, 100, 400), history=history)
    assert [row["objective"] for row in history_metrics(run)] == [2700, 2500]
