"""The outline of the report that `convrptw report` writes on sweeps, or on an experiment.

The runs are grouped by setting and assessed once, and each section shows one side of the result. A
section that does not apply to these runs is None, and is left out.
"""

from convrptw.analysis.assessment import assess
from convrptw.analysis.grouping import (
    Keys,
    by_setting,
    varied_keys,
    with_baseline_first,
    without_unused,
)
from convrptw.analysis.records import Runs
from convrptw.analysis.speed import PENALTY
from convrptw.report.experiments.finding import finding, reference_note
from convrptw.report.experiments.limit_costs import limit_costs, limit_finding, limit_section
from convrptw.report.experiments.page import Report, origin_note
from convrptw.report.experiments.ranking_sections import (
    convergence_section,
    heat_map_section,
    paired_section,
    profile_section,
    target_section,
)
from convrptw.report.experiments.sections import complete_report, summary_section


def comparison_report(
    title: str,
    runs: Runs,
    *,
    by: Keys = (),
    baseline: str | None = None,
    within: float = 0,
    measure: str | None = None,
    penalty: float = PENALTY,
    columns: Keys = (),
) -> Report:
    """Compare settled runs. The keywords are the command's options, which docs/reports.md lists."""
    groups = by_setting(runs, by)
    if baseline:
        groups = with_baseline_first(groups, baseline)
    facts = [reference_note(runs), origin_note(runs)]
    if by and (mixed := varied_keys(list(map(without_unused, runs)), by)):
        facts.append(f"Groups mix runs that differ in {', '.join(mixed)}.")
    assessment = assess(groups, measure, penalty)
    limits = limit_costs(groups)
    if limits and limits.only_rules_vary and not baseline:
        conclusion = limit_finding(limits)
    else:
        conclusion = finding(assessment)
    sections = [
        limit_section(limits) if limits else None,
        heat_map_section(assessment),
        summary_section(assessment, columns),
        paired_section(assessment),
        convergence_section(assessment),
        profile_section(assessment),
        target_section({"Runs at the target": assessment.ranked}, within),
    ]
    return complete_report(title, conclusion, sections, groups, facts, within)
