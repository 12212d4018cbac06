"""schedule.svg: each day's visits along a time axis, with their windows, waiting and service.

A day's routes stand below each other. Each has an empty row, and then a row for every visit.
"""

from itertools import chain

import numpy as np

from convrptw.model.instance import Floats, Instance
from convrptw.model.solution import Solution
from convrptw.model.tolerances import SLACK
from convrptw.report.colours import INK
from convrptw.report.pictures.axes import row_axis, time_axis, working_period
from convrptw.report.pictures.drawing import (
    LETTER_WIDTH,
    THINNEST_LABELLED_ROW,
    Panel,
    day_title,
    equal_columns,
    plan_drawing,
)
from convrptw.report.safe_text import shortened
from convrptw.report.timed_plan import Itinerary, timed_plan

_LONGEST_NAME = 14
_USUAL_HEIGHT = 1000  # of the busiest day's panel, unless its rows would be too thin or too tall
_SHORTEST_BAR = 0.005  # as a share of the axis, so that an instant stays visible


def draw_schedules(instance: Instance, solution: Solution) -> str:
    key = "A row per visit. Pale bar: window. Solid bar: service. Black: waiting. Slope: travel."
    if instance.rules:
        key += " Top line: the shift, dotted for as long as it may last."
    plan = timed_plan(instance, solution)
    labels: list[list[str]] = [[] for _ in range(instance.days)]  # by day and row
    first_rows = []  # by route, the row of its first visit
    for route in plan.routes:
        first_rows.append(len(labels[route.day]) + 1)
        names = (shortened(stop.customer, _LONGEST_NAME) for stop in route.visits)
        labels[route.day] += ["", *names]
    row_height = np.clip(_USUAL_HEIGHT / max(1, *map(len, labels)), 2, 16)

    letters = max(map(len, chain(*labels)), default=0) if row_height >= THINNEST_LABELLED_ROW else 0
    columns = equal_columns(min(instance.days, 3), indent=10 + 10 * LETTER_WIDTH * letters, gap=26)
    drawing = plan_drawing("Schedule", instance, solution, [key], columns)
    drawing.legend((driver.title, driver.colour) for driver in plan.drivers)

    # The axis shows the depot's hours, unless they are so long that the routes would be tiny.
    depot = instance.terms()  # without a driver, its `ready` and `due` are the depot's hours
    first, length = working_period(plan.routes, depot.ready)
    start = max(depot.ready, first - 0.2 * length)
    end = min(depot.due, first + 1.5 * length)
    axis = time_axis(instance, start, end, pixels=np.ptp(columns[0]))
    panels = [
        drawing.add_panel(day_title(instance, day), len(rows) * row_height, axis, row_axis(rows))
        for day, rows in enumerate(labels)
    ]
    for route, first_row in zip(plan.routes, first_rows):
        if instance.rules:
            # The shift's line lies in the empty row above the route's first visit.
            _draw_shift(panels[route.day], route, first_row - 0.65, min(row_height / 6, 1.5))
        _draw_visits(panels[route.day], route, first_row, row_height)
    return drawing.svg()


def _draw_shift(panel: Panel, route: Itinerary, y: float, width: float) -> None:
    """Draw a line from the departure to the return, and a dotted one on to the latest return."""
    terms = route.driver.terms  # the driver's limits; `due` is the end of its working hours
    ink = route.driver.colour
    latest_return = min(route.departure + terms.longest_shift, terms.due)
    panel.lines([route.departure, route.return_time], y, ink, width)
    panel.lines([route.return_time, latest_return], y, ink, width, stroke_dasharray="1.5 2.5")


def _draw_visits(panel: Panel, route: Itinerary, first_row: int, row_height: float) -> None:
    """Draw a route's windows, travel, waiting and service, in that order from back to front."""
    opens, closes, arrivals, starts, ends = np.transpose([stop.times for stop in route.visits])
    rows = first_row + np.arange(len(starts))
    shortest = _SHORTEST_BAR * (panel.x_axis.end - panel.x_axis.start)

    def visible(start: Floats, end: Floats) -> list[Floats]:
        return [start, np.maximum(end, start + shortest)]

    # Each leg slopes down from the end of one service to the arrival in the next row.
    leg_times = [[route.departure, *ends], [*arrivals, route.return_time]]
    leg_rows = [[first_row - 0.5, *rows], [*rows, rows[-1] + 0.5]]
    waits = starts - arrivals > SLACK  # a shorter wait is only rounding error
    ink = route.driver.colour
    bar_width = 0.8 * row_height
    panel.lines(visible(opens, closes), rows, ink, bar_width, opacity=0.2)
    panel.lines(leg_times, leg_rows, ink, min(row_height / 6, 1))
    panel.lines(visible(arrivals[waits], starts[waits]), rows[waits], INK, min(row_height / 4, 1.6))
    panel.lines(visible(starts, ends), rows, ink, bar_width, tooltip=route.driver.title)
