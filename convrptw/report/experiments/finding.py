"""What a set of runs shows, in a few sentences."""

from collections import Counter
from collections.abc import Sequence

from convrptw.analysis.assessment import AHEAD, BEHIND, UNCLEAR, Assessment, Comparison
from convrptw.analysis.grouping import Group
from convrptw.analysis.pairing import (
    FEWEST_CLUSTERS,
    OBJECTIVE_PERCENT,
    TRAVEL_PERCENT_AT_EQUAL_FLEETS,
    Difference,
)
from convrptw.analysis.records import RunRecord, by_instance, mean_of
from convrptw.analysis.settling import count_at_reference, problem_of, reference_of
from convrptw.analysis.speed import SPEED, Speedup
from convrptw.model.gap import SOURCES
from convrptw.model.labels import count_label, listed

_WORDING = {  # the phrase, and its words for less and for more
    "nv": ("needs {amount} {word} vehicles per instance than {baseline}", "fewer", "more"),
    TRAVEL_PERCENT_AT_EQUAL_FLEETS: (
        "travels {amount}% {word} than {baseline} at equal fleets",
        "less",
        "more",
    ),
    OBJECTIVE_PERCENT: ("has a {amount}% {word} objective than {baseline}", "lower", "higher"),
}


def finding(assessment: Assessment) -> str:
    """Which setting does best, how it compares with its baseline, and a count of the verdicts."""
    groups, comparisons = assessment.groups, assessment.comparisons
    if not any(group.finished for group in groups):
        return "No run has finished."
    if not comparisons:
        return _without_comparison(groups)
    quoted = min(comparisons, key=lambda one: _order(one, assessment))
    sentence = _sentence(quoted, assessment)
    if len(comparisons) == 1:
        return sentence
    first = [label for label, rank in assessment.ranks.items() if rank == 1]
    if first == [quoted.group.label] and not sentence.startswith(f"{first[0]} and "):
        sentence = f"It{sentence.removeprefix(first[0])}"
    if first:
        verb = "ranks" if len(first) == 1 else "rank"
        ranking = f"{listed(first)} {verb} first of {len(assessment.ranks)} settings"
        sentence = f"By {_merit(assessment)}, {ranking}. {sentence}"
    counts = Counter(comparison.verdict for comparison in comparisons)
    if counts[UNCLEAR] == len(comparisons):
        return f"None of {len(comparisons)} comparisons shows a clear difference. {sentence}"
    closing = (
        f"Of {len(comparisons)} settings compared with a baseline: {counts[AHEAD]} clearly ahead, "
        f"{counts[BEHIND]} clearly behind, {counts[UNCLEAR]} without a clear difference."
    )
    return f"{sentence} {closing}"


def reference_note(runs: Sequence[RunRecord]) -> str:
    """What the gaps of these settled runs are measured against."""
    references = {problem_of(run): found for run in runs if (found := reference_of(run))}
    counts = Counter(reference.source for reference in references.values())
    parts = [
        f"{words} on {count_label(counts[source], 'problem')}"
        for source, words in SOURCES.items()
        if counts[source]
    ]
    if not parts:
        return ""
    note = f"Gaps are against {listed(parts, len(parts))}."
    if counts["run"]:
        note += " The best run seen may be far from optimal"
        if all(run.number("reference.lns_effort") is None for run in runs):
            note += "; reference.lns_effort has the LNS supply a reference"
        note += "."
        if any(run.params.get("reference.stop") == "true" for run in runs):
            note += " As a target to stop at, it favours the setting that found it."
    return note


def misses_note(speed: Speedup, other: str, baseline: str) -> str:
    """How often each setting missed the reference, and what that does to the ratio."""
    ours, theirs = speed.other_misses, speed.baseline_misses
    if not (ours.missed or theirs.missed):
        return "Neither missed the reference."
    note = (
        f"The ratio counts a miss as {speed.penalty:g} times the limit: {other} missed the "
        f"reference in {ours.missed} of {ours.runs} runs, and {baseline} in {theirs.missed} of "
        f"{theirs.runs}."
    )
    if speed.penalty == 1:
        return note
    return f"{note} With a miss counted at the limit, it is {speed.ratio_without_penalty:,.2f}."


