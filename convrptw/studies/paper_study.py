"""The report on the paper's study: the counterparts of its Tables 4 to 8."""

from collections import Counter
from collections.abc import Sequence

from convrptw.analysis.grouping import Group, group_runs
from convrptw.analysis.pairing import TRAVEL_PERCENT_AT_EQUAL_FLEETS, Difference, paired_differences
from convrptw.analysis.records import RunRecord, by_instance, mean_of
from convrptw.analysis.settling import count_at_reference
from convrptw.report.experiments import sections
from convrptw.report.experiments.comparison_charts import Interval, draw_intervals
from convrptw.report.experiments.page import Report, Section
from convrptw.report.tables import Cell, Table
from convrptw.studies import published

SIZES = (10, 20)
MODELS = {"ConVRPTW": "true", "VRPTW": "false"}  # with their value of `consistent`
_SOLVER_KEYS = ("solver", "ts", "solver.time_limit")
_SOLVER_METRICS = ("objective", "nv", "tt", "gap", "gap_nv", "gap_tt", "mip_gap", "runtime")


def study_report(
    facts: Sequence[str], solver_runs: Sequence[RunRecord], optima: Sequence[RunRecord]
) -> Report:
    """`solver_runs` are those of the MILP and the tabu search; `optima` cover both models."""
    solvers = group_runs(solver_runs, ["instance.customers", *_SOLVER_KEYS])
    groups = [*solvers, *group_runs(optima, ["instance.customers", "solver", "consistent"])]
    by_size: dict[str, Sequence[Group]] = {
        f"{size} customers": _solvers(_of_size(solver_runs, size)) for size in SIZES
    }
    return Report(
        title="The study of Bianchi and Lespay (2025), repeated",
        finding=_finding(solver_runs, optima),
        facts=[*facts, published.CREDIT],
        warning=sections.unfinished_warning([*solver_runs, *optima]),
        sections=[
            _solver_section(solver_runs),
            sections.target_section(by_size),
            _consistency_section(optima),
            sections.unfinished_section(groups),
            sections.details_section(groups),
        ],
    )


def consistency_effects(optima: Sequence[RunRecord], size: int) -> list[Difference]:
    """ConVRPTW minus VRPTW."""
    free, consistent = (_of_model(optima, size, model) for model in ("VRPTW", "ConVRPTW"))
    return paired_differences(free, consistent, (*sections.COSTS, *sections.KPIS))


def kpi_means(optima: Sequence[RunRecord]) -> Table:
    rows: list[list[Cell]] = []
    for (size, model), printed in published.KPI_MEANS.items():
        runs = _of_model(optima, size, model)
        means = (mean_of(runs, key) for key in published.KPI_KEYS)
        rows.append([size, model, "here", len(by_instance(runs)), *means])
        rows.append([size, model, "paper", 56, *printed])
    return Table(
        key="tables7and8",
        title="Tables 7 and 8: mean KPIs",
        note="The cv measures are in their printed form, over plans with two vehicles or more.",
        header=["customers", "model", "source", "instances", *published.KPI_KEYS],
        rows=rows,
    )


def _finding(solver_runs: Sequence[RunRecord], optima: Sequence[RunRecord]) -> str:
    costs = [
        f"{effect.mean:.1f}% at {size} customers"
        for size in SIZES
        for effect in consistency_effects(optima, size)
        if effect.measure == TRAVEL_PERCENT_AT_EQUAL_FLEETS
    ]
    # Of each solver's groups, the last has the longest limit.
    longest = {
        (group.settings["solver"], group.settings.get("ts")): group
        for group in _solvers(solver_runs)
    }
    counts = [
        f"{f'ts={file}' if file else solver} in {count_at_reference(group.runs)} of "
        f"{len(group.runs)} runs"
        for (solver, file), group in longest.items()
    ]
    parts = {
        "At equal fleets, consistency adds to the travel time": " and ".join(costs),
        "The optimum is reached within the longest limit by": ", ".join(counts),
    }
    return " ".join(f"{opening} {figures}." for opening, figures in parts.items() if figures)


