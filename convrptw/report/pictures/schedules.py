"""Each day's visits in time: their windows, the waiting and the service."""

from convrptw.model.instance import Instance, Terms
from convrptw.model.schedule import Schedule
from convrptw.model.solution import Solution
from convrptw.model.timetable import schedules
from convrptw.model.tolerances import SLACK
from convrptw.report.pictures.charts import Scale, x_axis
from convrptw.report.pictures.layout import (
    day_panels,
    driver_names,
    panel_width,
    plan_drawing,
    row_colours,
    time_ticks,
)
from convrptw.report.pictures.svg import INK, LETTER_WIDTH, MUTED, Drawing, polyline, shortened

_TALLEST_ROW, _LOWEST_NAMED_ROW, _LOWEST_ROW = 16, 9, 2
_USUAL_HEIGHT = 1000
_LONGEST_NAME = 14


def draw_schedules(instance: Instance, solution: Solution) -> str:
    key = "A row per visit. Pale bar: window. Solid bar: service. Black: waiting. Slope: travel."
    if instance.rules:
        key += " Top line: the shift, dotted for as long as it may last."
    drawing = plan_drawing("Schedule", instance, solution, key)
    names, weeks = driver_names(instance, solution), schedules(instance, solution)
    colours = row_colours(instance, solution)
    drawing.legend(names, colours)

    trips = [
        {driver: week[day] for driver, week in enumerate(weeks) if week[day].visits}
        for day in range(instance.days)
    ]
    rows = [sum(len(trip.visits) + 1 for trip in day.values()) for day in trips]
    row = min(max(_USUAL_HEIGHT / max(*rows, 1), _LOWEST_ROW), _TALLEST_ROW)
    named = row >= _LOWEST_NAMED_ROW
    letters = min(max(map(len, instance.ids), default=0), _LONGEST_NAME) if named else 0
    indent = 10 + 10 * LETTER_WIDTH * letters
    opening, closing = _times_shown(instance, [trip for day in trips for trip in day.values()])

    columns = min(instance.days, 3)
    heights = [max(count, 1) * row + 22 for count in rows]
    for day, left, top in day_panels(drawing, instance, columns, heights):
        x = Scale(opening, closing, left + indent, left + panel_width(columns) - 10)
        x_axis(drawing, x, time_ticks(instance, x), top, top + heights[day] - 22)
        for driver, trip in trips[day].items():
            ink = colours[driver]
            if instance.rules:
                terms = instance.terms(solution.driver_ids[driver])
                _shift(drawing, trip, terms, ink, x, top + 0.1 * row, row)
            _trip(drawing, instance, trip, day, ink, names[driver], x, top, row)
            for number, visit in enumerate(trip.visits if named else (), start=1):
                name = shortened(instance.ids[visit.node - 1], _LONGEST_NAME)
                y = top + (number - 0.25) * row
                drawing.text(x.start - 5, y, name, min(row - 1, 10), MUTED, text_anchor="end")
            top += (len(trip.visits) + 1) * row
    return drawing.svg()


def _shift(
    drawing: Drawing, trip: Schedule, terms: Terms, ink: str, x: Scale, y: float, row: float
) -> None:
    latest, width = min(trip.departure + terms.max_duration, terms.due, x.high), min(row / 6, 1.5)
    drawing.stroke(polyline([(x(trip.departure), y), (x(trip.return_time), y)]), ink, width)
    spare = polyline([(x(trip.return_time), y), (x(latest), y)])
    drawing.stroke(spare, ink, width, stroke_dasharray="1.5 2.5")


def _trip(
    drawing: Drawing,
    instance: Instance,
    trip: Schedule,
    day: int,
    ink: str,
    driver: str,
    x: Scale,
    top: float,
    row: float,
) -> None:
    def bar(start: float, end: float, y: float) -> str:
        left, right = (x(min(max(time, x.low), x.high)) for time in (start, end))
        return f"M{left:.1f} {y:.1f}H{max(right, left + 1.5):.1f}"  # an instant stays visible

    windows, waits, services, legs = [], [], [], []
    here = (x(trip.departure), top + 0.25 * row)
    for number, visit in enumerate(trip.visits, start=1):
        y = top + (number - 0.25) * row
        windows.append(bar(instance.opens[visit.node, day], instance.closes[visit.node, day], y))
        if visit.wait > SLACK:
            waits.append(bar(visit.arrival, visit.start, y))
        services.append(bar(visit.start, visit.departure, y))
        legs.append(polyline([here, (x(visit.arrival), y)]))
        here = (x(visit.departure), y)
    legs.append(polyline([here, (x(trip.return_time), here[1] + 0.75 * row)]))

    drawing.stroke("".join(windows), ink, 0.8 * row, opacity=0.2)
    drawing.stroke("".join(legs), ink, min(row / 6, 1))
    drawing.stroke("".join(waits), INK, min(row / 4, 1.6))
    drawing.stroke("".join(services), ink, 0.8 * row, driver)


def _times_shown(instance: Instance, trips: list[Schedule]) -> tuple[float, float]:
    """The depot's hours, unless they are so long that the trips would shrink to nothing."""
    depot = instance.terms()
    first = min((trip.departure for trip in trips), default=depot.ready)
    longest = max((trip.return_time - first for trip in trips), default=0) or 1
    return max(depot.ready, first - 0.2 * longest), min(depot.due, first + 1.5 * longest)
