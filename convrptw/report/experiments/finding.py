"""Puts an assessment into words: the *finding* that opens a report and closes a sweep.

The finding quotes one comparison of a setting with its baseline, and says how sure its result is.
With several comparisons, it also names the setting that ranks first and counts the verdicts.
`analysis/assessment.py` makes all these decisions.

The *baseline* here is the setting with which another is compared. A comparison's `deciding`
difference is the first clear one that the mean objective does not contradict. Its `leading`
difference is that one, or else the most important that is no tie. A *miss* is a run that never
reached its reference. `nv` is the number of vehicles, and `tt` the travel time.
"""

import math
from collections import Counter

from convrptw.analysis.assessment import AHEAD, BEHIND, UNCLEAR, Assessment, BaselineComparison
from convrptw.analysis.grouping import Groups, finished_runs
from convrptw.analysis.pairing import (
    FEWEST_CLUSTERS,
    OBJECTIVE_PERCENT,
    ROUTE_COST_PERCENT_AT_EQUAL_FLEETS,
    TIE,
    TRAVEL_PERCENT_AT_EQUAL_FLEETS,
    Difference,
)
from convrptw.analysis.records import (
    EXTRA_ROUTE_COST,
    RULE_KEYS,
    Runs,
    by_instance,
    counts_time,
    having,
    mean_of,
)
from convrptw.analysis.settling import count_at_reference, problem_of, reference_of
from convrptw.analysis.speed import SPEED, Speedup
from convrptw.analysis.trade_offs import TOTAL_NAMES, TradeOff, limit_series
from convrptw.model.gap import SOURCES
from convrptw.model.labels import count_label, listed

# By measure, the most important first: the claim, and its words for a fall and for a rise.
_CLAIMS = {
    "nv": ("needs {amount} {word} vehicles per instance than {baseline}", "fewer", "more"),
    TRAVEL_PERCENT_AT_EQUAL_FLEETS: (
        "travels {amount}% {word} than {baseline} at equal fleets",
        "less",
        "more",
    ),
    ROUTE_COST_PERCENT_AT_EQUAL_FLEETS: (
        "has a {amount}% {word} route cost than {baseline} at equal fleets",
        "lower",
        "higher",
    ),
    OBJECTIVE_PERCENT: ("has a {amount}% {word} objective than {baseline}", "lower", "higher"),
}


def finding(assessment: Assessment) -> str:
    """Say what any varied cost on time changes, and how the settings with equal costs compare."""
    # Of the trade-offs against one baseline, the last has the highest costs.
    highest = {one.baseline.label: one for one in assessment.trade_offs}
    sentences = list(map(_trade_off_text, highest.values()))
    if sentences:
        sentences.append("Different costs make different problems, so they are not ranked.")
    if assessment.comparisons:
        sentences.append(_verdicts_text(assessment))
    return " ".join(sentences) or _description(assessment.groups)


