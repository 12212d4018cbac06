"""workload.svg: how the work is shared, with a panel for each measure and a row for each driver."""

from collections.abc import Iterator
from math import inf

import numpy as np

from convrptw.model.instance import Floats, Instance
from convrptw.model.labels import load_label
from convrptw.model.solution import Solution
from convrptw.report.colours import INK
from convrptw.report.pictures.axes import number_axis, row_axis
from convrptw.report.pictures.drawing import (
    LETTER_WIDTH,
    MARGIN,
    day_offsets,
    equal_columns,
    plan_drawing,
)
from convrptw.report.safe_text import shortened
from convrptw.report.timed_plan import TimedPlan, timed_plan

_COLUMNS = 3


def draw_workload(instance: Instance, solution: Solution) -> str:
    key = "Bar: the mean per day, idle days included. Dots: the single days."
    if instance.rules:
        key += " Upright line: the driver's limit."
    plan = timed_plan(instance, solution)
    names = [shortened(driver.title, 20) for driver in plan.drivers]
    row_height = 26 if len(names) <= 20 else 14
    # The panels begin at this x, which leaves room on the left for the longest name.
    names_end = MARGIN + 24 + 11 * LETTER_WIDTH * max(map(len, names), default=0)
    columns = equal_columns(_COLUMNS, gap=32, start=names_end)
    drawing = plan_drawing("Workload", instance, solution, [key], columns)

    for number, (title, amounts, limits) in enumerate(_measures(instance, plan)):
        most = amounts.max(initial=0)
        # These are the rows whose limit is drawn. Limits are shown only under optional rules, and
        # one that is far away would only shrink the bars.
        limited = np.flatnonzero((limits <= 2 * most) & bool(instance.rules))
        end = 1.05 * limits[limited].max(initial=most) or 1
        x_axis = number_axis(0, end, most_ticks=5, least_step=1 if title == "Visits" else 0)
        y_axis = row_axis(names, is_labelled=number % _COLUMNS == 0)
        panel = drawing.add_panel(shortened(title, 38), row_height * len(names), x_axis, y_axis)
        for row, mean in enumerate(amounts.mean(axis=1)):
            ink = plan.drivers[row].colour
            panel.lines([0, mean], row, ink, 0.7 * row_height, tooltip=f"{mean:,.2f}", opacity=0.7)
            panel.dots(amounts[row], row + day_offsets(instance), INK, 3.5)
        panel.lines(limits[limited], [limited - 0.5, limited + 0.5], INK, 1.5)
    return drawing.svg()


def _measures(instance: Instance, plan: TimedPlan) -> Iterator[tuple[str, Floats, Floats]]:
    """Yield each measure's title, its amounts by driver and day, and its limits by driver."""
    # With `clock_times`, times are in minutes, and the time worked is shown in hours.
    unit, in_hours = (60, " (hours)") if instance.clock_times else (1, "")
    titles = ["Travel time", "Waiting", f"Time worked{in_hours}", "Visits"]
    # `terms()` has the instance's own limits. Drivers on a roster may each have other capacities,
    # so the title then names none.
    for kind, capacity in enumerate(instance.terms().capacity):
        name = load_label(instance, kind)
        title = f"Load: {name}" if instance.load_names else name.capitalize()
        titles.append(title if instance.drivers else f"{title} (capacity {capacity:,.10g})")

    amounts = np.zeros((len(titles), len(plan.drivers), instance.days))
    for route in plan.routes:
        of_day = route.travel_time, route.wait, route.duration / unit, len(route.visits)
        amounts[:, route.driver.position, route.day] = *of_day, *route.loads
    limits = np.zeros(amounts.shape[:2])
    for row, driver in enumerate(plan.drivers):
        # These follow the order of `titles`. Travel, waiting and visits have no limit.
        limits[:, row] = inf, inf, driver.terms.max_duration / unit, inf, *driver.terms.capacity
    return zip(titles, amounts, limits)
