"""When each customer is served over the horizon, against the limit on the spread."""

import math
from collections import defaultdict

from convrptw.model.instance import Instance
from convrptw.model.labels import span_label
from convrptw.model.solution import Solution
from convrptw.model.timetable import schedules
from convrptw.report.pictures.charts import Scale, x_axis
from convrptw.report.pictures.layout import WIDTH, day_title, plan_drawing, time_ticks
from convrptw.report.pictures.svg import FAINT, INK, MARGIN, MUTED, Drawing, colour, shortened

_TALLEST_ROW, _LOWEST_NAMED_ROW, _LOWEST_ROW = 18, 9, 2
_USUAL_HEIGHT = 1400
_NAMES_END, _CLOCK_END, _SPREAD_START = MARGIN + 110, 700, 750


def draw_arrivals(instance: Instance, solution: Solution) -> str:
    """On the left the starts of service, and on the right the same from the customer's first."""
    limit = instance.max_arrival_spread
    drawing = plan_drawing(
        "Arrival times",
        instance,
        solution,
        "A row per customer with several visits, and a dot for each day's start of service. "
        f"Grey bar: the limit of {span_label(instance, limit)}, from the earliest of them.",
    )
    drawing.legend([day_title(instance, day) for day in range(instance.days)])
    starts: dict[int, dict[int, float]] = defaultdict(dict)
    for week in schedules(instance, solution):
        for day, schedule in enumerate(week):
            for visit in schedule.visits:
                starts[visit.node][day] = visit.start
    first = {node: min(days.values()) for node, days in starts.items() if len(days) > 1}
    if not first:
        return drawing.svg()

    row = min(max(_USUAL_HEIGHT / len(first), _LOWEST_ROW), _TALLEST_ROW)
    top = drawing.bottom + 34
    bottom = top + row * len(first)
    widest = max(limit, *(max(starts[node].values()) - first[node] for node in first)) or 1
    latest = max(max(starts[node].values()) for node in first)
    room = 0.02 * (latest - min(first.values())) or 1
    clock = Scale(min(first.values()) - room, latest + room, _NAMES_END + 10, _CLOCK_END)
    spread = Scale(0, 1.05 * widest, _SPREAD_START, WIDTH - 2 * MARGIN)
    panels = {"Start of service": clock, "Time after its earliest start": spread}
    for (title, x), ticks in zip(panels.items(), (time_ticks(instance, clock), spread.ticks())):
        drawing.text(x.start, top - 14, title, 13, font_weight="bold")
        x_axis(drawing, x, ticks, top, bottom)
    for number, node in enumerate(sorted(first, key=first.__getitem__)):
        y, name = top + (number + 0.5) * row, instance.ids[node - 1]
        if row >= _LOWEST_NAMED_ROW:
            size = min(row - 1, 10)
            drawing.text(_NAMES_END, y, shortened(name, 18), size, MUTED, text_anchor="end")
        for x, origin in ((clock, 0.0), (spread, first[node])):
            begin = first[node] - origin
            bar = f"M{x(begin):.1f} {y:.1f}H{x(min(begin + limit, x.high)):.1f}"
            drawing.stroke(bar, FAINT, 0.8 * row, name)
            _dots(drawing, {day: x(at - origin) for day, at in starts[node].items()}, y, row)
    drawing.stroke(f"M{spread(limit):.1f} {top}V{bottom:.1f}", INK, 1, "The limit")
    drawing.bottom = bottom + 16
    return drawing.svg()


def _dots(drawing: Drawing, pixels: dict[int, float], y: float, row: float) -> None:
    """Fanned out a little, so that equal days do not hide each other."""
    for number, day in enumerate(sorted(pixels)):
        offset = 0.6 * row * ((number + 0.5) / len(pixels) - 0.5)
        dot = f"M{pixels[day]:.1f} {y + offset:.1f}h0"
        drawing.stroke(dot, colour(day), 1.2 * math.sqrt(row), stroke_linecap="round")