def limit_finding(groups: Groups) -> str:
    """Say what a varied limit costs, at the middle value of each series and at its tightest.

    The text is empty unless the groups differ in nothing but rules, since the finding is otherwise
    about which setting wins.
    """
    key, series = limit_series(groups)
    if any(one.group.settings.keys() - RULE_KEYS.keys() for costs in series for one in costs):
        return ""
    sentences = []
    are_too_few = False
    for loosest, *tighter in series:
        name = RULE_KEYS[key].name
        limit = loosest.group.limit(key)
        against = f"{name}={limit:.10g}"
        if math.isinf(limit) and loosest.group.shown_settings.get(key) != "inf":
            against = "no limit"
        setting = f" with {loosest.series}" if len(series) > 1 else ""
        middle = tighter[(len(tighter) - 1) // 2]
        # The dictionary drops the repeat where the middle limit is also the tightest.
        quoted = {cost.group.limit(key): cost.changes for cost in (middle, tighter[-1])}
        claims = []
        for limit, (vehicles, travel) in quoted.items():
            effects = " and ".join(map(_limit_effect, (vehicles, travel)))
            claims.append(f"{name}={limit:.10g} {effects} on {_scope(travel)}")
            are_too_few |= travel.clusters < FEWEST_CLUSTERS
        sentences.append(f"Against {against}{setting}, {'; '.join(claims)}.")
    if are_too_few:
        sentences.append("A clear difference needs more instances.")
    return " ".join(sentences)


def _limit_effect(change: Difference) -> str:
    """Claim a cost in vehicles or in travel only if its interval supports that."""
    total, digits, unit = ("vehicles", 2, "") if change.measure == "nv" else ("travel", 1, "%")
    mean, *ends = (f"{value or 0:z.{digits}f}" for value in change.cells)
    if change.is_convincing():
        return f"adds {mean}{unit} {total} (95% interval {' to '.join(ends)})"
    return f"shows no clear difference in {total} (mean {change.mean:+z.{digits}f}{unit})"


def _trade_off_text(trade_off: TradeOff) -> str:
    _, group, baseline, changes = trade_off
    effects = [
        f"{TOTAL_NAMES[one.measure]} by {one.mean:+z.2f}{'' if one.measure == 'nv' else '%'}"
        for one in changes
    ]
    scope = _scope(changes[0])
    return f"Against {baseline.label}, {group.label} changes {listed(effects)} (mean of {scope})."


def _verdicts_text(assessment: Assessment) -> str:
    """Say which setting does best, how it compares with its baseline, and how the others do."""
    comparisons = assessment.comparisons
    ranks = assessment.ranks
    # The best-ranked setting that has a baseline is quoted. `_importance` breaks ties.
    quoted = min(comparisons, key=lambda one: (ranks.get(one.group.label, 0), _importance(one)))
    text = _comparison_text(quoted, assessment)
    count = len(comparisons)
    if count == 1:
        return text
    if best := [label for label in ranks if ranks[label] == 1]:
        # The next sentence would repeat the setting's name, so "It" replaces that, unless it begins
        # "A and B".
        if best == [quoted.group.label] and not text.startswith(f"{best[0]} and "):
            text = "It" + text.removeprefix(best[0])
        verb = "ranks" if len(best) == 1 else "rank"
        ranking = f"{listed(best)} {verb} first of {len(ranks)} settings"
        text = f"By {_ranking_basis(assessment)}, {ranking}. {text}"
    verdicts = Counter(one.verdict for one in comparisons)
    if verdicts[UNCLEAR] == count:
        return f"None of {count} comparisons shows a clear difference. {text}"
    return (
        f"{text} Of {count} settings compared with a baseline: {verdicts[AHEAD]} clearly ahead, "
        f"{verdicts[BEHIND]} clearly behind, {verdicts[UNCLEAR]} without a clear difference."
    )


def reference_note(runs: Runs) -> str:
    """Say what the gaps are measured against. Runs on one problem must share their reference."""
    sources = {problem_of(run): found.source for run in runs if (found := reference_of(run))}
    if not sources:
        return ""
    counts = Counter(sources.values())
    parts = [
        f"{words} on {count_label(counts[source], 'problem')}"
        for source, words in SOURCES.items()
        if counts[source]
    ]
    note = f"Gaps are against {listed(parts)}."
    # The source "run" means that the reference is just the best plan among the tracked runs.
    if counts["run"]:
        note += " The best run seen may be far from optimal"
        if all(run.number("reference.lns_effort") is None for run in runs):
            note += "; reference.lns_effort has the LNS supply a reference"
        note += "."
        if having(runs, "reference.stop", "true"):
            note += " As a target to stop at, it favours the setting that found it."
    return note


def own_reference_note(groups: Groups) -> str:
    """Name the settings that are their own reference on a problem that no other one has solved."""
    solvers = Counter(problem for one in groups for problem in set(map(problem_of, one.finished)))
    labels = [
        group.label
        for group in groups
        if any(
            solvers[problem_of(run)] == 1 and count_at_reference([run])
            for run in having(group.finished, "reference_source", "run")
        )
    ]
    if not labels:
        return ""
    return (
        f"For {listed(labels, 3)}, some or all references are just the setting's own best run. "
        "A gap of 0 or a run at the reference then says nothing about how good a plan is."
    )


def misses_note(speed: Speedup, other: str, baseline: str) -> str:
    """Say how often the two named settings missed the reference, and how that moves the ratio."""
    (missed, runs) = speed.other_misses
    (baseline_missed, baseline_runs) = speed.baseline_misses
    if not (missed or baseline_missed):
        return "Neither missed the reference."
    note = (
        f"The ratio counts a miss as {speed.penalty:g} times the limit: {other} missed the "
        f"reference in {missed} of {runs} runs, and {baseline} in {baseline_missed} of "
        f"{baseline_runs}."
    )
    if speed.penalty != 1:
        note += f" With a miss counted at the limit, it is {speed.ratio_without_penalty:,.2f}."
    return note


def _ranking_basis(assessment: Assessment) -> str:
    if assessment.by_speed:
        return f"{assessment.measure} to the reference"
    if EXTRA_ROUTE_COST in assessment.ranking_metrics:
        return "vehicles and then route cost"
    return "the mean gap" if "gap" in assessment.ranking_metrics else "vehicles and then travel"


def _importance(comparison: BaselineComparison) -> tuple:
    """Sort clear gains first, then clear losses, each by its measure and then by its size."""
    leading = comparison.leading or comparison.speed.logarithms
    return (
        (AHEAD, BEHIND, UNCLEAR).index(comparison.verdict),
        [*_CLAIMS, SPEED].index(leading.measure),
        -abs(leading.mean) if comparison.leading else 0,
    )


def _comparison_text(comparison: BaselineComparison, assessment: Assessment) -> str:
    """State the leading difference between a setting and its baseline, and how sure it is."""
    group = comparison.group.label
    baseline = comparison.baseline.label
    speed = comparison.speed
    leading = comparison.leading
    scope = _scope(leading or speed.logarithms)
    if leading is None:
        return f"{group} and {baseline} tie on {scope}."

    interval = list(comparison.effect(leading).interval or ())
    if leading.measure == SPEED:
        claim = (
            f"reaches the reference at {speed.mean:,.2f} times the speed of {baseline}, "
            f"by {assessment.measure}"
        )
        average = "geometric mean"
        remark = " " + misses_note(speed, group, baseline)
    elif abs(leading.mean) < TIE:
        return f"{group} and {baseline} win in turn on {scope}, with no clear difference."
    else:
        template, word_for_fall, word = _CLAIMS[leading.measure]
        if leading.mean < 0:  # the word carries the sign, so the interval is mirrored
            word = word_for_fall
            interval = [-end for end in reversed(interval)]
        claim = template.format(amount=_amount(abs(leading.mean)), word=word, baseline=baseline)
        average, remark = "mean", ""

    # A difference `is_clear` if its interval excludes 0 and rests on enough `clusters`, which are
    # independent sets of instances.
    if leading.is_clear and comparison.contradicts(leading):
        evidence = f"on {scope}, but the mean objective points the other way"
    elif not comparison.deciding and (leading.is_clear or leading.clusters < FEWEST_CLUSTERS):
        evidence = f"on {scope}, but a clear difference needs more instances"
    else:
        tests = assessment.test_count
        correction = f", corrected for {tests} tests" if tests > 1 else ""
        ends = " to ".join(map(_amount, interval))
        evidence = f"({average} of {scope}; 95% interval {ends}{correction})"
        if not comparison.deciding:
            evidence += ", which is no clear difference"
    return f"{group} {claim} {evidence}.{remark}"


def _scope(difference: Difference) -> str:
    """Name what a mean rests on, such as `16 instances` or `1 instance with 5 seeds`."""
    instances = count_label(difference.instances, "instance")
    by_seed = difference.pairs > difference.instances
    return f"{instances} with {difference.pairs} seeds" if by_seed else instances


def _description(groups: Groups) -> str:
    """Describe the runs by their means, for when no two settings can be compared."""
    runs = finished_runs(groups)
    if not runs:
        return "No run has finished."
    text = (
        f"Over {count_label(len(runs), 'run')} on {count_label(len(by_instance(runs)), 'instance')}"
        f", a plan needs on average {mean_of(runs, 'nv'):,.2f} vehicles and a travel time of "
        f"{mean_of(runs, 'tt'):,.1f}"
    )
    if proven := having(runs, "reference", "optimal"):
        reached = count_at_reference(proven)
        text += f"; {reached:,} of the {len(proven):,} with a proven optimum reached it"
    if len(groups) > 1:
        proviso = " under the same costs on time" if counts_time(runs) else ""
        text += f". No two settings have finished the same instance{proviso}, so none are compared"
    return text + "."


def _amount(value: float) -> str:
    """Format a number with two decimals, or with two significant digits if it is small."""
    return f"{value:,.2f}" if abs(value) >= 0.095 else f"{value:z.2g}"
