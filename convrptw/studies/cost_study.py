"""The report of `convrptw study --profile cost`, on what consistency costs.

A *cost* is a contrast (see `contrasts.py`) of the consistent plans, the ConVRPTW, with the best
plans that may change drivers, the VRPTW. The study varies one *factor* at a time around the paper's
levels, and the report has a section for each. Large instances are solved by a heuristic, so it ends
with *checks*, which repeat some costs with a stronger method: a longer search, or the exact solver.

A factor is a property of the instances, such as the number of days, and its *levels* are its
values. A contrast holds both models' plans for each *draw*, which is one of Solomon's instances
with random orders. Its `vehicles` and `travel` are the extra vehicles and the extra travel in
percent, by draw; `travel` has only the draws with equal fleets. `worded(effect, digits)` writes the
mean of such values with its interval.

`drivers_study.py` adds the limits on drivers that lie between these two models.
"""

import math

from convrptw.analysis.grouping import group_runs
from convrptw.analysis.records import Runs, grouped
from convrptw.formats.generator import instance_class
from convrptw.model.gap import TOLERANCE
from convrptw.model.labels import count_label, listed
from convrptw.report.experiments.comparison_charts import TrendPoint, trend_chart
from convrptw.report.experiments.page import Report, Section
from convrptw.report.experiments.sections import complete_report
from convrptw.report.tables import ReportRow, ReportRows, ReportTable
from convrptw.studies.contrasts import (
    EFFECT_NOTE,
    PAPER_LEVELS,
    Contrast,
    Contrasts,
    EffectByDraw,
    Levels,
    change,
    contrast_of,
    contrasts_by_levels,
    estimate,
    estimates,
    on_shared_draws,
    worded,
)

PAPER_RANGE = (2, 4)  # the cost in percent of travel time, from the paper's conclusions
_FACTOR_NAMES = {
    "customers": "customers",
    "probability": "order probability",
    "days": "days",
    "service_factor": "service time factor",
}
_COST_HEADER = (  # of `_cost_cells`
    "values",
    "instances",
    "VRPTW vehicles",
    "ConVRPTW vehicles",
    "extra per instance",
    "equal fleets",
    "extra travel there, %",
    "extra travel on all, %",
)
_COST_NOTE = f"ConVRPTW minus VRPTW: {EFFECT_NOTE} Vehicles are totals."


def cost_report(runs: Runs) -> Report:
    costs = []  # one for each combination of the factors' levels
    checks = []
    for by_effort in contrasts_by_levels(runs, "consistent", "false", "true"):
        # The contrasts are sorted by their effort limit, which is infinite for the exact solver.
        weakest = by_effort[0]
        strongest = by_effort[-1]
        # The optima are used if there are any. Otherwise the shortest search is, because the longer
        # ones ran on only a sample of the instances.
        costs.append(strongest if strongest.effort == math.inf else weakest)
        if len(by_effort) > 1 and (check := on_shared_draws([weakest, strongest])):
            checks.append(check)
    by_size = _along(costs, "customers")
    sections = [
        *(_factor_section(costs, factor) for factor in PAPER_LEVELS),
        _class_section(by_size[-1]) if by_size else None,
        Section(title="Heuristic error", text=_error_text(costs), tables=_check_tables(checks)),
    ]
    keys = [*(f"instance.{key}" for key in PAPER_LEVELS), "solver", "solver.effort", "consistent"]
    finding = _finding(by_size) if by_size else ""
    return complete_report("What consistency costs", finding, sections, group_runs(runs, keys))


def cost_point(series: str, level: float, cost: Contrast, travel: EffectByDraw) -> TrendPoint:
    """Make a chart's point of a cost's extra vehicles, and of this extra travel."""
    effects = {
        "Extra vehicles per instance": cost.vehicles,
        "Extra travel time at equal fleets, %": travel,
    }
    return TrendPoint(series, level, estimates(effects), filled=cost.proven)


