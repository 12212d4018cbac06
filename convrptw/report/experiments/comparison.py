"""The outline of the report that `convrptw report` writes on sweeps, or on an experiment.

The runs are grouped by setting and assessed once, and each section shows one side of the result. A
section that does not apply to these runs is None, and is left out.
"""

from convrptw.analysis.assessment import assess
from convrptw.analysis.grouping import (
    by_setting,
    varied_keys,
    with_baseline_first,
    without_unused,
)
from convrptw.analysis.records import Keys, Runs
from convrptw.analysis.speed import PENALTY
from convrptw.report.experiments.finding import finding, own_reference_note, reference_note
from convrptw.report.experiments.limit_costs import limit_costs
from convrptw.report.experiments.page import Report, origin_note
from convrptw.report.experiments.ranking_sections import (
    convergence_section,
    heat_map_section,
    paired_section,
    profile_section,
    target_section,
    trade_off_section,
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
    """Compare *settled* runs, which are those that share one reference on each problem.

    The keywords are the command's options. `by` has the keys that define a setting, and `baseline`
    picks the setting to compare with, as in `solver=ts`. `within` is the percentage of extra travel
    that still counts as reaching the target. Speed is compared in `measure`, "effort" or "seconds",
    and a run that misses the reference counts as `penalty` times its limit. `columns` are those of
    the table of results.
    """
    groups = by_setting(runs, by)
    if baseline:
        groups = with_baseline_first(groups, baseline)
    facts = [reference_note(runs), own_reference_note(groups), origin_note(runs)]
    # The user's keys may leave out some that were varied. Keys that a solver ignored do not count.
    if by and (mixed := varied_keys(without_unused(runs), by)):
        facts.append(f"Groups mix runs that differ in {', '.join(mixed)}.")
    assessment = assess(groups, measure, penalty)
    # If an instance's limit was varied, such as the longest shift, this is what each value costs.
    # Where only such rules vary, that cost is the conclusion, rather than which setting wins.
    limit_section, conclusion = limit_costs(groups)
    if baseline or not conclusion:
        conclusion = finding(assessment)
    sections = [
        limit_section,
        trade_off_section(assessment),
        heat_map_section(assessment),
        summary_section(assessment, columns),
        paired_section(assessment),
        convergence_section(assessment),
        profile_section(assessment),
        target_section({"Runs at the target": assessment.ranked}, within),
    ]
    return complete_report(title, conclusion, sections, groups, facts, within)
