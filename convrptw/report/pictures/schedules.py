"""Each day's visits in time: their windows, the waiting and the service."""

import math

from convrptw.model.instance import Instance
from convrptw.model.labels import time_label
from convrptw.model.schedule import Schedule, earliest_schedule
from convrptw.model.solution import Solution
from convrptw.report.charts import Scale, Tick, x_axis
from convrptw.report.pictures.layout import day_panels, driver_names, panel_width, plan_drawing
from convrptw.report.svg import INK, LETTER_WIDTH, MUTED, Drawing, colour, polyline, shortened

_TALLEST_ROW, _LOWEST_NAMED_ROW, _LOWEST_ROW = 16, 9, 2
_USUAL_HEIGHT = 1000
_LONGEST_NAME = 14
_CLOCK_STEPS = (5, 15, 30, 60, 120, 180, 240, 360)  # minutes


def draw_schedules(instance: Instance, solution: Solution) -> str:
    key = "A row per visit. Pale bar: window. Solid bar: service. Black: waiting. Slope: travel."
    drawing = plan_drawing("Schedule", instance, solution, key)
    drawing.legend(driver_names(solution))

    trips = [
        {
            driver: earliest_schedule(instance, week[day], day)
            for driver, week in enumerate(solution.routes)
            if week[day]
        }
        for day in range(instance.days)
    ]
    rows = [sum(len(trip.visits) + 1 for trip in day.values()) for day in trips]
    row = min(max(_USUAL_HEIGHT / max(*rows, 1), _LOWEST_ROW), _TALLEST_ROW)
    named = row >= _LOWEST_NAMED_ROW
    letters = min(max(map(len, instance.ids), default=0), _LONGEST_NAME) if named else 0
    indent = 10 + 10 * LETTER_WIDTH * letters
    opening = float(instance.ready[0])
    closing = _last_time_shown(instance, [trip for day in trips for trip in day.values()])

    columns = min(instance.days, 3)
    heights = [max(count, 1) * row + 22 for count in rows]
    for day, left, top in day_panels(drawing, instance, columns, heights):
        x = Scale(opening, closing, left + indent, left + panel_width(columns) - 10)
        x_axis(drawing, x, _time_ticks(instance, x), top, top + heights[day] - 22)
        for driver, trip in trips[day].items():
            _trip(drawing, instance, trip, driver, x, top, row)
            for number, visit in enumerate(trip.visits if named else (), start=1):
                name = shortened(instance.ids[visit.node - 1], _LONGEST_NAME)
                y = top + (number - 0.25) * row
                drawing.text(x.start - 5, y, name, min(row - 1, 10), MUTED, text_anchor="end")
            top += (len(trip.visits) + 1) * row
    return drawing.svg()


def _trip(
    drawing: Drawing,
    instance: Instance,
    trip: Schedule,
    driver: int,
    x: Scale,
    top: float,
    row: float,
) -> None:
    def bar(start: float, end: float, y: float) -> str:
        left, right = (x(min(max(time, x.low), x.high)) for time in (start, end))
        return f"M{left:.1f} {y:.1f}H{max(right, left + 1.5):.1f}"  # an instant stays visible

    windows, waits, services, legs = [], [], [], []
    here = (x.start, top + 0.25 * row)
    for number, visit in enumerate(trip.visits, start=1):
        y = top + (number - 0.25) * row
        windows.append(bar(instance.ready[visit.node], instance.due[visit.node], y))
        if visit.wait:
            waits.append(bar(visit.arrival, visit.start, y))
        services.append(bar(visit.start, visit.departure, y))
        legs.append(polyline([here, (x(visit.arrival), y)]))
        here = (x(visit.departure), y)
    legs.append(polyline([here, (x(trip.return_time), here[1] + 0.75 * row)]))

    ink = colour(driver)
    drawing.stroke("".join(windows), ink, 0.8 * row, opacity=0.2)
    drawing.stroke("".join(legs), ink, min(row / 6, 1))
    drawing.stroke("".join(waits), INK, min(row / 4, 1.6))
    drawing.stroke("".join(services), ink, 0.8 * row, f"Driver {driver + 1}")


def _last_time_shown(instance: Instance, trips: list[Schedule]) -> float:
    """The depot's closing, unless that is so late that the trips would shrink to nothing."""
    opening = float(instance.ready[0])
    longest = max((trip.return_time - opening for trip in trips), default=0) or 1
    return min(float(instance.due[0]), opening + 1.5 * longest)


def _time_ticks(instance: Instance, x: Scale) -> list[Tick]:
    most = int((x.end - x.start) / 45)
    if not instance.clock_times:
        return x.ticks(most)
    rough = (x.high - x.low) / most
    step = next((step for step in _CLOCK_STEPS if step >= rough), 720 * math.ceil(rough / 720))
    return [(time, time_label(instance, time)) for time in x.multiples(step)]
