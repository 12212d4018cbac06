"""workload.svg: how the work is shared, with a panel for each measure and a row for each driver."""

from math import inf

import numpy as np

from convrptw.model.instance import Instance
from convrptw.model.labels import load_label
from convrptw.model.solution import Solution
from convrptw.report.colours import INK
from convrptw.report.pictures.axes import number_axis
from convrptw.report.pictures.drawing import (
    LETTER_WIDTH,
    MARGIN,
    bars,
    equal_columns,
    lines,
    middles,
    plan_drawing,
)
from convrptw.report.safe_text import shortened
from convrptw.report.timed_plan import Itinerary, timed_plan

_COLUMNS = 3


def draw_workload(instance: Instance, solution: Solution) -> str:
    key = "Bar: the mean per day, idle days included. Dots: the single days."
    if instance.rules:
        key += " Upright line: the driver's limit."
    weeks, titles = timed_plan(instance, solution).weeks, _titles(instance)
    drivers = [week[0].driver for week in weeks]
    names = [shortened(driver.title, 20) for driver in drivers]
    row = 26 if len(drivers) <= 20 else 14
    names_end = MARGIN + 24 + 11 * LETTER_WIDTH * max(map(len, names), default=0)
    columns = equal_columns(_COLUMNS, gap=32, start=names_end)
    drawing = plan_drawing("Workload", instance, solution, [key], columns)

    figures = [[_amounts_and_limits(instance, route) for route in week] for week in weeks]
    by_measure = np.reshape(figures, (len(weeks), instance.days, len(titles), 2))
    for number, title in enumerate(titles):
        amounts, limits = by_measure[:, :, number, 0], by_measure[:, 0, number, 1]
        most = amounts.max(initial=0)
        # A limit that is far away would only shrink the bars.
        shown = (limits <= 2 * most) & bool(instance.rules)
        high = 1.05 * limits[shown].max(initial=most) or 1
        axis = number_axis(0, high, most_ticks=5, least_step=1 if title == "Visits" else 0)
        panel = drawing.add_panel(shortened(title, 38), row * len(drivers), axis)
        rows = middles(panel.top, panel.bottom, len(drivers))
        for driver, name, days, y in zip(drivers, names, amounts, rows):
            if number % _COLUMNS == 0:
                drawing.text(MARGIN, y, name)
            bar, mean = bars(panel.left, panel.x(days.mean()), y), f"{days.mean():,.2f}"
            drawing.stroke(bar, driver.colour, 0.7 * row, tooltip=mean, opacity=0.7)
            # Each day has its own height in the row, so that equal days do not hide each other.
            drawing.dots(panel.x(days), middles(y - row / 4, y + row / 4, len(days)), INK, 3.5)
        x, y = panel.x(limits[shown]), rows[shown]
        drawing.stroke(lines(x, y - row / 2, x, y + row / 2), INK, 1.5)
    return drawing.svg()


def _titles(instance: Instance) -> list[str]:
    """Name the measures, in the order of `_amounts_and_limits`."""
    time_worked = "Time worked (hours)" if instance.clock_times else "Time worked"
    titles = ["Travel time", "Waiting", time_worked, "Visits"]
    for kind, capacity in enumerate(instance.terms().capacity):
        name = load_label(instance, kind)
        title = f"Load: {name}" if instance.load_names else name.capitalize()
        titles.append(title if instance.drivers else f"{title} (capacity {capacity:,.10g})")
    return titles


def _amounts_and_limits(instance: Instance, route: Itinerary) -> list[tuple[float, float]]:
    """Return the day's amount of each measure, with the driver's limit on it."""
    terms, unit = route.driver.terms, 60 if instance.clock_times else 1
    return [
        (route.travel_time, inf),
        (route.wait, inf),
        (route.duration / unit, terms.max_duration / unit),
        (len(route.visits), inf),
        *zip(route.loads, terms.capacity),
    ]
