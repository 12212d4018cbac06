"""How the work is shared among the drivers."""

import numpy as np

from convrptw.model.instance import Instance
from convrptw.model.kpis import route_kpis
from convrptw.model.solution import Solution
from convrptw.report.charts import Scale, x_axis
from convrptw.report.pictures.layout import WIDTH, driver_names, plan_drawing
from convrptw.report.svg import INK, MARGIN, Drawing, colour

_MEASURES = {"travel_time": "Travel time", "wt": "Waiting", "load": "Load", "customers": "Visits"}
_NAMES_WIDTH = 80


def draw_workload(instance: Instance, solution: Solution) -> str:
    key = "Bar: the mean per day, idle days included. Dots: the single days."
    drawing = plan_drawing("Workload", instance, solution, key)
    names = driver_names(solution)
    row = 26 if len(names) <= 20 else 14
    top = drawing.bottom + 34
    bottom = top + row * len(names)
    middles = [top + (driver + 0.5) * row for driver in range(len(names))]
    for name, y in zip(names, middles):
        drawing.text(MARGIN, y, name)

    trips = route_kpis(instance, solution)
    width = (WIDTH - MARGIN - _NAMES_WIDTH) / len(_MEASURES)
    for column, (measure, title) in enumerate(_MEASURES.items()):
        amounts = np.zeros((len(names), instance.days))
        for trip in trips:
            amounts[trip.driver, trip.day] = getattr(trip, measure)
        if measure == "load":
            title += f" (capacity {instance.terms().capacity[0]:,.10g})"
        left = MARGIN + _NAMES_WIDTH + column * width
        x = Scale(0, 1.05 * float(amounts.max(initial=0)) or 1, left, left + width - 32)
        drawing.text(left, top - 14, title, 13, font_weight="bold")
        x_axis(drawing, x, x.ticks(5, least_step=measure == "customers"), top, bottom)
        for driver, y in enumerate(middles):
            _driver(drawing, amounts[driver].tolist(), colour(driver), x, y, row)
    drawing.bottom = bottom + 16
    return drawing.svg()


def _driver(drawing: Drawing, days: list[float], ink: str, x: Scale, y: float, row: float) -> None:
    mean = sum(days) / len(days)
    drawing.stroke(f"M{x.start:.1f} {y}H{x(mean):.1f}", ink, 0.7 * row, f"{mean:,.2f}", opacity=0.7)
    # Fanned out a little, so that equal days do not hide each other.
    offsets = (0.5 * row * ((day + 0.5) / len(days) - 0.5) for day in range(len(days)))
    dots = (f"M{x(amount):.1f} {y + offset:.1f}h0" for amount, offset in zip(days, offsets))
    drawing.stroke("".join(dots), INK, 3.5, stroke_linecap="round")
