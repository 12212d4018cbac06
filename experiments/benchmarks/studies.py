"""The studies, which run on convrptw's own sweeps."""

import sys

from omegaconf import OmegaConf

from convrptw.analysis.grouping import group_runs
from convrptw.config.folders import CONF
from convrptw.report.experiments.limit_costs import limit_costs
from convrptw.report.tables import to_markdown
from experiments.bench import Bench
from experiments.benchmarks.phrases import BOTH_MODELS, EFFORT, FINDINGS, LNS, MILP, PAPER, TABU
from experiments.harness import RESULTS, table

SCHEDULE, SPREAD = "instance.schedule", "instance.max_arrival_spread"
LEFT_TO_THE_REPORT = ("Unfinished runs", "Details")


def paper_study(bench: Bench) -> list[str]:
    """The paper's Tables 4 to 6, repeated."""
    report = bench.study("short")
    solvers = report.sections[0]  # the other tables do not depend on timing; see `study_tables`
    tables = (f"### {one.title}\n\n{to_markdown(one).strip()}" for one in solvers.tables)
    return [
        f"{PAPER} compare {MILP} with {TABU} on Solomon's instances, cut to 10 and 20 customers "
        "over five days. These tables repeat that comparison with shorter time limits, and with "
        f"HiGHS as the MILP's solver. {_design('the-papers-study')}",
        solvers.text,
        "The figures are means over the instances. `nv` is the number of vehicles, `tt` the "
        "travel time, and `runtime` the seconds used. `gap` is the percentage by which the "
        "objective exceeds the optimum, and `mip_gap` compares the MILP's plan with its own "
        "bound.",
        " ".join(report.facts),
        *tables,
    ]


def cost_study(bench: Bench) -> list[str]:
    """What consistency costs."""
    subject = (
        "This study measures the vehicles and the travel that it costs to give each customer one "
        f"driver. It solves the same random orders under two models. {BOTH_MODELS}"
    )
    return _report_in_markdown(bench, "cost", subject, "what-consistency-costs")


def drivers_study(bench: Bench) -> list[str]:
    """What a second driver wins back."""
    subject = (
        "Giving each customer a single driver costs vehicles and travel. This study measures how "
        "much of that cost is saved when a customer may see two or three drivers."
    )
    return _report_in_markdown(bench, "drivers", subject, "a-second-driver")


def resilience_study(bench: Bench) -> list[str]:
    """Coping with an absent driver."""
    subject = (
        "This study takes each driver out of a plan for a day, and measures the share of that "
        f"driver's orders that the others can serve. {BOTH_MODELS} CV is the coefficient of "
        "variation between drivers, which is lower where the work is shared more evenly."
    )
    return _report_in_markdown(bench, "resilience", subject, "an-absent-driver")


def workload_study(bench: Bench) -> list[str]:
    """What less waiting and balanced weeks cost."""
    subject = (
        "This study adds one of two weights to the objective, and measures how the plans change. "
        "`time_cost` is paid on all time worked, which includes waiting, and `balance_cost` on "
        f"the longest week of any driver. {BOTH_MODELS}"
    )
    return _report_in_markdown(bench, "workload", subject, "waiting-and-balance")


def steadiness(bench: Bench) -> list[str]:
    """What steady arrival times cost."""
    config = OmegaConf.load(CONF / "experiment/steadiness.yaml")
    runs = bench.sweep("steadiness", config.hydra.sweeper.params["instance.name"].split(","))
    section, finding = limit_costs(group_runs(runs, [SCHEDULE, SPREAD]))
    if section is None:
        sys.exit("No two limits have finished on the same instance")
    rows = [
        [
            *(series.removeprefix(f"{SCHEDULE}="), limit, f"{vehicles:.2f}"),
            *(_with_interval(*figures[:3], 2), _with_interval(*figures[3:6], 1)),
            *(f"{kpi:.0f}" for kpi in figures[6:]),
        ]
        for series, limit, _, vehicles, *figures in section.tables[0].rows
    ]
    header = ["schedule", "limit", "vehicles", "more vehicles", "more travel, %"]
    return [
        "This study limits the *spread*, which is the time between a customer's earliest and "
        "latest start of service over the days. Under the `earliest` schedule, drivers leave and "
        "serve as early as they can. Under the `flexible` one, they may leave later or wait. "
        f"{_design('steady-arrivals')}",
        finding,
        f"For each limit, {LNS} plans five days for the first {config.instance.customers} "
        "customers of the Solomon instances in "
        "[steadiness.yaml](../../conf/experiment/steadiness.yaml), with an effort of "
        f"{config.solver.effort:,}. {EFFORT}",
        "Each row gives means over the instances, and is compared with the same schedule without "
        "a limit. The brackets hold 95% intervals. Times are in the instances' units, in which a "
        "day lasts from 230 to 3,390. The plans under a limit are not proven optimal, so a cost "
        "includes what the search misses.",
        table([*header, "mean spread", "time worked per driver"], rows),
    ]


def _design(anchor: str) -> str:
    return f"The manual explains [the study's design and conclusion]({FINDINGS}#{anchor})."


def _report_in_markdown(bench: Bench, profile: str, subject: str, anchor: str) -> list[str]:
    """The study's own report, after `subject`, which tells a newcomer what it measures."""
    report = bench.study(profile)
    paragraphs = [
        f"{subject} Ranges in brackets are 95% intervals. {_design(anchor)}",
        report.finding,
        " ".join(report.facts),
    ]
    for section in report.sections:
        if section.title in LEFT_TO_THE_REPORT:
            continue
        paragraphs += [f"### {section.title}", section.text]
        for chart, figures in () if bench.is_trial else zip(section.charts, section.tables):
            (RESULTS / f"{figures.key}.svg").write_text(chart.svg(), encoding="utf-8")
            paragraphs.append(f"![{figures.title}]({figures.key}.svg)")
        for figures in section.tables:
            paragraphs += [f"**{figures.title}.** {figures.note}", to_markdown(figures).strip()]
    return list(filter(None, paragraphs))


def _with_interval(mean: float, low: float | None, high: float | None, decimals: int) -> str:
    middle, *ends = (f"{one:z.{decimals}f}" for one in (mean, low, high) if one is not None)
    return middle if len(set(ends)) < 2 else f"{middle} ({' to '.join(ends)})"
