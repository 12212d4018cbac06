"""The studies, which run on convrptw's own sweeps."""

import sys

from omegaconf import OmegaConf

from convrptw.analysis.grouping import group_runs
from convrptw.config.folders import CONF
from convrptw.report.experiments.limit_costs import limit_costs
from convrptw.report.tables import to_markdown
from experiments.bench import Bench
from experiments.harness import RESULTS, table

SCHEDULE, SPREAD = "instance.schedule", "instance.max_arrival_spread"
LEFT_TO_THE_REPORT = ("Unfinished runs", "Details")


def paper_study(bench: Bench) -> list[str]:
    """The paper's Tables 4 to 6, repeated."""
    report = bench.study("short")
    solvers = report.sections[0]  # the other tables do not depend on timing; see `study_tables`
    tables = (f"### {one.title}\n\n{to_markdown(one).strip()}" for one in solvers.tables)
    return [" ".join(report.facts), solvers.text, *tables]


def cost_study(bench: Bench) -> list[str]:
    """What consistency costs."""
    return _report_in_markdown(bench, "cost", "cost-of-consistency.md")


def drivers_study(bench: Bench) -> list[str]:
    """What a second driver wins back."""
    return _report_in_markdown(bench, "drivers", "cost-of-consistency.md#a-second-driver")


def resilience_study(bench: Bench) -> list[str]:
    """Coping with an absent driver."""
    return _report_in_markdown(bench, "resilience", "resilience.md")


def workload_study(bench: Bench) -> list[str]:
    """What less waiting and balanced weeks cost."""
    return _report_in_markdown(bench, "workload", "study.md#what-less-waiting-and-balance-cost")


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
        finding,
        f"`solver=lns` plans five days for the first {config.instance.customers} customers of the "
        "Solomon instances in `conf/experiment/steadiness.yaml`, once for each limit, at an effort "
        f"of {config.solver.effort:,}. Each row is compared with the same schedule without a "
        "limit, with 95% intervals. Times are in the instances' units, in which a day lasts from "
        "230 to 3,390. The plans under a limit are not proven optimal, so a cost includes what the "
        "search misses. The figures do not depend on the machine.",
        table([*header, "mean spread", "time worked per driver"], rows),
    ]


def _report_in_markdown(bench: Bench, profile: str, method_page: str) -> list[str]:
    report = bench.study(profile)
    paragraphs = [
        f"{' '.join(report.facts)} "
        f"[The method and the conclusions](../../docs/{method_page}) are in the docs.",
        report.finding,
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
