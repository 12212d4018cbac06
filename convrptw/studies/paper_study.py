"""The report of `convrptw study`, which repeats Tables 4 to 8 of Bianchi and Lespay (2025).

Tables 4 to 6 compare the MILP with the tabu search, and Tables 7 and 8 compare the optimal plans of
the consistent model, the ConVRPTW, with those of the VRPTW. Our rows stand beside the paper's own,
which are in `published.py`.

Among the metrics, `nv` is the number of vehicles, `tt` the travel time, `wt` the waiting per driver
and `cu` the capacity use. The *cv measures*, which `BALANCE` lists, are coefficients of variation
between a day's drivers. Their *printed form* is the paper's equations as they stand, in which an
idle driver counts as having no work. Their `_active` form leaves idle drivers out.

`ts=literal` is the tabu search just as the paper's text describes it. `ts=paper` is named for
the paper's parameter values, but changes a few steps of the method to make the search work better.
docs/concepts/tabu-search.md lists these departures.
"""

from collections import Counter

from convrptw.analysis.grouping import Group, group_runs
from convrptw.analysis.metric_keys import BALANCE, KPIS
from convrptw.analysis.pairing import (
    FLEET_AND_TRAVEL,
    TRAVEL_PERCENT_AT_EQUAL_FLEETS,
    Difference,
    paired_differences,
)
from convrptw.analysis.records import Runs, by_instance, having, mean_of, only_finished
from convrptw.analysis.settling import count_at_reference
from convrptw.report.experiments.comparison_charts import interval_chart
from convrptw.report.experiments.page import Report, Section
from convrptw.report.experiments.ranking_sections import (
    DIFFERENCE_HEADER,
    DIFFERENCE_NOTE,
    difference_cells,
    target_section,
)
from convrptw.report.experiments.sections import complete_report
from convrptw.report.tables import ReportRows, ReportTable
from convrptw.studies.published import CREDIT, KPI_KEYS, KPI_MEANS, SOLVER_MEANS

OPTIMA = "study_consistency"  # the experiment file, and its sweep, that solves both models exactly
SIZES = (10, 20)  # in customers
_CONSISTENT = {"VRPTW": "false", "ConVRPTW": "true"}  # the config key `consistent`, by model
# Runs that agree in these config keys share a row. `ts` names the tabu search's file of parameters.
_SOLVER_KEYS = ("solver", "ts", "solver.time_limit")
# The `gap` metrics compare a plan with the optimum, and `mip_gap` with the MILP's own lower bound.
_SOLVER_METRICS = ("objective", "nv", "tt", "gap", "gap_nv", "gap_tt", "mip_gap", "runtime")

EffectsBySize = dict[int, dict[str, Difference]]  # by the number of customers, then by measure


def paper_report(runs: Runs) -> Report:
    """Make the report from the runs of all the study's sweeps.

    The runs of the sweep `OPTIMA` give Tables 7 and 8. All others, of the MILP and of the tabu
    search, are called `searches` here, and give Tables 4 to 6.
    """
    optima = having(runs, "sweep", OPTIMA)
    searches = [run for run in runs if run.setting("sweep") != OPTIMA]
    effects = consistency_effects(optima)
    solvers_by_size = {
        f"{size} customers": group_runs(_of_size(searches, size), _SOLVER_KEYS) for size in SIZES
    }
    return complete_report(
        "The study of Bianchi and Lespay (2025), repeated",
        _finding(searches, effects),
        [
            _solver_section(searches),
            target_section(solvers_by_size),
            _consistency_section(optima, effects),
        ],
        [
            # The report ends with a list of every run, in these groups.
            *group_runs(searches, ["instance.customers", *_SOLVER_KEYS]),
            *group_runs(optima, ["instance.customers", "solver", "consistent"]),
        ],
        facts=[CREDIT],
    )


def consistency_effects(optima: Runs) -> EffectsBySize:
    """Return the ConVRPTW minus the VRPTW, in the fleet, the travel and each KPI."""
    effects = {}
    for size in SIZES:
        baseline, consistent = (_of_model(optima, size, model) for model in _CONSISTENT)
        differences = paired_differences(baseline, consistent, FLEET_AND_TRAVEL + KPIS)
        effects[size] = {one.measure: one for one in differences}
    return effects


def kpi_means(optima: Runs) -> ReportTable:
    """Tabulate our mean KPIs beside those of the paper's Tables 7 and 8."""
    rows: ReportRows = []
    for (size, model), printed in KPI_MEANS.items():
        runs = _of_model(optima, size, model)
        means = (mean_of(runs, key) for key in KPI_KEYS)
        rows.append([size, model, "here", len(by_instance(runs)), *means])
        # The paper's means are over all 56 of Solomon's instances.
        rows.append([size, model, "paper", 56, *printed])
    return ReportTable(
        key="tables7and8",
        title="Tables 7 and 8: mean KPIs",
        note="The cv measures are in their printed form, over plans with two vehicles or more.",
        header=["customers", "model", "source", "instances", *KPI_KEYS],
        rows=rows,
    )


