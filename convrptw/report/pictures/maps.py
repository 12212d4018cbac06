"""A map per day, on which each driver keeps one colour."""

from itertools import product

import numpy as np

from convrptw.model.instance import Floats, Instance
from convrptw.model.solution import Route, Solution
from convrptw.report.pictures.layout import (
    day_panels,
    driver_names,
    panel_width,
    plan_drawing,
    row_colours,
)
from convrptw.report.pictures.svg import FAINT, INK, LETTER_WIDTH, Drawing, polyline, shortened

MOST_NAMED_CUSTOMERS = 30
_PADDING = 22
_NO_ORDER = "#c3cad2"


def draw_maps(instance: Instance, solution: Solution) -> str:
    remarks = ["Routes leave the depot (square) dashed and return dotted. Grey: no order that day."]
    places = instance.coordinates
    if places is None:
        places = places_from_travel(instance)
        remarks.append("The instance has no coordinates: places are estimated from travel times.")
    drawing = plan_drawing("Routes", instance, solution, *remarks)
    drivers, needed = driver_names(instance, solution), instance.needs_visit
    colours = row_colours(instance, solution)
    drawing.legend(drivers, colours)

    columns = min(instance.days, 3 if instance.customers <= 200 else 2)
    width = panel_width(columns)
    pixels, height = _fitted(places, width, most_height=min(width, 760))
    dot = float(np.clip(width / 5 / np.sqrt(instance.customers + 1), 3, 8))
    for day, left, top in day_panels(drawing, instance, columns, [height] * instance.days):
        drawing.add("rect", x=left, y=top, width=width, height=height, fill="none", stroke=FAINT)
        at = (pixels + np.array([left, top])).tolist()
        resting = [at[node] for node in range(1, len(at)) if not needed[node, day]]
        _dots(drawing, resting, _NO_ORDER, 0.7 * dot)
        for driver, week in enumerate(solution.routes):
            if week[day]:
                _route(drawing, at, week[day], colours[driver], drivers[driver], dot)
        drawing.add("rect", "Depot", x=at[0][0] - 5, y=at[0][1] - 5, width=10, height=10, fill=INK)
        if instance.customers <= MOST_NAMED_CUSTOMERS:
            ordering = np.flatnonzero(needed[:, day])
            _names(drawing, {instance.ids[node - 1]: at[node] for node in ordering}, left, width)
    return drawing.svg()


def places_from_travel(instance: Instance) -> Floats:
    """Points whose distances resemble the travel times, by classical multidimensional scaling."""
    # A huge time that forbids a leg would otherwise decide the whole picture.
    times = np.minimum(instance.travel, instance.travel.T)
    squares = np.minimum(times, times[0][:, None] + times[0][None, :]) ** 2
    np.fill_diagonal(squares, 0)
    means = squares.mean(axis=0)
    strengths, directions = np.linalg.eigh((means + means[:, None] - squares - means.mean()) / 2)
    return directions[:, [-1, -2]] * np.sqrt(np.maximum(strengths[[-1, -2]], 0))


def _fitted(places: Floats, width: float, most_height: float) -> tuple[Floats, float]:
    """Pixels within a panel, north up and at one scale for both axes, and the panel's height."""
    span = np.ptp(places, axis=0)
    room = np.array([width, most_height]) - 2 * _PADDING
    units_per_pixel = float((span / room).max()) or 1.0
    height = max(float(span[1]) / units_per_pixel + 2 * _PADDING, 120)
    centred = (places - places.min(axis=0) - span / 2) / units_per_pixel
    return centred * (1, -1) + (width / 2, height / 2), height


def _route(
    drawing: Drawing, at: list[list[float]], route: Route, ink: str, driver: str, dot: float
) -> None:
    stops = [at[node] for node in route]
    # Faint, since many legs to and from the depot would hide the rest.
    for stop, dashes in ((stops[0], "5 3"), (stops[-1], "1.5 2.5")):
        leg = polyline([at[0], stop])
        drawing.stroke(leg, ink, dot / 6, stroke_dasharray=dashes, opacity=min(dot / 10, 0.8))
    drawing.stroke(polyline(stops), ink, dot / 4, driver, stroke_linejoin="round")
    _dots(drawing, stops, ink, dot)


def _dots(drawing: Drawing, points: list[list[float]], ink: str, size: float) -> None:
    path = "".join(f"M{x:.1f} {y:.1f}h0" for x, y in points)
    drawing.stroke(path, ink, size, stroke_linecap="round")


def _names(drawing: Drawing, places: dict[str, list[float]], left: float, width: float) -> None:
    """Each name goes to the first free corner of its dot, and is left out if there is none."""
    taken: list[tuple[float, float, float]] = []
    for full_name, (x, y) in places.items():
        name = shortened(full_name, 14)
        length = 10 * LETTER_WIDTH * len(name)
        for start, line in product((x + 4, x - 4 - length), (y - 8, y + 8)):
            end = start + length
            clash = any(a - 2 < end and start < b + 2 and abs(at - line) < 10 for a, b, at in taken)
            if left <= start and end <= left + width and not clash:
                drawing.text(start, line, name, 10)
                taken.append((start, end, line))
                break
