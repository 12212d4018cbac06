"""The report on one or more sweeps, or on an experiment."""

from collections.abc import Sequence

from convrptw.analysis.assessment import assess
from convrptw.analysis.grouping import by_setting, varied_keys, with_baseline_first, without_unused
from convrptw.analysis.records import RunRecord
from convrptw.analysis.speed import PENALTY
from convrptw.report.experiments import ranking_sections, sections
from convrptw.report.experiments.finding import finding, reference_note
from convrptw.report.experiments.limit_costs import limit_costs, limit_finding, limit_section
from convrptw.report.experiments.page import Report


def comparison_report(
    title: str,
    facts: Sequence[str],
    runs: Sequence[RunRecord],
    by: Sequence[str] = (),
    baseline: str | None = None,
    within: float = 0,
    *,
    measure: str | None = None,
    penalty: float = PENALTY,
    columns: Sequence[str] = (),
) -> Report:
    """Without `by`, runs are grouped by every setting that varies but the instance and seeds."""
    groups = by_setting(runs, by)
    if baseline:
        groups = with_baseline_first(groups, baseline)
    if by and (mixed := varied_keys([without_unused(run) for run in runs], by)):
        facts = [*facts, f"Groups mix runs that differ in {', '.join(mixed)}."]
    assessment = assess(groups, measure, penalty)
    limits = limit_costs(groups)
    leading = limits if limits and limits.is_the_only_question and not baseline else None
    parts = [
        limit_section(limits) if limits else None,
        ranking_sections.heat_map_section(assessment),
        sections.summary_section(assessment, columns),
        ranking_sections.paired_section(assessment),
        ranking_sections.convergence_section(assessment),
        ranking_sections.profile_section(assessment),
        sections.target_section({"Runs at the target": assessment.ranked}, within),
        sections.unfinished_section(groups),
        sections.details_section(groups, within),
    ]
    return Report(
        title=title,
        finding=limit_finding(leading) if leading else finding(assessment),
        facts=list(filter(None, [reference_note(runs), *facts])),
        warning=sections.unfinished_warning(runs),
        sections=[part for part in parts if part],
    )
