"""Draws the three PNG files of a tuning study, from plain data that `tuning/` prepares.

The *history* shows each trial's score in the order of the trials. The *slices* show the scores
against each tuned parameter. The *ablation* shows what each of the winner's changes is worth. A
lower score is better.
"""

import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate, zip_longest
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, MaxNLocator

from convrptw.analysis.intervals import Estimate
from convrptw.report.colours import MUTED, colour
from convrptw.report.experiments.chart_style import Chart, styled
from convrptw.report.experiments.comparison_charts import interval_chart

_WORD_SPACING = 0.25  # between the words of a slice, as a share of the width that its numbers take
_UNUSED = object()  # stands for the value of a parameter that could not matter in a trial


@dataclass(frozen=True, kw_only=True)
class TrialDot:
    """One trial, as the plots show it."""

    number: int
    setting: Mapping[str, Any]  # without the parameters that could not matter
    score: float  # only an estimate if the trial was dropped
    dropped: bool  # whether it was stopped early for doing badly
    is_start: bool  # whether it tried the setting that the study started from


_Dots = Sequence[TrialDot]


class SliceAxis(NamedTuple):
    """A tuned parameter, as its slice shows it."""

    name: str
    logarithmic: bool
    words: Sequence[Any]  # values with no place on a scale, such as named choices or `never`


class ChangeGains(NamedTuple):
    """One of the winner's changes, with its gain over the starting setting."""

    label: str
    alone: Estimate
    so_far: Estimate  # together with the changes before it


def value_text(value: Any) -> str:
    """Write a parameter's value as one would type it on the command line."""
    if isinstance(value, float):
        return f"{value:.4g}"
    return value if isinstance(value, str) else json.dumps(value, default=str)


@styled
def save_tuning_plots(
    folder: Path,
    dots: _Dots,
    parameters: Sequence[SliceAxis],
    ablation: Sequence[ChangeGains],
    score_label: str,
    logarithmic: bool,
) -> list[Path]:
    """Write the files, and return their paths.

    `logarithmic` says that the scores are the effort or time that it took to reach the reference.
    Gains are then ratios of speeds. Otherwise the scores are gaps, and a gain is the gap saved.
    """
    charts = {
        folder / "history.png": _with_scores(_history(dots), score_label, logarithmic),
        folder / "importance.png": _ablation(ablation, logarithmic),
        folder / "slices.png": _with_scores(_slices(dots, parameters), score_label, logarithmic),
    }
    for path, chart in charts.items():
        chart.save(path)
    return list(charts)


def _with_scores(chart: Chart, label: str, logarithmic: bool) -> Chart:
    """Add the axis of the scores, and the legend for the marks of `_scatter`."""
    chart.panels[0].set_yscale("log" if logarithmic else "linear")
    chart.figure.supylabel(label)
    marks, _ = chart.panels[0].get_legend_handles_labels()
    chart.figure.legend(handles=marks, loc="outside lower center", ncols=5)
    return chart


def _history(dots: _Dots) -> Chart:
    chart = Chart("Scores in training", width=8, height=4)
    [axes] = chart.panels
    numbers = [dot.number for dot in dots]
    best = accumulate((math.inf if dot.dropped else dot.score for dot in dots), min)
    axes.step(numbers, list(best), where="post", color=colour(2), label="best so far")
    _scatter(axes, dots, numbers)
    axes.set_xlabel("trial")
    axes.locator_params("x", integer=True)
    return chart


def _ablation(steps: Sequence[ChangeGains], are_ratios: bool) -> Chart:
    title = "What each of the winner's changes is worth, on the test instances"
    if not steps:
        reason = "No ablation: the starting setting won, time ran out, or tune.ablation is false."
        chart = Chart(title, reason, height=0.5)
        chart.panels[0].set_axis_off()
        return chart
    unit = "Times the starting setting's speed" if are_ratios else "Mean gap saved"
    panels = {
        "This change alone": {step.label: step.alone for step in steps},
        "With the changes above it": {step.label: step.so_far for step in steps},
    }
    remark = f"{unit}; the intervals hold together at 95%"
    return interval_chart(title, remark, panels, are_ratios)


def _slices(dots: _Dots, parameters: Sequence[SliceAxis]) -> Chart:
    count = len(parameters)
    columns = math.ceil(math.sqrt(count)) if count > 3 else count
    rows = math.ceil(count / columns)
    width = max(3.6 * columns, 7)
    chart = Chart(
        "Scores by parameter", width=width, height=3 * rows, nrows=rows, ncols=columns, sharey=True
    )
    for axes, parameter in zip_longest(chart.panels, parameters):
        if parameter:
            _slice(axes, dots, parameter)
        else:
            axes.set_axis_off()
    return chart


def _slice(axes: Axes, dots: _Dots, parameter: SliceAxis) -> None:
    """Plot the scores against one parameter. Its numbers lie from 0 to 1, and its words follow."""
    name, logarithmic, words = parameter
    values = [dot.setting.get(name, _UNUSED) for dot in dots]
    numbers = [value for value in values if isinstance(value, int | float) and value not in words]
    ticks = _ticks(numbers, logarithmic) if numbers else []
    scale = math.log if logarithmic else float

    def place(value: Any) -> float:
        if value in words:
            return 1 + _WORD_SPACING * (words.index(value) + 1)
        if not isinstance(value, int | float):
            return math.nan
        return np.interp(scale(value), (scale(min(numbers)), scale(max(numbers))), (0, 1))

    _scatter(axes, dots, list(map(place, values)))
    places = list(map(place, [*ticks, *words]))
    axes.set_xticks(places, [*(f"{tick:g}" for tick in ticks), *map(value_text, words)])
    axes.set(xlabel=name, xlim=(-0.1 if numbers else 1.05, max([1, *places]) + 0.1))


def _ticks(numbers: list[float], logarithmic: bool) -> list[float]:
    """Choose a few round values within the range of the numbers, or else its ends."""
    low = min(numbers)
    high = max(numbers)
    are_whole = all(isinstance(number, int) for number in numbers)
    locator = LogLocator(subs=(1, 3)) if logarithmic else MaxNLocator(5, integer=are_whole)
    ticks = [tick for tick in locator.tick_values(low, 1.01 * high) if low <= tick <= high]
    return ticks if len(ticks) > 1 else [low, high]


def _scatter(axes: Axes, dots: _Dots, places: Sequence[float]) -> None:
    """Mark each trial's score at its place along the x axis. A place of NaN leaves it out."""
    # The winner is the best of the trials that ran to their end.
    winner = min(dots, key=lambda dot: (dot.dropped, dot.score))
    for label, is_marked, marker, ink, size in (
        ("dropped (estimate)", lambda dot: dot.dropped, "x", MUTED, 18),
        ("complete", lambda dot: not dot.dropped, "o", colour(0), 18),
        ("start", lambda dot: dot.is_start, "s", colour(1), 70),
        ("winner", lambda dot: dot is winner, "*", colour(2), 170),
    ):
        if points := [(place, dot.score) for dot, place in zip(dots, places) if is_marked(dot)]:
            x, y = zip(*points)
            axes.scatter(x, y, label=label, marker=marker, color=ink, s=size)
