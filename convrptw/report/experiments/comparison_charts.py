"""The charts of a report."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from convrptw.report.pictures.charts import Scale, log_scale, steps, x_axis, y_axis
from convrptw.report.pictures.svg import (
    INK,
    LETTER_WIDTH,
    MARGIN,
    MUTED,
    Drawing,
    colour,
    shortened,
)

_WIDTH = 1080
_ROW = 22
_BEST_SHADE, _WORST_SHADE = (0x6D, 0xB8, 0x8A), (0xFB, 0xF3, 0xE4)

Curve = Sequence[tuple[float, float]]


class Interval(NamedTuple):
    label: str
    mean: float
    ends: tuple[float, float] | None


class HeatCell(NamedTuple):
    row: str
    column: str
    lines: Sequence[str]
    rank: int


def draw_shares(
    title: str, costs: Mapping[str, Sequence[float | None]], axis: str, *remarks: str
) -> str:
    """For each label, the share of its runs with at most each cost. None: a run never got there."""
    reached = {
        label: sorted(cost for cost in runs if cost is not None) for label, runs in costs.items()
    }
    drawing = Drawing(title, _WIDTH)
    drawing.heading(title, *remarks)
    drawing.legend([f"{label} ({len(reached[label])} of {len(costs[label])})" for label in costs])
    top = drawing.bottom + 12
    x = log_scale((cost for runs in reached.values() for cost in runs), 60, _WIDTH - 40)
    y = Scale(0, 100, top + 280, top)
    x_axis(drawing, x, x.ticks(), y.end, y.start)
    y_axis(drawing, y, [(share, f"{share}%") for share in range(0, 101, 25)], x.start, x.end)
    for number, (label, runs) in enumerate(reached.items()):
        step = 100 / len(costs[label])
        points = [(cost, step * count) for count, cost in enumerate(runs, start=1)]
        path = steps([(x.low, 0), *points, (x.high, step * len(runs))], x, y)
        drawing.stroke(path, colour(number), 2, label, opacity=0.85)
    return _with_axis_label(drawing, axis, y)


def draw_curves(
    title: str, curves: Mapping[str, Curve], axis: str, *remarks: str, logarithmic: bool = False
) -> str:
    """Values that hold until the next point, over a logarithmic cost."""
    drawing = Drawing(title, _WIDTH)
    drawing.heading(title, *remarks)
    drawing.legend(list(curves))
    top = drawing.bottom + 12
    costs, values = zip(*(point for curve in curves.values() for point in curve))
    x = Scale(min(costs), max(costs), 60, _WIDTH - 40, logarithmic=True)
    slack = 0.03 * (max(values) - min(0, *values)) or 1
    y = Scale(min(0, *values) - slack, max(values) + slack, top + 260, top)
    if logarithmic and min(values) >= 0:
        y = log_scale((value for value in values if value > 0), y.start, y.end)
    x_axis(drawing, x, x.ticks(), y.end, y.start)
    y_axis(drawing, y, y.ticks(), x.start, x.end)
    # The first curve is drawn last, so that no other hides it.
    for number, (label, curve) in reversed(list(enumerate(curves.items()))):
        drawing.stroke(steps(curve, x, y), colour(number), 2, label, opacity=0.85)
    return _with_axis_label(drawing, axis, y)


def draw_intervals(
    title: str, intervals: Sequence[Interval], *remarks: str, ratios: bool = False
) -> str:
    """A dot for each mean, on a line for its interval. A line marks no difference: 0, or 1."""
    drawing = Drawing(title, _WIDTH)
    drawing.heading(title, *remarks)
    labels = [shortened(one.label, 80) for one in intervals]
    left = 2 * MARGIN + 12 * LETTER_WIDTH * max(map(len, labels))
    neutral = 1.0 if ratios else 0.0
    means = [neutral, *(one.mean for one in intervals)]
    ends = [*means, *(end for one in intervals for end in one.ends or ())]
    if ratios:  # an interval from few instances can span many powers of ten
        low, high = max(min(ends), min(means) / 100), min(max(ends), max(means) * 100)
        x = Scale(low / 1.1, high * 1.1, left, _WIDTH - 40, logarithmic=True)
    else:
        slack = 0.05 * (max(ends) - min(ends)) or 1
        x = Scale(min(ends) - slack, max(ends) + slack, left, _WIDTH - 40)
    top = drawing.bottom + 4
    bottom = top + _ROW * len(labels)
    x_axis(drawing, x, x.ticks(8), top, bottom)
    drawing.stroke(f"M{x(neutral):.1f} {top}V{bottom}", INK)
    for row, (label, one) in enumerate(zip(labels, intervals)):
        y = top + (row + 0.5) * _ROW
        drawing.text(MARGIN, y, label, 12)
        if one.ends:
            low, high = (min(x(end), x.end) for end in one.ends)
            drawing.stroke(f"M{low:.1f} {y}H{high:.1f}", colour(0), 2)
        drawing.add("circle", f"{one.mean:.3g}", cx=x(one.mean), cy=y, r=4, fill=colour(0))
    drawing.bottom = bottom + 12
    return drawing.svg()


def draw_heat_map(
    title: str, cells: Sequence[HeatCell], rows: Sequence[str], columns: Sequence[str], remark: str
) -> str:
    """The better a cell's rank, the greener it is. The best has a frame."""
    left = 2 * MARGIN + 12 * LETTER_WIDTH * min(max(map(len, rows)), 40)
    width = min(max((_WIDTH - left - MARGIN) / len(columns), 125), 220)
    height = 14 + 16 * max(len(cell.lines) for cell in cells)
    drawing = Drawing(title, max(_WIDTH, left + width * len(columns) + MARGIN))
    drawing.heading(title, remark)
    top = drawing.bottom + 28
    for place, column in enumerate(columns):
        name = shortened(column, int(width / (12 * LETTER_WIDTH)))
        drawing.text(left + (place + 0.5) * width, top - 12, name, 12, text_anchor="middle")
    for place, row in enumerate(rows):
        drawing.text(MARGIN, top + (place + 0.5) * height, shortened(row, 40), 12)
    worst = max(2, *(cell.rank for cell in cells))
    for cell in cells:
        x, y = left + width * columns.index(cell.column), top + height * rows.index(cell.row)
        share = math.sqrt((cell.rank - 1) / (worst - 1))  # the root sets the best ones apart
        shade = (round(a + share * (b - a)) for a, b in zip(_BEST_SHADE, _WORST_SHADE))
        fill, frame = "#{:02x}{:02x}{:02x}".format(*shade), INK if cell.rank == 1 else "none"
        size = {"x": x + 2, "y": y + 2, "width": width - 4, "height": height - 4}
        drawing.add("rect", f"rank {cell.rank}", fill=fill, stroke=frame, stroke_width=2, **size)
        for number, line in enumerate(cell.lines):
            weight = "bold" if cell.rank == 1 else "normal"
            style = {"text_anchor": "middle", "font_weight": weight}
            drawing.text(x + width / 2, y + 15 + 16 * number, line, 11, INK, **style)
    drawing.bottom = top + height * len(rows)
    return drawing.svg()


def _with_axis_label(drawing: Drawing, label: str, y: Scale) -> str:
    drawing.text(_WIDTH / 2, y.start + 30, label, 12, MUTED, text_anchor="middle")
    drawing.bottom = y.start + 32
    return drawing.svg()
