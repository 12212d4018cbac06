"""The charts of a report."""

from collections.abc import Mapping, Sequence

from convrptw.analysis.pairing import Difference
from convrptw.report.charts import Scale, seconds_scale, steps, x_axis, y_axis
from convrptw.report.svg import INK, LETTER_WIDTH, MARGIN, MUTED, Drawing, colour, shortened

_WIDTH = 1080
_ROW = 22


def draw_times_to_target(title: str, times: Mapping[str, Sequence[float | None]]) -> str:
    """For each label, the share of runs that had reached the target. None: a run never did."""
    reached = {
        label: sorted(time for time in runs if time is not None) for label, runs in times.items()
    }
    drawing = Drawing(title, _WIDTH)
    drawing.heading(title)
    drawing.legend([f"{label} ({len(reached[label])} of {len(times[label])})" for label in times])
    top = drawing.bottom + 12
    x = seconds_scale((time for runs in reached.values() for time in runs), 60, _WIDTH - 40)
    y = Scale(0, 100, top + 280, top)
    x_axis(drawing, x, x.ticks(), y.end, y.start)
    y_axis(drawing, y, [(share, f"{share}%") for share in range(0, 101, 25)], x.start, x.end)
    for number, (label, runs) in enumerate(reached.items()):
        step = 100 / len(times[label])
        points = [(time, step * count) for count, time in enumerate(runs, start=1)]
        path = steps([(x.low, 0), *points, (x.high, step * len(runs))], x, y)
        drawing.stroke(path, colour(number), 2, label, opacity=0.85)
    drawing.text(_WIDTH / 2, y.start + 30, "Seconds of search", 12, MUTED, text_anchor="middle")
    drawing.bottom = y.start + 32
    return drawing.svg()


def draw_intervals(title: str, differences: Sequence[tuple[str, Difference]]) -> str:
    """A dot for each mean difference, on a line for its interval."""
    drawing = Drawing(title, _WIDTH)
    drawing.heading(title)
    labels = [shortened(label, 80) for label, _ in differences]
    ends = [0.0, *(end for _, one in differences for end in one.interval or [one.mean])]
    slack = 0.05 * (max(ends) - min(ends)) or 1
    left = 2 * MARGIN + 12 * LETTER_WIDTH * max(map(len, labels))
    x = Scale(min(ends) - slack, max(ends) + slack, left, _WIDTH - 40)
    top = drawing.bottom + 4
    bottom = top + _ROW * len(labels)
    x_axis(drawing, x, x.ticks(8), top, bottom)
    drawing.stroke(f"M{x(0):.1f} {top}V{bottom}", INK)
    for row, (label, (_, difference)) in enumerate(zip(labels, differences)):
        y = top + (row + 0.5) * _ROW
        drawing.text(MARGIN, y, label, 12)
        if difference.interval:
            low, high = map(x, difference.interval)
            drawing.stroke(f"M{low:.1f} {y}H{high:.1f}", colour(0), 2)
        drawing.add("circle", cx=x(difference.mean), cy=y, r=4, fill=colour(0))
    drawing.bottom = bottom + 12
    return drawing.svg()
