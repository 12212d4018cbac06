"""The report on a sweep or an experiment."""

from collections.abc import Sequence

from convrptw.analysis.grouping import group_runs, varied_keys, with_baseline_first, without_unused
from convrptw.analysis.records import RunRecord
from convrptw.report import sections
from convrptw.report.finding import finding
from convrptw.report.limit_costs import limit_costs, limit_finding, limit_section
from convrptw.report.page import Report


def comparison_report(
    title: str,
    facts: Sequence[str],
    runs: Sequence[RunRecord],
    by: Sequence[str] = (),
    baseline: str | None = None,
    within: float = 0,
) -> Report:
    """Without `by`, runs are grouped by every setting that varies but the instance and seeds."""
    in_effect = [without_unused(run) for run in runs]
    groups = group_runs(runs, by) if by else group_runs(in_effect, varied_keys(in_effect))
    if baseline:
        groups = with_baseline_first(groups, baseline)
    if by and (mixed := varied_keys(in_effect, by)):
        facts = [*facts, f"Groups mix runs that differ in {', '.join(mixed)}."]
    limits = limit_costs(groups)
    leading = limits if limits and limits.is_the_only_question and not baseline else None
    parts = [
        limit_section(limits) if limits else None,
        sections.summary_section(groups),
        sections.paired_section(groups),
        sections.target_section({"Runs at the target": groups}, within),
        sections.unfinished_section(groups),
        sections.details_section(groups, within),
    ]
    return Report(
        title=title,
        finding=limit_finding(leading) if leading else finding(groups),
        facts=facts,
        warning=sections.unfinished_warning(runs),
        sections=[part for part in parts if part],
    )
