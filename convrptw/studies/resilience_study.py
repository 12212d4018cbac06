"""The report on whether consistent plans, or better balanced ones, cope better with an absence."""

from collections import defaultdict
from collections.abc import Sequence
from statistics import fmean

from convrptw.analysis.grouping import group_runs
from convrptw.analysis.records import RunRecord
from convrptw.report.experiments import sections
from convrptw.report.experiments.page import Report, Section
from convrptw.report.measures import in_words
from convrptw.report.tables import Cell, Table
from convrptw.studies import cost_effects as effects
from convrptw.studies.cost_effects import Cost, Draw, Plans, Values, estimate, worded

IMBALANCES = ("cvrl", "cvvc", "cvcv", "week_cv")  # the finding speaks of the first
_EFFECTS = ("orders covered, points", "absences covered in full, points", "detour per order")
_INTERVALS = "means over instances, with 95% intervals that allow for their shared maps."


def resilience_report(facts: Sequence[str], runs: Sequence[RunRecord]) -> Report:
    sizes = [_with_colleagues(each[-1]) for each in effects.costs_by_setting(runs).values()]
    sizes = [cost for cost in sizes if cost.baseline]
    alternatives = _alternatives(runs)
    known = {key for run in runs for key in (*run.params, *run.tags)}
    keys = ("instance.customers", "solver", "solver.effort", "consistent")
    groups = group_runs(runs, [key for key in keys if key in known])
    parts = [
        _consistency_section(sizes) if sizes else None,
        _balance_section(alternatives) if alternatives else None,
        sections.unfinished_section(groups),
        sections.details_section(groups),
    ]
    return Report(
        title="Coping with an absent driver",
        finding=_finding(sizes, alternatives),
        facts=facts,
        warning=sections.unfinished_warning(runs),
        sections=list(filter(None, parts)),
    )


def _with_colleagues(cost: Cost) -> Cost:
    """At equal fleets of two or more: an extra driver is itself a reserve, and one has none."""
    equal = (draw for draw, extra in cost.vehicles.items() if not extra)
    return cost.on(draw for draw in equal if cost.baseline[draw].metrics["nv"] > 1)


def _alternatives(runs: Sequence[RunRecord]) -> dict[Draw, list[RunRecord]]:
    """For each draw, its most numerous runs that differ in the seed but not in the fleet."""
    alike: dict[tuple[object, ...], list[RunRecord]] = defaultdict(list)
    for run in (run for run in runs if run.finished and run.metrics["nv"] > 1):
        method = run.params["consistent"], run.params.get("solver.effort")
        alike[run.metrics["nv"], run.identity, method].append(run)
    largest_fleets_first = sorted(alike.values(), key=lambda same: -same[0].metrics["nv"])
    return {
        (same[0].family, same[0].params["instance.seed"]): same
        for same in sorted(largest_fleets_first, key=len)
        if len(same) > 1
    }


def _extremes(alternatives: dict[Draw, list[RunRecord]], imbalance: str) -> tuple[Plans, Plans]:
    """The best balanced plans and the worst, for the draws where those differ."""
    best, worst = {}, {}
    for draw, plans in alternatives.items():
        low, *_, high = sorted(plans, key=lambda run: (run.metrics[imbalance], run.params["seed"]))
        if low.metrics[imbalance] < high.metrics[imbalance]:
            best[draw], worst[draw] = low, high
    return best, worst


def _finding(sizes: Sequence[Cost], alternatives: dict[Draw, list[RunRecord]]) -> str:
    sentences = [
        f"At {cost.setting.customers:g} customers, consistent plans "
        f"{_verdict(_points(cost.consistent, cost.baseline, 'resilience'))}."
        for cost in sizes
    ]
    if balance := _points(*_extremes(alternatives, IMBALANCES[0]), "resilience"):
        sentences.append(f"Plans with better balanced travel {_verdict(balance)}.")
    if sentences:
        sentences.append("The figures are points of the share of orders that others can serve.")
    return " ".join(sentences)


def _verdict(points: Values) -> str:
    found = estimate(points)
    low, high = (found and found.interval) or (0, 0)
    word = "better" if low > 0 else "worse" if high < 0 else "neither clearly better nor worse"
    return f"cope {word}: {worded(points, 1)}"


def _consistency_section(sizes: Sequence[Cost]) -> Section:
    table = Table(
        key="resilience_by_model",
        title="Consistent plans against the VRPTW baseline's",
        note=f"ConVRPTW minus VRPTW: {_INTERVALS}",
        header=["customers", "plans", "instances", "VRPTW covers, %", *_EFFECTS],
        rows=[
            [
                *(f"{cost.setting.customers:g}", "optimal" if cost.proven else "heuristic"),
                *_effect_cells(cost.consistent, cost.baseline),
            ]
            for cost in sizes
        ],
    )
    text = "Both plans of an instance have the same number of drivers, which is two or more."
    return Section(title="Consistency", text=text, tables=[table])


def _balance_section(alternatives: dict[Draw, list[RunRecord]]) -> Section:
    rows: list[list[Cell]] = []
    for imbalance in IMBALANCES:
        best, worst = _extremes(alternatives, imbalance)
        if best:
            gain = worded(_points(best, worst, imbalance), 1)
            travel = worded(effects.travel_excess(best, worst), 1)
            rows.append([in_words(imbalance), gain, travel, *_effect_cells(best, worst)])
    table = Table(
        key="resilience_by_balance",
        title="The best balanced plan of each instance against the worst",
        note=f"Best minus worst: {_INTERVALS}",
        header=[
            *("chosen by", "imbalance, points", "travel, %"),
            *("instances", "the worst covers, %", *_EFFECTS),
        ],
        rows=rows,
    )
    text = (
        "The plans of an instance are consistent, have the same fleet, and come from brief "
        "searches with different seeds. They also differ in other ways than balance, as in travel."
    )
    return Section(title="Balance", text=text, tables=[table])


def _effect_cells(plans: Plans, others: Plans) -> list[Cell]:
    both = {
        draw: run
        for draw, run in plans.items()
        if all("resilience_travel" in one.metrics for one in (run, others[draw]))
    }
    return [
        len(plans),
        round(100 * fmean(run.metrics["resilience"] for run in others.values())),
        worded(_points(plans, others, "resilience"), 1),
        worded(_points(plans, others, "resilience_full"), 1),
        worded(effects.excess(both, others, "resilience_travel"), 1),
    ]


def _points(plans: Plans, others: Plans, share: str) -> Values:
    return {draw: 100 * value for draw, value in effects.excess(plans, others, share).items()}
