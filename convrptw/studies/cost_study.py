"""The report on what consistency costs over size, order probability, horizon and service time."""

from collections.abc import Iterator, Sequence

from convrptw.analysis.grouping import group_runs
from convrptw.analysis.records import RunRecord
from convrptw.formats.generator import instance_class
from convrptw.model.labels import count_label, listed
from convrptw.report.experiments import sections
from convrptw.report.experiments.page import Report, Section
from convrptw.report.tables import Cell, Table
from convrptw.studies import cost_effects as effects
from convrptw.studies.cost_chart import PAPER_RANGE, draw_costs
from convrptw.studies.cost_effects import (
    Cost,
    Setting,
    Values,
    change,
    estimate,
    fleet,
    worded,
)

FACTORS = {
    "customers": "customers",
    "probability": "order probability",
    "days": "days",
    "service_factor": "service time factor",
}
_COST_HEADER = (
    *("values", "instances", "VRPTW vehicles", "ConVRPTW vehicles", "extra per instance"),
    *("equal fleets", "extra travel there, %", "extra travel on all, %"),
)
_COST_NOTE = (
    "ConVRPTW minus VRPTW: means over instances, with 95% intervals that allow for their shared "
    "maps. Vehicles are totals."
)


def cost_report(facts: Sequence[str], runs: Sequence[RunRecord]) -> Report:
    methods = list(effects.costs_by_setting(runs).values())
    costs = [effects.reported(of_setting) for of_setting in methods]
    checks = [effects.on_shared_draws([each[0], each[-1]]) for each in methods if len(each) > 1]
    sizes = [cost for cost in costs if cost.setting == Setting(cost.setting.customers)]
    keys = [f"instance.{factor}" for factor in FACTORS] + ["solver", "solver.effort", "consistent"]
    known = {key for run in runs for key in (*run.params, *run.tags)}
    groups = group_runs(runs, [key for key in keys if key in known])
    parts = [
        *(_factor_section(factor, effects.series(costs, factor)) for factor in FACTORS),
        _class_section(sizes[-1]) if sizes else None,
        _error_section(costs, [check for check in checks if check]),
        sections.unfinished_section(groups),
        sections.details_section(groups),
    ]
    return Report(
        title="What consistency costs",
        finding=_finding(sizes) if sizes else "",
        facts=facts,
        warning=sections.unfinished_warning(runs),
        sections=list(filter(None, parts)),
    )


def _finding(sizes: Sequence[Cost]) -> str:
    largest = sizes[-1]
    text = (
        f"At {largest.setting.customers:g} customers, the {_basis(largest)} plans use "
        f"{fleet(largest.consistent)} vehicles with consistency and {fleet(largest.baseline)} "
        "without."
    )
    if largest.travel:
        text += f" At equal fleets, it changes travel by {worded(largest.travel, 1, '%')}."
    by_verdict: dict[str, list[str]] = {}
    for cost in sizes:
        if verdict := _against_the_paper(cost.travel):
            by_verdict.setdefault(verdict, []).append(f"{cost.setting.customers:g}")
    if verdicts := [
        f"{verdict} at {listed(at, len(at))} customers" for verdict, at in by_verdict.items()
    ]:
        low, high = PAPER_RANGE
        text += f" The paper's range is {low} to {high}%: the interval {', and '.join(verdicts)}."
    return text


def _against_the_paper(travel: Values) -> str | None:
    found = estimate(travel)
    if not found or not found.interval:
        return None
    if found.interval[0] > PAPER_RANGE[1]:
        return "lies above it"
    return "lies below it" if found.interval[1] < PAPER_RANGE[0] else "overlaps it"


def _factor_section(factor: str, series: Sequence[Sequence[Cost]]) -> Section | None:
    if not series:
        return None
    label, by_size = FACTORS[factor], factor == "customers"
    named = {_series_name(costs, by_size): costs for costs in series}
    fields = list(dict.fromkeys(["customers", factor]))
    table = Table(
        key=f"cost_by_{factor}",
        title=f"The cost by {label}",
        note=_COST_NOTE,
        header=[*(FACTORS[field] for field in fields), *_COST_HEADER],
        rows=[
            [*(f"{getattr(cost.setting, field):g}" for field in fields), *_cost_cells(cost)]
            for costs in series
            for cost in costs
        ],
    )
    return Section(
        title=label.capitalize(),
        text=" ".join(sentence for name in named for sentence in _trend(name, factor, named[name])),
        charts=[draw_costs(label, factor, named)],
        tables=[table],
    )


def _series_name(costs: Sequence[Cost], by_size: bool) -> str:
    count = len(costs[0].baseline)
    instances = f"{count} instance{'s' * (count > 1)}"
    return instances if by_size else f"{instances} of {costs[0].setting.customers:g} customers"