def _finding(searches: Runs, effects: EffectsBySize) -> str:
    """Word the result that opens the report: what consistency costs, and who finds optima."""
    costs = " and ".join(
        f"{travel.mean:.1f}% at {size} customers"
        for size in SIZES
        if (travel := effects[size].get(TRAVEL_PERCENT_AT_EQUAL_FLEETS))
    )
    # Each solver's groups are sorted by their time limit, so the longest is the one that stays.
    longest = {_solver_name(group): group.runs for group in group_runs(searches, _SOLVER_KEYS)}
    counts = ", ".join(
        f"{name} in {count_at_reference(runs)} of {len(runs)} runs"
        for name, runs in longest.items()
    )
    sentences = [
        costs and f"At equal fleets, consistency adds to the travel time {costs}.",
        counts and f"The optimum is reached within the longest limit by {counts}.",
    ]
    return " ".join(filter(None, sentences))


def _solver_section(searches: Runs) -> Section:
    """Make Tables 4 to 6. As in the paper, the larger instances are split by the MILP's success."""
    small, large = (_of_size(searches, size) for size in SIZES)
    milp_runs = having(only_finished(large), "solver", "milp")
    proven = {run.instance for run in having(milp_runs, "status", "optimal")}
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


def _solver_table(number: int, subject: str, runs: Runs) -> ReportTable:
    """Make the counterpart of the paper's table with this number."""
    rows: ReportRows = [
        [
            "here",
            _solver_name(group) + _backends(group),
            float(group.settings["solver.time_limit"]),
            len(group.runs),
            len(group.finished),
            # The reference of these runs is the proven optimum.
            count_at_reference(group.runs),
            len(having(group.finished, "status", "optimal")),
            *(mean_of(group.runs, metric) for metric in _SOLVER_METRICS),
        ]
        for group in group_runs(runs, _SOLVER_KEYS)
    ]
    columns = ["instances", "with a plan", "at optimum", "proven", *_SOLVER_METRICS]
    for solver, limit, printed in SOLVER_MEANS[number]:
        # A figure that `published.py` lacks leaves its cell empty.
        rows.append(["paper", solver, limit, *map(printed.get, columns)])
    return ReportTable(
        key=f"table{number}",
        title=f"Table {number}: {subject}",
        note="Means cover the instances with a plan.",
        header=["source", "solver", "limit", *columns],
        rows=rows,
    )


def _solver_name(group: Group) -> str:
    """Name the tabu search by its file of parameters, like `ts=paper`, and the MILP plainly."""
    settings = group.settings
    return f"ts={settings['ts']}" if "ts" in settings else settings["solver"]


def _backends(group: Group) -> str:
    """Count the back ends of MILP runs, like ` (33 gurobi, 23 highs)`. Other runs have none."""
    # The tag may go on after a comma, with the reason for the choice.
    tags = (run.tags["backend"] for run in group.finished if "backend" in run.tags)
    backends = Counter(tag.partition(",")[0] for tag in tags)
    counts = ", ".join(f"{backends[name]} {name}" for name in sorted(backends))
    return f" ({counts})" if counts else ""


def _consistency_section(optima: Runs, effects: EffectsBySize) -> Section:
    tables = [
        ReportTable(
            key=f"consistency{size}",
            title=f"ConVRPTW minus VRPTW at {size} customers",
            note=f"A percentage sets each instance's VRPTW to 100. {DIFFERENCE_NOTE}",
            header=["measure", "pairs", "VRPTW", "ConVRPTW", *DIFFERENCE_HEADER],
            rows=list(map(difference_cells, effects[size].values())),
        )
        for size in SIZES
    ]
    balance = {
        f"{size} customers, {kpi}": effects[size][kpi]
        for size in SIZES
        for kpi in BALANCE
        if kpi in effects[size]
    }
    title = "Change in imbalance with consistency (below 0: more even)"
    return Section(
        title="What consistency changes",
        text="Optimal plans of both models, on several draws of each instance. Optima can tie, "
        "and each KPI is that of the one that the exact solver returned.",
        # The empty texts are the chart's remark and the title of its only panel.
        charts=[interval_chart(title, "", {"": balance})] if balance else [],
        tables=[kpi_means(optima), *tables],
    )


def _of_size(runs: Runs, size: int) -> Runs:
    return having(runs, "instance.customers", str(size))


def _of_model(runs: Runs, size: int, model: str) -> Runs:
    return having(_of_size(runs, size), "consistent", _CONSISTENT[model])
