from dataclasses import replace

from convrptw.studies.resilience_study import IMBALANCES, resilience_report
from tests.report.samples import record


def run(name, nv, resilience, consistent="true", effort=100, seed=0, imbalance=0.5):
    params = {"instance__customers": 50, "instance__seed": 0, "solver__effort": effort}
    plain = record(name, nv, consistent=consistent, seed=seed, **params)
    kpis = dict.fromkeys(IMBALANCES, imbalance) | {"resilience": resilience, "resilience_full": 0}
    return replace(plain, metrics=plain.metrics | kpis)


def first_row(report, key):
    [table] = (table for table in report.tables if table.key == key)
    return dict(zip(table.header, table.rows[0]))


def test_models_are_compared_at_equal_fleets_of_two_or_more():
    fleets = {"R101": (3, 3), "C101": (2, 2), "C201": (1, 1), "RC101": (3, 4)}
    runs = [run(name, nv, 0.5, "false") for name, (nv, _) in fleets.items()]
    runs += [run(name, nv, 0.9 if nv in (1, 4) else 0.4) for name, (_, nv) in fleets.items()]
    report = resilience_report(runs)
    row = first_row(report, "resilience_by_model")
    assert (row["instances"], row["VRPTW covers, %"]) == (2, 50)
    assert "consistent plans cope worse: -10.0 (-10.0 to -10.0)" in report.finding


def test_balance_is_compared_within_an_instance_and_its_commonest_fleet():
    plans = [(3, 0.6, 0.1), (3, 0.9, 0.2), (3, 0.4, 0.3), (4, 1.0, 0.0), (4, 0.0, 0.9)]
    runs = [
        run(name, nv, resilience, effort=1, seed=seed, imbalance=imbalance)
        for name in ("R101", "C101")
        for seed, (nv, resilience, imbalance) in enumerate(plans)
    ]
    report = resilience_report([*runs, run("R101", 3, 0.0, imbalance=0.0)])
    assert first_row(report, "resilience_by_balance")["imbalance, points"].startswith("-20.0")
    assert "better balanced travel cope better: +20.0" in report.finding
