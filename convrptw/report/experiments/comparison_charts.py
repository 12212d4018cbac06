"""The kinds of chart that reports and studies draw: curves, shares, intervals, trends, heat maps.

Each function takes plain numbers and labels, and knows nothing of runs. A *series* is the data of
one setting, and gets the colour of its place among the others.

A *cost* is what a search spent, in effort or seconds, and a *miss* is a run that never reached its
reference. An *effect* is a mean with its confidence interval. A *factor* is the quantity that a
trend varies, and its *levels* are its values.
"""

from collections.abc import Mapping, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np
from matplotlib.colors import LinearSegmentedColormap

from convrptw.analysis.curves import RunCosts
from convrptw.analysis.intervals import Estimate
from convrptw.analysis.records import grouped, natural_order
from convrptw.report.colours import INK, MUTED, colour
from convrptw.report.experiments.chart_style import WIDTH, Chart, fitted, hover, styled

_SMALLEST_ON_LOG_AXIS = 1e-4
_BEST_TO_WORST = LinearSegmentedColormap.from_list("ranks", ["#6db88a", "#fbf3e4"])

Curve = Sequence[tuple[float, float]]  # each point is a cost and a value


class TrendPoint(NamedTuple):
    """The effects of one series at one level of a factor."""

    series: str
    level: float
    effects: Mapping[str, Estimate | None]  # by the title of the panel; None leaves out the dot
    filled: bool = True  # whether its dots are filled or hollow


def level_text(level: float, infinite: str = "none") -> str:
    """Write a factor's level. An infinite one is a limit that does not apply."""
    return infinite if level == np.inf else f"{level:.10g}"


@styled
def curve_chart(
    title: str, remark: str, axis: str, curves: Mapping[str, Curve], logarithmic: bool = False
) -> Chart:
    """Draw values that hold until the next point, over a logarithmic cost that `axis` names.

    `logarithmic` asks for such an axis of values too, which is possible if none is negative.
    """
    chart = Chart(title, remark, legend=curves)
    [axes] = chart.panels
    axes.set(xscale="log", xlabel=axis)
    every_value = [value for curve in curves.values() for _, value in curve]
    floor = -np.inf
    if logarithmic and min(every_value) >= 0:
        # A logarithmic axis has no 0, so the smallest values are drawn at this floor.
        floor = max(min(filter(None, every_value), default=1), _SMALLEST_ON_LOG_AXIS) / 2
        axes.set(yscale="log", ylim=(floor, 2 * max(floor, *every_value)))
    else:
        axes.axhline(0, color=MUTED, linewidth=0.5)
    for place, (label, curve) in enumerate(curves.items()):
        costs, values = zip(*curve)
        axes.step(
            costs,
            np.maximum(values, floor),
            where="post",
            color=colour(place),
            alpha=0.85,
            clip_on=False,
            zorder=1000 - place,  # no other curve may hide the first
            gid=hover(label),
        )
    return chart


@styled
def share_chart(title: str, axis: str, costs: RunCosts) -> Chart:
    """Draw for each series the share of its runs with at most each cost. None stands for a miss."""
    reached = {
        label: sorted(max(cost, _SMALLEST_ON_LOG_AXIS) for cost in own if cost is not None)
        for label, own in costs.items()
    }
    every_cost = list(chain(*reached.values())) or [1]
    curves = {}
    for label, own in reached.items():
        runs = len(costs[label])
        steps = [(cost, 100 * count / runs) for count, cost in enumerate([min(every_cost), *own])]
        last_share = steps[-1][1]
        # A last point carries each curve on, level, to the same right edge.
        curves[f"{label} ({len(own)} of {runs})"] = [*steps, (2 * max(every_cost), last_share)]
    chart = curve_chart(title, "", axis, curves)
    chart.panels[0].set_yticks(range(0, 101, 25), ["0%", "25%", "50%", "75%", "100%"])
    return chart


@styled
def interval_chart(
    title: str, remark: str, panels: Mapping[str, Mapping[str, Estimate]], are_ratios: bool = False
) -> Chart:
    """Draw a row for each label, with a dot for its mean on a line for its interval.

    `panels` has each panel's title with its effects by label. All panels have the same labels and
    the same scale. A vertical line marks no effect, which is 0, or 1 for ratios.
    """
    labels = [fitted(label, 80) for label in next(iter(panels.values()))]
    rows = len(labels)
    chart = Chart(
        title, remark, height=0.5 + 0.32 * rows, ncols=len(panels), sharex=True, sharey=True
    )
    # The first entry is the value of no effect, so that the axis always includes it.
    means = [1.0 if are_ratios else 0.0]
    for axes, (heading, effects) in zip(chart.panels, panels.items()):
        axes.set(title=heading, yticks=range(rows), yticklabels=labels, ylim=(rows - 0.5, -0.8))
        axes.axvline(means[0], color=INK, linewidth=1)
        for row, effect in enumerate(effects.values()):
            if effect.interval:
                axes.hlines(row, *effect.interval, color=colour(0))
            axes.scatter(effect.mean, row, color=colour(0), zorder=3)
            axes.text(effect.mean, row - 0.2, f" {effect.mean:z.3g}", size=8)
            means.append(effect.mean)
    if are_ratios:  # an interval from few instances can span many powers of ten, so it is cut off
        axes.set(xlim=(min(means) / 5, max(means) * 5), xscale="log")
    return chart


