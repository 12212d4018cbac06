"""arrivals.svg: when each customer is served on its days, against the limit on the spread.

The arrival spread is the time from a customer's earliest start of service to its latest. The left
panel shows the starts as they are, and the right one counts them from the customer's earliest.
"""

import numpy as np

from convrptw.model.instance import Instance
from convrptw.model.labels import span_label
from convrptw.model.solution import Solution
from convrptw.report.colours import FAINT, INK, colour
from convrptw.report.pictures.axes import number_axis, row_axis, time_axis
from convrptw.report.pictures.drawing import EDGE_TO_EDGE, day_offsets, day_title, plan_drawing
from convrptw.report.safe_text import shortened
from convrptw.report.timed_plan import stops_by_visit

_COLUMNS = ((136, 700), (750, 1048))  # the edges of the two panels, in pixels
_USUAL_HEIGHT = 1400  # of a panel, unless its rows would be too thin or too tall


def draw_arrivals(instance: Instance, solution: Solution) -> str:
    limit = instance.max_arrival_spread
    key = (
        "A row per customer with several visits, and a dot for each day's start of service. "
        f"Grey bar: the limit of {span_label(instance, limit)}, from the earliest of them."
    )
    drawing = plan_drawing("Arrival times", instance, solution, [key], _COLUMNS)
    drawing.legend((day_title(instance, day), colour(day)) for day in range(instance.days))
    # By node and day. Where there is no visit, the start stays masked.
    all_starts = np.ma.masked_all(instance.service.shape)
    for visit, stop in stops_by_visit(instance, solution).items():
        all_starts[visit] = stop.start
    by_earliest_start = all_starts.min(axis=1).argsort(kind="stable")
    visit_counts = all_starts.count(axis=1)
    nodes = [node for node in by_earliest_start if visit_counts[node] > 1]
    if not nodes:
        return drawing.svg()

    starts = all_starts[nodes]
    delays = starts - starts.min(axis=1, keepdims=True)
    padding = 0.02 * starts.ptp() or 1
    # 564 pixels is the width of the left panel.
    clock_axis = time_axis(instance, starts.min() - padding, starts.max() + padding, pixels=564)
    delay_axis = number_axis(0, 1.05 * max(limit, delays.max()) or 1)
    names = [instance.ids[node - 1] for node in nodes]
    labels = [shortened(name, 18) for name in names]
    row_height = np.clip(_USUAL_HEIGHT / len(names), 2, 18)
    for title, times, x_axis, y_axis in (
        ("Start of service", starts, clock_axis, row_axis(labels)),
        ("Time after its earliest start", delays, delay_axis, row_axis(labels, is_labelled=False)),
    ):
        panel = drawing.add_panel(title, row_height * len(names), x_axis, y_axis)
        for row, earliest in enumerate(times.min(axis=1)):
            bar = [earliest, earliest + limit]
            panel.lines(bar, row, FAINT, 0.8 * row_height, tooltip=names[row])
        # Each day's dots lie at a height of their own within the row, so that none hides another.
        for day, offset in enumerate(day_offsets(instance)):
            rows = np.flatnonzero(~times.mask[:, day])
            panel.dots(times[rows, day], rows + offset, colour(day), 1.2 * row_height**0.5)
    # An upright line marks the limit in the right panel, which is the last that the loop made.
    panel.lines(limit, EDGE_TO_EDGE, INK, tooltip="The limit")
    return drawing.svg()