def _finding(by_size: Contrasts) -> str:
    """State the cost at the largest size, and how each size compares with the paper's range."""
    largest = by_size[-1]
    without, with_consistency = largest.fleets
    text = (
        f"At {largest.size} customers, the {_basis(largest)} plans use "
        f"{with_consistency} vehicles with consistency and {without} without."
    )
    if largest.travel:
        text += f" At equal fleets, it changes travel by {worded(largest.travel, 1, '%')}."
    verdicts = []
    for verdict, costs in grouped(by_size, _against_the_paper).items():
        sizes = [str(cost.size) for cost in costs]
        if verdict:
            verdicts.append(f"{verdict} at {listed(sizes, len(sizes))} customers")
    if verdicts:
        low, high = PAPER_RANGE
        text += f" The paper's range is {low} to {high}%: the interval {', and '.join(verdicts)}."
    return text


def _against_the_paper(cost: Contrast) -> str:
    """Say where the interval of the extra travel lies, or nothing if there is no interval."""
    if not cost.travel or not (interval := estimate(cost.travel).interval):
        return ""
    if interval[0] > PAPER_RANGE[1]:
        return "lies above it"
    return "lies below it" if interval[1] < PAPER_RANGE[0] else "overlaps it"


def _factor_section(costs: Contrasts, factor: str) -> Section | None:
    """Show the cost along one factor, with a series for each size unless that is the factor."""
    is_size = factor == "customers"
    shown_factors = dict.fromkeys(["customers", factor])
    trends, points, rows = [], [], []
    for size, own in grouped(
        _along(costs, factor), lambda cost: 0 if is_size else cost.size
    ).items():
        shared = on_shared_draws(own)
        if len(shared) < 2:
            continue
        label = count_label(len(shared[0]), "instance") + (f" of {size} customers" if size else "")
        trends.append(_trend(label, shared, factor))
        for cost in shared:
            points.append(cost_point(label, cost.levels[factor], cost, cost.travel))
            rows.append([*(f"{cost.levels[one]:g}" for one in shown_factors), *_cost_cells(cost)])
    if not rows:
        return None
    name = _FACTOR_NAMES[factor]
    table = ReportTable(
        key=f"cost_by_{factor}",
        title=f"The cost by {name}",
        note=_COST_NOTE,
        header=[*(_FACTOR_NAMES[one] for one in shown_factors), *_COST_HEADER],
        rows=rows,
    )
    chart = trend_chart(
        f"The cost of consistency by {name}",
        "Means with 95% intervals. Filled dots are proven, and hollow ones heuristic.",
        name.capitalize(),
        points,
        to_scale=True,
        paper_range=PAPER_RANGE,
    )
    text = " ".join(filter(None, trends))
    return Section(title=name.capitalize(), text=text, charts=[chart], tables=[table])


def _trend(label: str, costs: Contrasts, factor: str) -> str:
    """Say how the cost changes from the lowest level to the highest at which there can be one."""
    costs = [cost for cost in costs if not _is_free(cost)]
    if len(costs) < 2:
        return ""
    first, *_, last = costs
    text = (
        f"On {label}, going from {first.levels[factor]:g} to {last.levels[factor]:g} changes the "
        f"extra vehicles per instance by {worded(change(first.vehicles, last.vehicles), 2)}"
    )
    if travel := change(first.travel, last.travel):
        text += (
            f", and the extra travel by {worded(travel, 1, ' points')} on the {len(travel)} with "
            "equal fleets at both ends"
        )
    return text + "."


def _class_section(cost: Contrast) -> Section:
    # A draw is a pair of the instance's name and a seed.
    classes = grouped(cost, lambda draw: instance_class(draw[0]))
    table = ReportTable(
        key="cost_by_class",
        title=f"The cost by class, at {cost.size} customers",
        note=_COST_NOTE,
        header=["class", *_COST_HEADER],
        rows=[[name, *_cost_cells(cost.on(classes[name]))] for name in classes],
    )
    text = "C is clustered, R random and RC mixed. Classes 1 have short routes, and 2 long ones."
    return Section(title="Classes", text=text, tables=[table])


