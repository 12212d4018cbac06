"""How the work is shared among the drivers."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from convrptw.model.instance import Floats, Instance
from convrptw.model.labels import load_label
from convrptw.model.schedule import Schedule
from convrptw.model.solution import Solution
from convrptw.model.timetable import schedules
from convrptw.report.pictures.charts import Scale, x_axis
from convrptw.report.pictures.layout import WIDTH, driver_names, plan_drawing, row_colours
from convrptw.report.pictures.svg import INK, LETTER_WIDTH, MARGIN, Drawing, shortened

_COLUMNS = 3
_LONGEST_NAME = 20


def draw_workload(instance: Instance, solution: Solution) -> str:
    key = "Bar: the mean per day, idle days included. Dots: the single days."
    if instance.rules:
        key += " Upright line: the driver's limit."
    drawing = plan_drawing("Workload", instance, solution, key)
    names = [shortened(name, _LONGEST_NAME) for name in driver_names(instance, solution)]
    colours = row_colours(instance, solution)
    row = 26 if len(names) <= 20 else 14
    indent = MARGIN + 24 + 11 * LETTER_WIDTH * max(map(len, names), default=0)
    width = (WIDTH - indent) / _COLUMNS
    for number, (title, amounts, limits) in enumerate(_measures(instance, solution)):
        if number % _COLUMNS == 0:
            top = drawing.bottom + 34
            drawing.bottom = top + row * len(names) + 16
            middles = [top + (driver + 0.5) * row for driver in range(len(names))]
            for name, y in zip(names, middles):
                drawing.text(MARGIN, y, name)
        # A limit that is far away would only shrink the bars.
        shown = {driver: at for driver, at in enumerate(limits) if at <= 2 * amounts.max()}
        most = max([float(amounts.max(initial=0)), *shown.values()])
        left = indent + number % _COLUMNS * width
        x = Scale(0, 1.05 * most or 1, left, left + width - 32)
        drawing.text(left, top - 14, shortened(title, 38), 13, font_weight="bold")
        x_axis(drawing, x, x.ticks(5, least_step=title == "Visits"), top, drawing.bottom - 16)
        for driver, y in enumerate(middles):
            _driver(drawing, amounts[driver].tolist(), colours[driver], x, y, row)
            if driver in shown:
                drawing.stroke(f"M{x(shown[driver]):.1f} {y - row / 2}v{row}", INK, 1.5)
    return drawing.svg()


def _measures(instance: Instance, solution: Solution) -> Iterator[tuple[str, Floats, list[float]]]:
    """Each with its title, its amounts by driver and day, and the drivers' limits if any."""
    weeks = schedules(instance, solution)
    terms = [instance.terms(driver) for driver in solution.driver_ids if instance.rules]

    def table(measure: Callable[[Schedule], Any]) -> Floats:
        return np.array([[measure(trip) for trip in week] for week in weeks], dtype=float)

    unit, in_hours = (60, " (hours)") if instance.clock_times else (1, "")
    yield "Travel time", table(lambda trip: trip.travel_time), []
    yield "Waiting", table(lambda trip: trip.wait), []
    worked = table(lambda trip: trip.duration / unit)
    yield f"Time worked{in_hours}", worked, [one.max_duration / unit for one in terms]
    yield "Visits", table(lambda trip: len(trip.visits)), []
    loads = table(lambda trip: trip.loads).reshape(*worked.shape, instance.loads.shape[2])
    for kind, capacity in enumerate(instance.terms().capacity):
        name = load_label(instance, kind)
        common = "" if instance.drivers else f" (capacity {capacity:,.10g})"
        title = ("Load: " + name if instance.load_names else name.capitalize()) + common
        yield title, loads[..., kind], [one.capacity[kind] for one in terms]


def _driver(drawing: Drawing, days: list[float], ink: str, x: Scale, y: float, row: float) -> None:
    mean = sum(days) / len(days)
    drawing.stroke(f"M{x.start:.1f} {y}H{x(mean):.1f}", ink, 0.7 * row, f"{mean:,.2f}", opacity=0.7)
    # Fanned out a little, so that equal days do not hide each other.
    offsets = (0.5 * row * ((day + 0.5) / len(days) - 0.5) for day in range(len(days)))
    dots = (f"M{x(amount):.1f} {y + offset:.1f}h0" for amount, offset in zip(days, offsets))
    drawing.stroke("".join(dots), INK, 3.5, stroke_linecap="round")
