"""The history, importance and slice plots of a tuning study."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate
from pathlib import Path
from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from convrptw.report.svg import MUTED, colour

SLICES_PER_ROW = 3


@dataclass(frozen=True, kw_only=True)
class Dot:
    """A trial. The score of a dropped one is an estimate."""

    number: int
    setting: Mapping[str, Any]
    score: float
    dropped: bool
    is_start: bool


class Parameter(NamedTuple):
    name: str
    logarithmic: bool
    categorical: bool
    importance: float | None


def save_tuning_plots(
    folder: Path,
    dots: Sequence[Dot],
    parameters: Sequence[Parameter],
    score_label: str,
    logarithmic: bool,
) -> list[Path]:
    scale = "log" if logarithmic else "linear"
    figures = {
        folder / "history.png": _history(dots, score_label, scale),
        folder / "importance.png": _importance(parameters),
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


def _importance(parameters: Sequence[Parameter]) -> Figure:
    figure = Figure((8, 1.4 + 0.4 * len(parameters)), layout="constrained")
    axes = figure.subplots()
    ranked = sorted(parameters, key=lambda parameter: parameter.importance or 0)
    shares = [parameter.importance or 0 for parameter in ranked]
    bars = axes.barh([_literal(each.name) for each in ranked], shares, color=colour(0))
    title = "Importance for being among the best trials (PED-ANOVA)"
    if any(shares):
        axes.bar_label(bars, fmt="%.2f", padding=3)
    axes.set(title=title if any(shares) else "Too few different scores to tell", xlim=(0, 1.08))
    return figure


def _slices(
    dots: Sequence[Dot], parameters: Sequence[Parameter], score_label: str, scale: str
) -> Figure:
    columns = 2 if len(parameters) == 4 else min(len(parameters), SLICES_PER_ROW)
    rows = -(-len(parameters) // columns)
    figure = Figure((max(3.6 * columns, 7), 0.5 + 3 * rows), layout="constrained")
    panels = list(figure.subplots(rows, columns, sharey=True, squeeze=False).flat)
    for axes, parameter in zip(panels, parameters):
        _slice(axes, dots, parameter)
        axes.set_yscale(scale)
    for unused in panels[len(parameters) :]:
        unused.remove()
    figure.supylabel(score_label, fontsize="medium")
    _legend(figure, panels[0])
    return figure


def _slice(axes: Axes, dots: Sequence[Dot], parameter: Parameter) -> None:
    name = parameter.name
    if parameter.categorical:
        _scatter(axes, dots, lambda dot: _literal(str(dot.setting[name])))
    else:
        _scatter(axes, dots, lambda dot: dot.setting[name])
    if parameter.logarithmic:
        axes.set_xscale("log")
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
        if members:
            style.setdefault("s", 18)
            axes.scatter(
                list(map(place, members)), list(map(_score, members)), label=label, **style
            )
    axes.grid(alpha=0.3)


def _score(dot: Dot) -> float:
    return dot.score


def _legend(figure: Figure, axes: Axes) -> None:
    handles, labels = axes.get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside lower center", ncols=len(labels), frameon=False)


def _literal(text: str) -> str:
    return text.replace("$", r"\$")  # or Matplotlib would read a formula