def _trend(name: str, factor: str, costs: Sequence[Cost]) -> Iterator[str]:
    """From the lowest level to the highest, paired by instance. A free level would say nothing."""
    costly = [cost for cost in costs if not cost.setting.is_free]
    if len(costly) > 1:
        first, last = costly[0], costly[-1]
        start, end = (getattr(cost.setting, factor) for cost in (first, last))
        travel = change(first.travel, last.travel)
        yield (
            f"On {name}, going from {start:g} to {end:g} changes the extra vehicles per instance "
            f"by {worded(change(first.vehicles, last.vehicles), 2)}"
            + (
                f", and the extra travel by {worded(travel, 1, ' points')} on the {len(travel)} "
                "with equal fleets at both ends."
                if travel
                else "."
            )
        )


def _class_section(cost: Cost) -> Section:
    classes: dict[str | None, list[effects.Draw]] = {}
    for draw in cost.baseline:
        classes.setdefault(instance_class(draw[0]), []).append(draw)
    table = Table(
        key="cost_by_class",
        title=f"The cost by class, at {cost.setting.customers:g} customers",
        note=_COST_NOTE,
        header=["class", *_COST_HEADER],
        rows=[[name, *_cost_cells(cost.on(draws))] for name, draws in classes.items()],
    )
    text = "C is clustered, R random and RC mixed. Classes 1 have short routes, and 2 long ones."
    return Section(title="Classes", text=text, tables=[table])


def _error_section(costs: Sequence[Cost], checks: Sequence[Sequence[Cost]]) -> Section:
    heuristic = [cost for cost in costs if not cost.proven]
    pairs = sum(len(cost.baseline) for cost in heuristic)
    text = [
        "A heuristic cost is the difference of two upper bounds, so it can err either way: a poor "
        "consistent plan raises it, and a poor baseline lowers it. The consistent plan beats the "
        f"baseline's, which is a known error, in {sum(cost.negative for cost in heuristic)} of "
        f"the {pairs} heuristic pairs.",
        *(
            f"At {_described(cost.setting)} the true cost is 0, and the search finds "
            f"{worded(cost.vehicles, 2, ' vehicles')} and {worded(cost.travel, 2, '% of travel')}."
            for cost in heuristic
            if cost.setting.is_free and cost.travel
        ),
        "The tables repeat the study's search with a stronger method. Only the optima show all "
        "of the error: a longer search shows just the part that it removes.",
    ]
    plans = Table(
        key="error_of_plans",
        title="The study's plans against a stronger method's",
        note="More and fewer count the instances where the study's plan has more or fewer "
        "vehicles. Its extra travel is at equal fleets.",
        header=["setting", "against", "instances", "model", "more", "fewer", "extra travel, %"],
        rows=[row for usual, strong in checks for row in _plan_errors(usual, strong)],
    )
    shifts = Table(
        key="error_of_costs",
        title="The cost by the study's search and by a stronger method",
        note="Extra vehicles are totals. Travel is in percent, on the instances where the two "
        "models have equal fleets under both methods.",
        header=[
            *("setting", "against", "instances", "extra vehicles", "by the stronger"),
            *("equal fleets", "extra travel, %", "by the stronger", "shift, points"),
        ],
        rows=[_cost_shift(usual, strong) for usual, strong in checks],
    )
    return Section(title="Heuristic error", text=" ".join(text), tables=[plans, shifts])


def _plan_errors(usual: Cost, strong: Cost) -> Iterator[list[Cell]]:
    for model, ours, theirs in zip(("VRPTW", "ConVRPTW"), usual.models, strong.models):
        vehicles = effects.excess(ours, theirs, "nv").values()
        yield [
            *_check_cells(usual, strong),
            model,
            sum(extra > 0 for extra in vehicles),
            sum(extra < 0 for extra in vehicles),
            worded(effects.travel_at_equal_fleets(ours, theirs), 2),
        ]


def _cost_shift(usual: Cost, strong: Cost) -> list[Cell]:
    shift = change(usual.travel, strong.travel)
    means = (estimate(cost.on(shift).travel) for cost in (usual, strong))
    return [
        *_check_cells(usual, strong),
        *(round(sum(cost.vehicles.values())) for cost in (usual, strong)),
        len(shift),
        *(found.mean if found else None for found in means),
        worded(shift, 2),
    ]


def _check_cells(usual: Cost, strong: Cost) -> list[Cell]:
    method = "the optima" if strong.proven else f"{strong.effort / usual.effort:g}× the effort"
    return [_described(usual.setting), method, len(usual.baseline)]


def _cost_cells(cost: Cost) -> list[Cell]:
    return [
        *(_basis(cost), len(cost.baseline), fleet(cost.baseline), fleet(cost.consistent)),
        *(worded(cost.vehicles, 2), len(cost.travel), worded(cost.travel, 1)),
        worded(effects.travel_excess(cost.consistent, cost.baseline), 1),
    ]


def _basis(cost: Cost) -> str:
    return "proven" if cost.proven else "heuristic"


def _described(setting: Setting) -> str:
    usual = Setting._field_defaults.items()
    changed = [
        (key, value) for key, value in setting._asdict().items() if (key, value) not in usual
    ]
    return ", ".join(
        count_label(int(value), key[:-1])
        if key in ("customers", "days")
        else f"{FACTORS[key]} {value:g}"
        for key, value in changed
    )