def _solver_section(runs: Sequence[RunRecord]) -> Section:
    small, large = (_of_size(runs, size) for size in SIZES)
    proofs = (run for run in large if run.finished and run.tags.get("status") == "optimal")
    proven = {run.instance for run in proofs if run.setting("solver") == "milp"}
    easy = [run for run in large if run.instance in proven]
    hard = [run for run in large if run.instance not in proven]
    return Section(
        title="MILP and tabu search",
        text="The tabu search stops at the proven optimum, and the MILP once it has a proof. "
        "ts=literal follows the paper's text, and ts=paper has our departures from it. "
        "A MILP run that finds no plan in time returns that of a short tabu search. "
        "Limits are in seconds, the gap is to the optimum, and the bound is the MILP's own.",
        tables=[
            _solver_table(4, "10 customers", small),
            _solver_table(5, "20 customers, where the MILP proved the optimum", easy),
            _solver_table(6, "20 customers, where it did not", hard),
        ],
    )


def _solver_table(number: int, subject: str, runs: Sequence[RunRecord]) -> Table:
    rows: list[list[Cell]] = [
        [
            *("here", _solver_name(group), float(group.settings["solver.time_limit"])),
            *(len(group.runs), len(group.finished), count_at_reference(group.runs)),
            sum(run.tags.get("status") == "optimal" for run in group.finished),
            *(mean_of(group.runs, metric) for metric in _SOLVER_METRICS),
        ]
        for group in _solvers(runs)
    ]
    rows += [
        ["paper", solver, limit, means["instances"], None, None, None]
        + [means.get(metric) for metric in _SOLVER_METRICS]
        for solver, limit, means in published.SOLVER_MEANS[number]
    ]
    counts = ["instances", "with a plan", "at optimum", "proven"]
    return Table(
        key=f"table{number}",
        title=f"Table {number}: {subject}",
        note="Means cover the instances with a plan.",
        header=["source", "solver", "limit", *counts, *_SOLVER_METRICS],
        rows=rows,
    )


def _solver_name(group: Group) -> str:
    """Such as `ts=paper`, or `milp (33 gurobi, 23 highs)` from the first word of a tag."""
    if "ts" in group.settings:
        return f"ts={group.settings['ts']}"
    notes = (run.tags["backend"] for run in group.finished if "backend" in run.tags)
    backends = Counter(note.partition(",")[0] for note in notes)
    counts = ", ".join(f"{count} {name}" for name, count in sorted(backends.items()))
    return group.settings["solver"] + (f" ({counts})" if counts else "")


def _consistency_section(optima: Sequence[RunRecord]) -> Section:
    effects = {size: consistency_effects(optima, size) for size in SIZES}
    tables = [
        Table(
            key=f"consistency{size}",
            title=f"ConVRPTW minus VRPTW at {size} customers",
            note=f"A percentage sets each instance's VRPTW to 100. {sections.INTERVAL_NOTE}",
            header=["measure", "pairs", "VRPTW", "ConVRPTW", *sections.DIFFERENCE_HEADER],
            rows=[sections.difference_cells(effect) for effect in effects[size]],
        )
        for size in SIZES
    ]
    balance = [
        Interval(f"{size} customers, {effect.measure}", effect.mean, effect.interval)
        for size in SIZES
        for effect in effects[size]
        if effect.measure in sections.BALANCE
    ]
    title = "Change in imbalance with consistency (below 0: more even)"
    return Section(
        title="What consistency changes",
        text="Optimal plans of both models, on several draws of each instance. Optima can tie, "
        "and each KPI is that of the one that the exact solver returned.",
        charts=[draw_intervals(title, balance)] if balance else [],
        tables=[kpi_means(optima), *tables],
    )


def _solvers(runs: Sequence[RunRecord]) -> list[Group]:
    return group_runs(runs, _SOLVER_KEYS) if runs else []


def _of_size(runs: Sequence[RunRecord], size: int) -> list[RunRecord]:
    return [run for run in runs if run.setting("instance.customers") == str(size)]


def _of_model(runs: Sequence[RunRecord], size: int, model: str) -> list[RunRecord]:
    return [run for run in _of_size(runs, size) if run.setting("consistent") == MODELS[model]]
