from xml.etree.ElementTree import fromstring

import pytest

from convrptw.formats.generator import generate
from convrptw.report.experiments.page import report_files
from convrptw.studies.contrasts import SHARED_MAPS, estimate
from convrptw.studies.cost_study import cost_report
from tests.report.samples import record


def pair(name, baseline, consistent, customers=50, effort=100, **factors):
    """The (vehicles, travel) of both models. Without an effort, they are optima."""
    params = {f"instance__{key}": value for key, value in factors.items()}
    params |= {"instance__customers": customers, "instance__seed": 0}
    params |= {"solver__effort": effort} if effort else {}
    tags = {"status": "feasible" if effort else "optimal"}
    return [
        record(f"{name}-{customers}{factors}", *plan, tags=tags, consistent=model, **params)
        for model, plan in (("false", baseline), ("true", consistent))
    ]


RUNS = [
    *pair("R101", (2, 100), (2, 101), 20, None),
    *pair("R102", (2, 200), (2, 202), 20, None),
    *pair("C101", (2, 100), (2, 101), 20, None),
    *pair("R101", (2, 100), (2, 104), 20),
    *pair("R101", (3, 100), (3, 110)),
    *pair("R102", (3, 200), (3, 220)),
    *pair("C101", (3, 100), (4, 95)),
    *pair("R101", (3, 100), (3, 108), effort=500),
    *pair("C101", (3, 100), (3, 120), effort=500),
    *pair("R101", (3, 100), (3, 115), days=10),
    *pair("R102", (3, 100), (3, 117), days=10),
    *pair("R101", (3, 100), (3, 99), probability=1),
]


@pytest.fixture(scope="module")
def report():
    return cost_report(RUNS)


def rows(report, key):
    [table] = (table for table in report.tables if table.key == key)
    return [list(row) for row in table.rows]


def text(report, title):
    return next(section.text for section in report.sections if section.title == title)


def test_each_size_shows_the_optima_or_else_the_runs_that_cover_all_instances(report):
    small, large = rows(report, "cost_by_customers")
    assert small[:5] == ["20", "proven", 3, 6, 6]
    assert small[6:8] == [3, "+1.0 (+1.0 to +1.0)"]
    assert large[:5] == ["50", "heuristic", 3, 9, 10]
    assert large[5:8] == ["+0.33 (-5.31 to +5.98)", 2, "+10.0 (+10.0 to +10.0)"]
    assert large[8].startswith("+5.0 ")


def test_the_finding_follows_the_runs(report):
    assert "heuristic plans use 10 vehicles with consistency and 9 without" in report.finding
    assert "lies below it at 20 customers, and lies above it at 50 customers" in report.finding


def test_more_instances_on_the_same_maps_do_not_narrow_an_interval():
    def interval(count):
        kinds = {"C1": 1, "C2": 2, "R1": 6, "R2": 6}
        values = {(f"{kind}0{i}", "0"): kinds[kind] for kind in kinds for i in range(count)}
        return estimate(values).interval

    assert interval(8) == pytest.approx(interval(1))


def test_classes_that_share_a_map_have_the_same_locations():
    for kind, other in SHARED_MAPS.items():
        ours, theirs = (generate(f"{name}01", 100).coordinates for name in (kind, other))
        assert (ours == theirs).all()


def test_the_levels_of_a_factor_share_their_instances(report):
    assert [row[:4] for row in rows(report, "cost_by_days")] == [
        ["50", days, "heuristic", 2] for days in ("5", "10")
    ]
    assert "the extra travel by +6.0 points (-6.7 to +18.7)" in text(report, "Days")


def test_heuristic_error_is_measured_against_each_stronger_method(report):
    optima, longer = rows(report, "error_of_costs")
    assert optima == ["20 customers", "the optima", 1, 0, 0, 1, 4, 1, "-3.00"]
    assert longer == ["50 customers", "5× the effort", 2, 1, 0, 1, 10, 8, "-2.00"]
    assert rows(report, "error_of_plans")[-1][3:] == ["ConVRPTW", 1, 0, "+1.85"]
    assert "in 1 of the 6 heuristic pairs" in text(report, "Heuristic error")
    assert "finds +0.00 vehicles and -1.00% of travel" in text(report, "Heuristic error")


def test_only_proven_values_get_a_filled_dot(report):
    [chart] = next(section.charts for section in report.sections if section.title == "Customers")
    dots = fromstring(chart.svg()).findall(".//{*}g[{*}title]//{*}use")
    assert ["fill: #ffffff" in dot.get("style") for dot in dots] == [False, True] * 2


@pytest.mark.parametrize("finished", [0, 1, 2, 9, 13])
def test_an_unfinished_study_reports_what_it_has(finished):
    report = cost_report([*RUNS[:finished], record("R103", state="missing")])
    assert "1 missing" in report_files(report)["report.html"]
