"""The history, ablation and slice plots of a tuning study."""

import json
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate
from pathlib import Path
from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator

from convrptw.report.pictures.svg import INK, MUTED, colour

WORD_SPACING = 0.25  # of the width that the numbers take


@dataclass(frozen=True, kw_only=True)
class Dot:
    """A trial. The score of a dropped one is an estimate."""

    number: int
    setting: Mapping[str, Any]  # without the parameters that could not matter
    score: float
    dropped: bool
    is_start: bool


class Parameter(NamedTuple):
    name: str
    logarithmic: bool
    words: Sequence[Any]  # the values that have no place on a scale: choices, or such as `never`


class Gain(NamedTuple):
    """Over the starting setting: a ratio of speeds, or the gap saved."""

    value: float
    interval: tuple[float, float] | None


class Step(NamedTuple):
    """One change on the path from the starting setting to the winner."""

    label: str
    alone: Gain
    so_far: Gain


def value_text(value: Any) -> str:
    """As in an override."""
    if isinstance(value, float):
        return f"{value:.4g}"
    return value if isinstance(value, str) else json.dumps(value, default=str)


def save_tuning_plots(
    folder: Path,
    dots: Sequence[Dot],
    parameters: Sequence[Parameter],
    ablation: Sequence[Step],
    score_label: str,
    logarithmic: bool,
) -> list[Path]:
    scale = "log" if logarithmic else "linear"
    figures = {
        folder / "history.png": _history(dots, score_label, scale),
        folder / "importance.png": _ablation(ablation, are_ratios=logarithmic),
        folder / "slices.png": _slices(dots, parameters, score_label, scale),
    }
    for path, figure in figures.items():
        figure.savefig(path, dpi=110)
    return list(figures)


def _history(dots: Sequence[Dot], score_label: str, scale: str) -> Figure:
    figure = Figure((8, 4.5), layout="constrained")
    axes = figure.subplots()
    complete = [dot for dot in dots if not dot.dropped]
    best = list(accumulate((dot.score for dot in complete), min))
    numbers = [*(dot.number for dot in complete), dots[-1].number]
    axes.step(numbers, [*best, best[-1]], where="post", color=colour(2), label="best so far")
    _scatter(axes, dots, lambda dot: dot.number)
    axes.set(title="Scores in training", xlabel="trial", ylabel=score_label, yscale=scale)
    axes.xaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
    _legend(figure, axes)
    return figure


def _ablation(path: Sequence[Step], are_ratios: bool) -> Figure:
    figure = Figure((10, 2 + 0.5 * len(path)), layout="constrained")
    if not path:
        reason = "No ablation: the starting setting won, time ran out, or tune.ablation is false."
        figure.text(0.5, 0.5, reason, ha="center")
        return figure
    figure.suptitle("What each of the winner's changes is worth, on the test instances")
    unit = "Times the starting setting's speed" if are_ratios else "Mean gap saved"
    figure.supxlabel(f"{unit}; the intervals hold together at 95%", fontsize="medium")
    panels = {
        "This change alone": [step.alone for step in path],
        "With the changes above it": [step.so_far for step in path],
    }
    neutral = 1 if are_ratios else 0
    values = [neutral, *(gain.value for gains in panels.values() for gain in gains)]
    for number, (axes, (title, gains)) in enumerate(
        zip(figure.subplots(1, 2, sharex=True, sharey=True), panels.items())
    ):
        for row, (value, interval) in enumerate(gains):
            axes.barh(row, value - neutral, left=neutral, height=0.5, color=colour(2 * number))
            axes.plot(interval or (), [row] * len(interval or ()), color=INK, marker="|")
            axes.annotate(
                f"{value:.2f}", (value, row), (0, 15), textcoords="offset points", ha="center"
            )
        axes.axvline(neutral, color=INK, linewidth=1)
        axes.set(title=title, ylim=(len(path) - 0.5, -0.75))
        axes.set_yticks(range(len(path)), [_literal(step.label) for step in path])
        if are_ratios:  # an interval from few instances can span many powers of ten
            axes.set(xscale="log", xlim=(min(values) / 3, max(values) * 3))
            axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
            axes.xaxis.set_major_formatter("{x:g}")
            axes.set_xticks([], minor=True)
    return figure