def _error_text(costs: Contrasts) -> str:
    """Say what the heuristic's own results show of its error."""
    heuristic = [cost for cost in costs if not cost.proven]
    extras = [extra for cost in heuristic for extra in cost.extra("objective").values()]
    # A consistent plan is a VRPTW plan too, so if it is cheaper, the baseline's search fell short.
    errors = sum(extra < -TOLERANCE for extra in extras)
    where_free = "".join(
        f"At {_levels_text(cost)} the true cost is 0, and the search finds "
        f"{worded(cost.vehicles, 2, ' vehicles')} and {worded(cost.travel, 2, '% of travel')}. "
        for cost in heuristic
        if _is_free(cost) and cost.travel
    )
    return (
        "A heuristic cost is the difference of two upper bounds, so it can err either way: a poor "
        "consistent plan raises it, and a poor baseline lowers it. The consistent plan beats the "
        f"baseline's, which is a known error, in {errors} of the {len(extras)} heuristic pairs. "
        f"{where_free}The tables repeat the study's search with a stronger method. Only the optima "
        "show all of the error: a longer search shows just the part that it removes."
    )


def _check_tables(checks: list[Contrasts]) -> list[ReportTable]:
    """Tabulate how a stronger method changes each model's plans, and how it changes the costs.

    A check has the cost by the study's usual search, and then that by the stronger method.
    """
    plan_rows: ReportRows = []
    cost_rows: ReportRows = []
    for check in checks:
        usual, strong = check
        method = "the optima" if strong.proven else f"{strong.effort / usual.effort:g}× the effort"
        subject = _levels_text(usual), method, len(usual)

        # Each `error` contrasts two plans of one model: the usual search's minus the stronger
        # method's.
        for model, error in zip(("VRPTW", "ConVRPTW"), map(contrast_of, strong.sides, usual.sides)):
            vehicles = error.vehicles.values()
            more = sum(extra > 0 for extra in vehicles)
            fewer = sum(extra < 0 for extra in vehicles)
            plan_rows.append([*subject, model, more, fewer, worded(error.travel, 2)])

        extra_vehicles = (round(sum(cost.vehicles.values())) for cost in check)
        # By draw, this is how much the stronger method changes the extra travel.
        shift = change(usual.travel, strong.travel)
        travel = (estimate(cost.on(shift).travel).mean if shift else None for cost in check)
        cost_rows.append([*subject, *extra_vehicles, len(shift), *travel, worded(shift, 2)])
    return [
        ReportTable(
            key="error_of_plans",
            title="The study's plans against a stronger method's",
            note="More and fewer count the instances where the study's plan has more or fewer "
            "vehicles. Its extra travel is at equal fleets.",
            header=["setting", "against", "instances", "model", "more", "fewer", "extra travel, %"],
            rows=plan_rows,
        ),
        ReportTable(
            key="error_of_costs",
            title="The cost by the study's search and by a stronger method",
            note="Extra vehicles are totals. Travel is in percent, on the instances where the two "
            "models have equal fleets under both methods.",
            header=[
                "setting",
                "against",
                "instances",
                "extra vehicles",
                "by the stronger",
                "equal fleets",
                "extra travel, %",
                "by the stronger",
                "shift, points",
            ],
            rows=cost_rows,
        ),
    ]


def _cost_cells(cost: Contrast) -> ReportRow:
    return [
        _basis(cost),
        len(cost),
        *cost.fleets,
        worded(cost.vehicles, 2),
        len(cost.travel),
        worded(cost.travel, 1),
        worded(cost.percent("tt"), 1),
    ]


def _basis(cost: Contrast) -> str:
    """Say what kind of plans the cost rests on."""
    return "proven" if cost.proven else "heuristic"


def _is_free(cost: Contrast) -> bool:
    """Tell whether consistency is known to cost nothing, because all days are alike.

    That is so with one day, or if everyone orders daily. Repeating the best single day is then
    optimal in both models.
    """
    return 1 in (cost.levels["probability"], cost.levels["days"])


def _departures(cost: Contrast) -> Levels:
    """Return the size, and the levels of the other factors that are not the paper's."""
    # The size always stays, because `PAPER_LEVELS` has 0 for it.
    return {key: level for key, level in cost.levels.items() if level != PAPER_LEVELS[key]}


def _along(costs: Contrasts, factor: str) -> Contrasts:
    """Select the costs that have the paper's levels, apart from this factor and the size."""
    return [cost for cost in costs if set(_departures(cost)) <= {"customers", factor}]


def _levels_text(cost: Contrast) -> str:
    """Describe the instances like `50 customers, order probability 1`."""
    return ", ".join(
        count_label(int(level), factor.removesuffix("s"))
        if factor in ("customers", "days")
        else f"{_FACTOR_NAMES[factor]} {level:g}"
        for factor, level in _departures(cost).items()
    )