def scope_note(difference: Difference) -> str:
    """The instances behind a mean, such as `16 instances` or `1 instance with 5 seeds`."""
    instances = count_label(difference.instances, "instance")
    by_seed = difference.pairs > difference.instances
    return f"{instances} with {difference.pairs} seeds" if by_seed else instances


def _merit(assessment: Assessment) -> str:
    """What ranks the settings."""
    if assessment.by_speed:
        return f"{assessment.measure} to the reference"
    return "the mean gap" if assessment.merit == ("gap",) else "vehicles and then travel"


def _order(comparison: Comparison, assessment: Assessment) -> tuple[float, ...]:
    """The comparison to quote comes first: the best ranked, or else the largest clear gain."""
    leading = comparison.leading
    return (
        assessment.ranks.get(comparison.group.label, 0),
        (AHEAD, BEHIND, UNCLEAR).index(comparison.verdict),
        [*_WORDING, SPEED].index(leading.measure if leading else SPEED),
        -abs(leading.mean) if leading else 0,
    )


def _sentence(comparison: Comparison, assessment: Assessment) -> str:
    group, baseline, speed = comparison.group.label, comparison.baseline.label, comparison.speed
    leading = comparison.leading
    if leading is None:
        return f"{group} and {baseline} tie on {scope_note(speed.logarithms)}."
    scope = scope_note(leading)
    if leading.measure == SPEED:
        claim = (
            f"{group} reaches the reference at {speed.ratio:,.2f} times the speed of {baseline}, "
            f"by {speed.measure}"
        )
        mean, interval = "geometric mean", speed.interval
        remark = " " + misses_note(speed, group, baseline)
    elif abs(leading.mean) < 1e-9:
        return f"{group} and {baseline} win in turn on {scope}, with no clear difference."
    else:
        phrase, less, more = _WORDING[leading.measure]
        word = less if leading.mean < 0 else more
        amount = _short(abs(leading.mean))
        claim = f"{group} {phrase.format(amount=amount, word=word, baseline=baseline)}"
        mean, interval, remark = "mean", leading.interval, ""
        if interval and leading.mean < 0:
            interval = -interval[1], -interval[0]

    if comparison.deciding is None and (leading.clusters < FEWEST_CLUSTERS or leading.is_clear):
        if leading.clusters >= FEWEST_CLUSTERS and comparison.contradicts(leading):
            return f"{claim} on {scope}, but the mean objective points the other way.{remark}"
        return f"{claim} on {scope}, but a clear difference needs more instances.{remark}"
    assert interval, "there are several clusters"
    correction = (
        f", corrected for {assessment.test_count} tests" if assessment.test_count > 1 else ""
    )
    low, high = map(_short, interval)
    claim += f" ({mean} of {scope}; 95% interval {low} to {high}{correction})"
    return claim + ("." if comparison.deciding else ", which is no clear difference.") + remark


def _without_comparison(groups: Sequence[Group]) -> str:
    runs = [run for group in groups for run in group.finished]
    sentence = (
        f"Over {count_label(len(runs), 'run')} on {count_label(len(by_instance(runs)), 'instance')}"
        f", a plan needs on average {mean_of(runs, 'nv'):,.2f} vehicles and a travel time of "
        f"{mean_of(runs, 'tt'):,.1f}"
    )
    if proven := [run for run in runs if run.tags.get("reference") == "optimal"]:
        reached = count_at_reference(proven)
        sentence += f"; {reached:,} of the {len(proven):,} with a proven optimum reached it"
    apart = " No two settings have finished the same instance, so none are compared."
    return f"{sentence}.{apart if len(groups) > 1 else ''}"


def _short(value: float) -> str:
    return f"{value:,.2f}" if abs(value) >= 0.095 else f"{value + 0:.2g}"
