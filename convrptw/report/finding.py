"""What a report's runs show, in a sentence or two."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from convrptw.analysis.grouping import Group, with_baselines
from convrptw.analysis.pairing import (
    CONFIDENCE,
    TRAVEL_PERCENT_AT_EQUAL_FLEETS,
    Difference,
    paired_differences,
)
from convrptw.analysis.records import by_instance, mean_of
from convrptw.analysis.settling import time_to_target
from convrptw.model.labels import count_label

FEWEST_PAIRS = 3  # two that happen to agree would give an interval without width
_TRAVEL, _TIME = TRAVEL_PERCENT_AT_EQUAL_FLEETS, "time_to_best"
_WORDING = {  # in the order of importance: the phrase, and its words for less and for more
    "nv": ("needs {amount} {word} vehicles per instance than {baseline}", "fewer", "more"),
    _TRAVEL: ("travels {amount}% {word} than {baseline} at equal fleets", "less", "more"),
    _TIME: ("finds equally good plans {amount} s {word} than {baseline}", "sooner", "later"),
}


@dataclass(frozen=True, kw_only=True)
class _Comparison:
    group: Group
    baseline: Group
    leading: Difference  # the measure that decides, or else the first that differs
    is_clear: bool

    @property
    def verdict(self) -> str:
        return "unclear" if not self.is_clear else "ahead" if self.leading.mean < 0 else "behind"


def finding(groups: Sequence[Group]) -> str:
    """The clearest gain over a baseline, or else the clearest loss, and a count of the others."""
    if not any(group.finished for group in groups):
        return "No run has finished."
    pairs = list(with_baselines(groups))
    if not pairs:
        return _without_comparison(groups)
    # Bonferroni's correction, or the best of many groups would often seem clear by chance.
    confidence = 1 - (1 - CONFIDENCE) / len(pairs)
    comparisons = [_compare(baseline, group, confidence) for baseline, group in pairs]
    sentence = _sentence(min(comparisons, key=_rank))
    if len(comparisons) == 1:
        return sentence
    counts = Counter(comparison.verdict for comparison in comparisons)
    if counts["unclear"] == len(comparisons):
        return f"None of {len(comparisons)} comparisons shows a clear difference. {sentence}"
    return (
        f"{sentence} Of {len(comparisons)} groups compared with a baseline: {counts['ahead']} "
        f"clearly ahead, {counts['behind']} clearly behind, {counts['unclear']} without a clear "
        "difference."
    )


def _compare(baseline: Group, group: Group, confidence: float) -> _Comparison:
    """Travel decides only if the fleets do not point the other way, and time only if plans tie."""
    usual, strict = (
        {one.measure: one for one in paired_differences(baseline.runs, group.runs, _WORDING, level)}
        for level in (CONFIDENCE, confidence)
    )
    differing = [one for one in usual.values() if one.measure != _TIME and one.equal < one.pairs]
    candidates = differing or [usual[_TIME]]
    clear = [
        one
        for one in candidates
        if _excludes_zero(strict[one.measure]) and one.mean * usual["nv"].mean >= 0
    ]
    leading = (clear or candidates)[0]
    return _Comparison(group=group, baseline=baseline, leading=leading, is_clear=bool(clear))


def _excludes_zero(difference: Difference) -> bool:
    low, high = difference.interval or (0, 0)
    return difference.pairs >= FEWEST_PAIRS and (low > 0 or high < 0)


def _rank(comparison: _Comparison) -> tuple[int, int, float]:
    leading = comparison.leading
    verdict = ("ahead", "behind", "unclear").index(comparison.verdict)
    return verdict, list(_WORDING).index(leading.measure), -abs(leading.mean)


def _sentence(comparison: _Comparison) -> str:
    one, group, baseline = comparison.leading, comparison.group.label, comparison.baseline.label
    instances = count_label(one.pairs, "instance")
    if one.measure == _TIME and not comparison.is_clear:
        return (
            f"{group} and {baseline} tie in vehicles and travel time on {instances}, with no "
            "clear difference in speed."
        )
    if abs(one.mean) < 1e-9:
        return f"{group} and {baseline} win in turn on {instances}, with no clear difference."
    phrase, less, more = _WORDING[one.measure]
    word = less if one.mean < 0 else more
    claim = f"{group} {phrase.format(amount=_short(abs(one.mean)), word=word, baseline=baseline)}"
    if one.interval is None or one.pairs < FEWEST_PAIRS:
        return f"{claim} on {instances}, but a clear difference needs more independent instances."
    low, high = sorted(end if one.mean > 0 else -end for end in one.interval)
    claim += f" (mean of {instances}; 95% interval {_short(low)} to {_short(high)})"
    return f"{claim}." if comparison.is_clear else f"{claim}, which is no clear difference."


def _without_comparison(groups: Sequence[Group]) -> str:
    runs = [run for group in groups for run in group.finished]
    sentence = (
        f"Over {count_label(len(runs), 'run')} on {count_label(len(by_instance(runs)), 'instance')}"
        f", a plan needs on average {mean_of(runs, 'nv'):,.2f} vehicles and a travel time of "
        f"{mean_of(runs, 'tt'):,.1f}"
    )
    if proven := [run for run in runs if run.tags.get("reference") == "optimal"]:
        reached = sum(time_to_target(run, 0) is not None for run in proven)
        sentence += f"; {reached:,} of the {len(proven):,} with a proven optimum reached it"
    apart = " No two groups have finished the same instance, so none are compared."
    return f"{sentence}.{apart if len(groups) > 1 else ''}"


def _short(value: float) -> str:
    return f"{value:,.2f}" if abs(value) >= 0.095 else f"{value + 0:.2g}"
