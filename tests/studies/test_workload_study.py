from dataclasses import replace

from convrptw.report.experiments.page import report_files
from convrptw.studies.workload_study import workload_report
from tests.report.samples import record


def run(name="R101", nv=2, tt=100, waiting=0, longest=None, **params):
    """Each plan has 100 of service, and even weeks unless `longest` is given."""
    usual = {"vehicle_cost": 100000, "time_cost": 0, "balance_cost": 0, "instance__seed": 502}
    plain = record(name, nv, tt, **usual | params)
    week = (tt + waiting + 100) / nv
    kpis = {"wt": waiting / nv, "time_worked": week * nv, "week_max": longest or week}
    if nv > 1:
        kpis |= dict.fromkeys(["cvrl", "cvvc", "cvcv", "cvrl_active"], 1 / nv)
    return replace(plain, metrics=plain.metrics | kpis)


def rows(report, key):
    [table] = (table for table in report.tables if table.key == f"workload_{key}")
    return [list(row) for row in table.rows]


def test_a_weight_is_compared_with_none_in_the_same_model():
    report = workload_report(
        [
            run(waiting=200),
            run(tt=110, waiting=100, time_cost=1),
            run(waiting=200, vehicle_cost=50),
            run(nv=4, tt=120, vehicle_cost=50, time_cost=10),
        ]
    )
    assert rows(report, "time_cost_100000") + rows(report, "time_cost_50") == [
        ["ConVRPTW, vehicle 100,000", "1", 1, "+0.00", "+10.0", "-25.0", "-22.5"],
        ["ConVRPTW, vehicle 50", "10", 1, "+2.00", "+20.0", "-50.0", "-72.5"],
    ]
    assert rows(report, "time_cost_50_cv")[0][2:4] == [1, "-25.0"]
    assert "waiting by -25.0% of the time worked and travel by +10.0%" in report.finding


def test_a_setting_takes_the_best_valid_plan_of_any_run():
    report = workload_report(
        [
            run(tt=120, longest=200),  # a poor search, which the next run's plan replaces
            run(longest=150, balance_cost=1),
            run(tt=80, longest=160, consistent="false"),
            run(tt=88, longest=120, consistent="false", balance_cost=1),
        ]
    )
    with_consistency, without = rows(report, "balance_cost_100000")
    assert with_consistency[3:] == ["+0.00", "+0.0", "+0.0", "+0.0"]
    assert without[3:] == ["+0.00", "+10.0", "+0.0", "-25.0"]


def test_the_baseline_gets_no_balance_from_a_tie():
    runs = [run(longest=100, balance_cost=1), run(longest=125)]
    assert rows(workload_report(runs), "balance_cost_100000")[0][-1] == "-20.0"


def test_single_drivers_and_failed_runs_still_give_a_page():
    failed = record("C101", state="failed", time_cost=1, instance__seed=502)
    report = workload_report([run(nv=1), run(nv=1, time_cost=1), run("C101"), failed])
    assert rows(report, "time_cost_100000_cv")[0][2:] == [0, "", "", "", ""]
    assert "1 of 4 runs did not finish" in report_files(report)["report.html"]
