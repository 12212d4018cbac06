"""arrivals.svg: when each customer is served on its days, against the limit on the spread.

The arrival spread is the time from a customer's earliest start of service to its latest. The left
panel shows the starts as they are, and the right one counts them from the customer's earliest.
"""

import math

import numpy as np

from convrptw.model.instance import Instance
from convrptw.model.labels import span_label
from convrptw.model.solution import Solution
from convrptw.report.colours import FAINT, INK, colour
from convrptw.report.pictures.axes import number_axis, time_axis
from convrptw.report.pictures.drawing import (
    bars,
    day_title,
    lines,
    middles,
    plan_drawing,
    row_height,
)
from convrptw.report.safe_text import shortened
from convrptw.report.timed_plan import stops_by_visit

_COLUMNS = ((136, 700), (750, 1048))


def draw_arrivals(instance: Instance, solution: Solution) -> str:
    limit = instance.max_arrival_spread
    key = (
        "A row per customer with several visits, and a dot for each day's start of service. "
        f"Grey bar: the limit of {span_label(instance, limit)}, from the earliest of them."
    )
    drawing = plan_drawing("Arrival times", instance, solution, [key], _COLUMNS)
    drawing.legend((day_title(instance, day), colour(day)) for day in range(instance.days))
    all_starts = np.ma.masked_all(instance.needs_visit.shape)  # by node and day
    for visit, stop in stops_by_visit(instance, solution).items():
        all_starts[visit] = stop.start
    by_earliest_start = all_starts.min(axis=1).argsort(kind="stable")
    nodes = by_earliest_start[all_starts[by_earliest_start].count(axis=1) > 1]
    if not nodes.size:
        return drawing.svg()

    starts = all_starts[nodes]
    delays = starts - starts.min(axis=1, keepdims=True)
    padding = 0.02 * starts.ptp() or 1
    clock_axis = time_axis(instance, starts.min() - padding, starts.max() + padding, pixels=564)
    delay_axis = number_axis(0, 1.05 * max(limit, delays.max()) or 1)
    row = row_height(nodes.size, usual_total=1400, tallest=18)
    clock = drawing.add_panel("Start of service", row * nodes.size, clock_axis)
    delay = drawing.add_panel("Time after its earliest start", row * nodes.size, delay_axis)

    names = [instance.ids[node - 1] for node in nodes]
    y = middles(clock.top, clock.bottom, nodes.size)
    for name, middle in zip(names, y):
        drawing.label_row(clock, middle, shortened(name, 18), row)
    for panel, times in ((clock, starts), (delay, delays)):
        for name, middle, earliest in zip(names, y, times.min(axis=1)):
            bar = bars(*panel.x([earliest, earliest + limit]), middle)
            drawing.stroke(bar, FAINT, 0.8 * row, tooltip=name)
        # Each day has its own height within the row, so that equal times do not hide each other.
        for day, offset in enumerate(middles(-0.3 * row, 0.3 * row, instance.days)):
            visited = ~times.mask[:, day]
            x = panel.x(times[visited, day])
            drawing.dots(x, y[visited] + offset, colour(day), 1.2 * math.sqrt(row))
    limit_line = lines(delay.x(limit), delay.top, delay.x(limit), delay.bottom)
    drawing.stroke(limit_line, INK, tooltip="The limit")
    return drawing.svg()
