"""The report of `convrptw study --profile resilience`, on which plans cope with an absent driver.

A plan's `resilience` is the share of an absent driver's orders that its other drivers can serve.
The report has two contrasts (see `contrasts.py`): consistent plans against those that may change
drivers, and each draw's best balanced plan against its worst. Differences between shares are given
in *points*, which are hundredths.

Only plans with the same fleet of two or more are compared, since an extra driver is itself a
reserve, and a single driver has nobody to take over.

A *draw* is one of Solomon's instances with random orders. A contrast holds two plans for each draw,
and its figures are the second minus the first. The metric `nv` is the number of vehicles.
"""

from statistics import fmean

from convrptw.analysis.grouping import group_runs
from convrptw.analysis.records import Runs, grouped, only_finished
from convrptw.report.experiments.page import Report, Section
from convrptw.report.experiments.sections import complete_report
from convrptw.report.measures import in_words
from convrptw.report.tables import ReportRow, ReportTable
from convrptw.studies.contrasts import (
    EFFECT_NOTE,
    Contrast,
    Contrasts,
    contrasts_by_levels,
    draw_of,
    estimate,
    worded,
)

# Each of these KPIs in turn picks the best and the worst balanced plan. They are coefficients of
# variation between drivers: of a day's travel, load and customers, and of the week's time worked.
IMBALANCES = ("cvrl", "cvvc", "cvcv", "week_cv")
_EFFECTS = ("orders covered, points", "absences covered in full, points", "detour per order")


def resilience_report(runs: Runs) -> Report:
    with_colleagues = [run for run in only_finished(runs) if run.metrics["nv"] > 1]
    # This pairs the runs with `consistent` false and true, in a list of contrasts for each size.
    # Each size has its contrasts in the order of rising effort, with the exact solver's last.
    by_effort = contrasts_by_levels(with_colleagues, "consistent", "false", "true")
    by_size = [equal for *_, strongest in by_effort if (equal := strongest.at_equal_fleets)]
    alternatives = _alternatives(with_colleagues)
    by_imbalance = {kpi: _best_against_worst(alternatives, kpi) for kpi in IMBALANCES}
    sections = [
        _consistency_section(by_size) if by_size else None,
        _balance_section(by_imbalance) if alternatives else None,
    ]
    groups = group_runs(runs, ("instance.customers", "solver", "solver.effort", "consistent"))
    finding = _finding(by_size, by_imbalance["cvrl"])
    return complete_report("Coping with an absent driver", finding, sections, groups)


def _alternatives(runs: Runs) -> list[Runs]:
    """Return for each draw the largest set of two or more runs that differ only in their seed.

    The runs of a set have the same fleet. Among equally large sets, the smaller fleet is chosen.
    Only the study's part `balance` has several seeds, so these are its brief, consistent searches.
    """
    alike = grouped(
        runs,
        lambda run: (
            run.metrics["nv"],
            run.identity,  # of the instance
            run.params["consistent"],
            run.setting("solver.effort"),
        ),
    )
    preferred_last = sorted(alike.values(), key=lambda same: (len(same), -same[0].metrics["nv"]))
    # Of several sets for one draw, the dictionary keeps the last.
    return list({draw_of(same[0]): same for same in preferred_last if len(same) > 1}.values())


def _best_against_worst(alternatives: list[Runs], imbalance: str) -> Contrast:
    """Contrast each draw's best balanced plan with its worst, unless all are equally balanced."""
    contrast = Contrast()
    for runs in alternatives:
        best, *_, worst = sorted(runs, key=lambda run: (run.metrics[imbalance], run.params["seed"]))
        if best.metrics[imbalance] < worst.metrics[imbalance]:
            contrast[draw_of(best)] = worst, best
    return contrast


def _finding(by_size: Contrasts, by_travel_balance: Contrast) -> str:
    sentences = [
        f"At {contrast.size} customers, consistent plans {_verdict(contrast)}."
        for contrast in by_size
    ]
    if by_travel_balance:
        sentences.append(f"Plans with better balanced travel {_verdict(by_travel_balance)}.")
    if sentences:
        sentences.append("The figures are points of the share of orders that others can serve.")
    return " ".join(sentences)


def _verdict(contrast: Contrast) -> str:
    points = contrast.extra("resilience", 100)
    low, high = estimate(points).interval or (0, 0)
    word = "better" if low > 0 else "worse" if high < 0 else "neither clearly better nor worse"
    return f"cope {word}: {worded(points, 1)}"


def _consistency_section(by_size: Contrasts) -> Section:
    table = ReportTable(
        key="resilience_by_model",
        title="Consistent plans against the VRPTW baseline's",
        note=f"ConVRPTW minus VRPTW: {EFFECT_NOTE}",
        header=["customers", "plans", "instances", "VRPTW covers, %", *_EFFECTS],
        rows=[
            [
                str(contrast.size),
                "optimal" if contrast.proven else "heuristic",
                *_resilience_cells(contrast),
            ]
            for contrast in by_size
        ],
    )
    text = "Both plans of an instance have the same number of drivers, which is two or more."
    return Section(title="Consistency", text=text, tables=[table])


def _balance_section(by_imbalance: dict[str, Contrast]) -> Section:
    table = ReportTable(
        key="resilience_by_balance",
        title="The best balanced plan of each instance against the worst",
        note=f"Best minus worst: {EFFECT_NOTE}",
        header=[
            "chosen by",
            "imbalance, points",
            "travel, %",
            "instances",
            "the worst covers, %",
            *_EFFECTS,
        ],
        rows=[
            [
                in_words(imbalance),
                worded(contrast.extra(imbalance, 100), 1),
                worded(contrast.percent("tt"), 1),
                *_resilience_cells(contrast),
            ]
            for imbalance, contrast in by_imbalance.items()
            if contrast
        ],
    )
    text = (
        "The plans of an instance are consistent, have the same fleet, and come from brief "
        "searches with different seeds. They also differ in other ways than balance, as in travel."
    )
    return Section(title="Balance", text=text, tables=[table])


def _resilience_cells(contrast: Contrast) -> ReportRow:
    """Return the number of draws, the baseline's resilience in percent, and the `_EFFECTS`.

    `resilience_full` is the share of absences that are covered in full, and `resilience_travel` the
    added travel per covered order. The 100 turns a share into points, and the 1 asks for one
    decimal.
    """
    return [
        len(contrast),
        round(100 * fmean(run.metrics["resilience"] for run in contrast.sides[0])),
        worded(contrast.extra("resilience", 100), 1),
        worded(contrast.extra("resilience_full", 100), 1),
        worded(contrast.extra("resilience_travel"), 1),
    ]