@styled
def trend_chart(
    title: str,
    remark: str,
    axis: str,
    points: Sequence[TrendPoint],
    *,
    to_scale: bool = False,
    falling: bool = False,
    paper_range: Sequence[float] = (),
    infinite: str = "none",
) -> Chart:
    """Draw effects with their intervals along a factor, which `axis` names.

    The levels rise from left to right, unless `falling` is set. They are evenly spaced, so that an
    infinite one has a place too, unless they are to be drawn `to_scale`. The last panel shades the
    range of values that the paper reports, if that is given.
    """
    series = grouped(points, lambda point: point.series)
    headings = points[0].effects
    chart = Chart(title, remark, legend=series, ncols=len(headings))
    levels = sorted({point.level for point in points}, reverse=falling)
    labels = [level_text(level, infinite) for level in levels]
    ticks = levels if to_scale else range(len(levels))
    # The series are shifted sideways by this much, so that their intervals do not hide each other.
    apart = 0.008 * len(headings) * (ticks[-1] - ticks[0])
    for axes, heading in zip(chart.panels, headings):
        axes.set(title=heading, xlabel=axis, xticks=ticks, xticklabels=labels)
        axes.axhline(0, color=INK, linewidth=1)
        for place, label in enumerate(series):
            ink = colour(place)
            shift = apart * (place - (len(series) - 1) / 2)
            line = []
            for _, level, effects, filled in series[label]:
                if effect := effects[heading]:
                    x, y = ticks[levels.index(level)] + shift, effect.mean
                    if effect.interval:
                        axes.vlines(x, *effect.interval, color=ink)
                    fill = ink if filled else "white"
                    axes.plot(x, y, "o", color=ink, markerfacecolor=fill, gid=hover(f"{y:.2f}"))
                    line.append((x, y))
            axes.plot(*zip(*line), color=ink, alpha=0.6, zorder=1.8, gid=hover(label))
    if paper_range:
        band = axes.axhspan(*paper_range, color="#f3efdc", zorder=0)
        axes.annotate(" paper", (1, 0.5), xycoords=band, va="center", color=MUTED)
    return chart


@styled
def heat_map_chart(
    title: str, remark: str, cells: Mapping[tuple[str, ...], tuple[int, str]]
) -> Chart:
    """Draw a grid in which a better rank is greener, and the best has a frame.

    `cells` maps the labels of a row and a column to that cell's rank and text.
    """
    rows, columns = (sorted(set(labels), key=natural_order) for labels in zip(*cells))
    width = max(WIDTH, 2.5 + 1.4 * len(columns))
    chart = Chart(title, remark, height=0.3 + 0.7 * len(rows), width=width)
    [axes] = chart.panels
    worst = max(2, *(rank for rank, _ in cells.values()))
    for (row, column), (rank, text) in cells.items():
        x = columns.index(column)
        y = rows.index(row)
        is_best = rank == 1
        axes.bar(
            x,
            height=0.92,
            width=0.97,
            bottom=y - 0.46,
            color=_BEST_TO_WORST(((rank - 1) / (worst - 1)) ** 0.5),  # the root sets the best apart
            edgecolor=INK if is_best else "none",
            linewidth=1.5,
            gid=hover(f"rank {rank}"),
        )
        axes.text(x, y, text, ha="center", va="center", weight="bold" if is_best else "normal")
    # About 12 letters fit in an inch, and 2.5 inches are kept for the rows' labels.
    letters = int(12 * (width - 2.5) / len(columns))
    axes.set_xticks(range(len(columns)), [fitted(column, letters) for column in columns])
    axes.set_yticks(range(len(rows)), [fitted(row, 40) for row in rows])
    axes.set(xlim=(-0.5, len(columns) - 0.5), ylim=(len(rows) - 0.5, -0.5), frame_on=False)
    axes.tick_params(length=0, grid_alpha=0, labeltop=True, labelbottom=False)
    return chart
