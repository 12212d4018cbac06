"""schedule.svg: each day's visits along a time axis, with their windows, waiting and service.

A day's routes stand below each other. Each has a row for every visit, and one row of space.
"""

import numpy as np

from convrptw.model.instance import Floats, Instance
from convrptw.model.solution import Solution
from convrptw.model.tolerances import SLACK
from convrptw.report.colours import INK
from convrptw.report.pictures.axes import time_axis, working_period
from convrptw.report.pictures.drawing import (
    LETTER_WIDTH,
    Drawing,
    Panel,
    bars,
    day_title,
    driver_legend,
    equal_columns,
    has_room_for_text,
    lines,
    plan_drawing,
    row_height,
)
from convrptw.report.safe_text import shortened
from convrptw.report.timed_plan import Itinerary, timed_plan

_LONGEST_NAME = 14
_SHORTEST_BAR = 1.5  # pixels, so that an instant stays visible


def draw_schedules(instance: Instance, solution: Solution) -> str:
    key = "A row per visit. Pale bar: window. Solid bar: service. Black: waiting. Slope: travel."
    if instance.rules:
        key += " Top line: the shift, dotted for as long as it may last."
    plan = timed_plan(instance, solution)
    days = [[week[day] for week in plan.weeks if week[day].visits] for day in range(instance.days)]
    row_counts = [sum(len(route.visits) + 1 for route in routes) for routes in days]
    row = row_height(max(row_counts), usual_total=1000, tallest=16)

    longest_id = max(map(len, instance.ids), default=0)
    letters = min(longest_id, _LONGEST_NAME) if has_room_for_text(row) else 0
    columns = equal_columns(min(instance.days, 3), 10 + 10 * LETTER_WIDTH * letters, gap=26)
    drawing = plan_drawing("Schedule", instance, solution, [key], columns)
    drawing.legend(driver_legend(instance, solution))

    # The axis shows the depot's hours, unless they are so long that the routes would be tiny.
    depot = instance.terms()
    first, length = working_period(plan, depot.ready)
    low, high = max(depot.ready, first - 0.2 * length), min(depot.due, first + 1.5 * length)
    axis = time_axis(instance, low, high, pixels=np.ptp(columns[0]))
    for day, routes in enumerate(days):
        panel = drawing.add_panel(day_title(instance, day), max(row_counts[day], 1) * row, axis)
        top = panel.top
        for route in routes:
            if instance.rules:
                _draw_shift(drawing, panel, route, top + 0.1 * row, min(row / 6, 1.5))
            _draw_visits(drawing, panel, route, top, row)
            top += (len(route.visits) + 1) * row
    return drawing.svg()


def _draw_shift(drawing: Drawing, panel: Panel, route: Itinerary, y: float, width: float) -> None:
    """Draw a line from the departure to the return, and a dotted one on to the latest return."""
    terms, ink = route.driver.terms, route.driver.colour
    latest_return = min(route.departure + terms.longest_shift, terms.due)
    leaves, returns, limit = panel.x([route.departure, route.return_time, latest_return])
    drawing.stroke(bars(leaves, returns, y), ink, width)
    drawing.stroke(bars(returns, limit, y), ink, width, stroke_dasharray="1.5 2.5")


def _draw_visits(drawing: Drawing, panel: Panel, route: Itinerary, top: float, row: float) -> None:
    stops, ink = route.visits, route.driver.colour
    y = top + row * (np.arange(len(stops)) + 0.75)  # the middle of each stop's row
    opens, closes, arrives, starts, ends = panel.x([stop.times for stop in stops]).T

    # A leg slopes from where one row's service ends to the arrival in the next row.
    leaves, returns = panel.x([route.departure, route.return_time])
    legs = lines(
        [leaves, *ends], [y[0] - row / 2, *y], [*arrives, returns], [*y, y[-1] + 0.75 * row]
    )
    waits = [stop.wait > SLACK for stop in stops]
    drawing.stroke(_periods(opens, closes, y), ink, 0.8 * row, opacity=0.2)
    drawing.stroke(legs, ink, min(row / 6, 1))
    drawing.stroke(_periods(arrives[waits], starts[waits], y[waits]), INK, min(row / 4, 1.6))
    drawing.stroke(_periods(starts, ends, y), ink, 0.8 * row, tooltip=route.driver.title)
    for stop, middle in zip(stops, y):
        drawing.label_row(panel, middle, shortened(stop.customer, _LONGEST_NAME), row)


def _periods(left: Floats, right: Floats, y: Floats) -> str:
    return bars(left, np.maximum(right, left + _SHORTEST_BAR), y)