def _slices(
    dots: Sequence[Dot], parameters: Sequence[Parameter], score_label: str, scale: str
) -> Figure:
    columns = math.ceil(math.sqrt(len(parameters))) if len(parameters) > 3 else len(parameters)
    rows = -(-len(parameters) // columns)
    figure = Figure((max(3.6 * columns, 7), 0.5 + 3 * rows), layout="constrained")
    panels = list(figure.subplots(rows, columns, sharey=True, squeeze=False).flat)
    for axes, parameter in zip(panels, parameters):
        _slice(axes, dots, parameter)
        axes.set_yscale(scale)
    for unused in panels[len(parameters) :]:
        unused.remove()
    figure.supylabel(score_label, fontsize="medium")
    _legend(figure, max(panels, key=lambda axes: len(axes.collections)))
    return figure


def _slice(axes: Axes, dots: Sequence[Dot], parameter: Parameter) -> None:
    """The numbers lie on their scale, and the words follow on its right."""
    name, words = parameter.name, list(parameter.words)
    numbers = [dot.setting[name] for dot in dots if name in dot.setting]
    numbers = [value for value in numbers if value not in words and isinstance(value, int | float)]
    ticks: list[float] = []
    places: list[float] = list(range(len(words)))
    if numbers:
        low, high = min(numbers), max(numbers)
        if parameter.logarithmic:
            axes.set_xscale("log")
            ticks = list(LogLocator(subs=(1, 3)).tick_values(low, 1.01 * high))
            places = [high * max(high / low, 4) ** (WORD_SPACING * (at + 1)) for at in places]
        else:
            whole = all(isinstance(number, int) for number in numbers)
            ticks = list(MaxNLocator(5, integer=whole).tick_values(low, high))
            places = [high + (high - low or 1) * WORD_SPACING * (at + 1) for at in places]
        ticks = [tick for tick in ticks if low <= tick <= high]
        ticks = ticks if len(ticks) > 1 else sorted({low, high})

    def place(dot: Dot) -> float | None:
        if name in dot.setting and dot.setting[name] in words:
            return places[words.index(dot.setting[name])]
        return dot.setting[name] if dot.setting.get(name) in numbers else None

    _scatter(axes, dots, place)
    labels = [*(f"{tick:g}" for tick in ticks), *(_literal(value_text(word)) for word in words)]
    axes.set_xticks([*ticks, *places], labels)
    axes.set_xticks([], minor=True)
    axes.margins(x=0.08 if numbers else 0.3)
    axes.set_xlabel(_literal(name))


def _scatter(axes: Axes, dots: Sequence[Dot], place: Callable[[Dot], Any]) -> None:
    complete = [dot for dot in dots if not dot.dropped]
    series: list[tuple[str, list[Dot], dict[str, Any]]] = [
        ("dropped (estimate)", [dot for dot in dots if dot.dropped], {"marker": "x", "c": MUTED}),
        ("complete", complete, {"c": colour(0)}),
        ("start", [dot for dot in dots if dot.is_start], {"marker": "s", "c": colour(1), "s": 70}),
        ("winner", [min(complete, key=_score)], {"marker": "*", "c": colour(2), "s": 170}),
    ]
    for label, members, style in series:
        if shown := [dot for dot in members if place(dot) is not None]:
            style.setdefault("s", 18)
            axes.scatter(list(map(place, shown)), list(map(_score, shown)), label=label, **style)
    axes.grid(alpha=0.3)


def _score(dot: Dot) -> float:
    return dot.score


def _legend(figure: Figure, axes: Axes) -> None:
    handles, labels = axes.get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside lower center", ncols=len(labels), frameon=False)


def _literal(text: str) -> str:
    return text.replace("$", r"\$")  # or Matplotlib would read a formula
