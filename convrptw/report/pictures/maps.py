"""map.svg: a map of each day's routes, on which each driver keeps one colour."""

from collections.abc import Iterable
from itertools import compress, product

import numpy as np

from convrptw.model.instance import Floats, Instance
from convrptw.model.solution import Solution
from convrptw.report.colours import FAINT, INK
from convrptw.report.pictures.axes import Axis
from convrptw.report.pictures.drawing import (
    LETTER_WIDTH,
    Panel,
    day_title,
    equal_columns,
    plan_drawing,
)
from convrptw.report.safe_text import shortened
from convrptw.report.timed_plan import Itinerary, timed_plan

MOST_NAMED_CUSTOMERS = 30
_PADDING = 22  # pixels between the outermost places and a map's frame
_NO_ORDER_COLOUR = "#c3cad2"


def draw_maps(instance: Instance, solution: Solution) -> str:
    grey = "no visit" if instance.day_choices else "no order"
    remarks = [f"Routes leave the depot (square) dashed and return dotted. Grey: {grey} that day."]
    if instance.coordinates is None:
        remarks.append("The instance has no coordinates: places are estimated from travel times.")
    plan = timed_plan(instance, solution)
    places = map_places(instance)
    columns = equal_columns(min(instance.days, 3 if instance.customers <= 200 else 2))
    drawing = plan_drawing("Routes", instance, solution, remarks, columns)
    drawing.legend((driver.title, driver.colour) for driver in plan.drivers)

    width = np.ptp(columns[0])
    height, x_axis, y_axis = _fitted_axes(places, width)
    # Dots shrink as the map gets more crowded, from 8 pixels down to 3.
    dot_size = np.clip(width / 5 / np.sqrt(instance.customers + 1), 3, 8)
    for day, has_order in enumerate(solution.chosen_days(instance)[1:].T):
        panel = drawing.add_panel(day_title(instance, day), height, x_axis, y_axis)
        drawing.add(
            "rect", x=panel.left, y=panel.top, width=width, height=height, fill="none", stroke=FAINT
        )
        east, north = places[1:][~has_order].T
        panel.dots(east, north, _NO_ORDER_COLOUR, 0.7 * dot_size)
        for route in plan.routes:
            if route.day == day:
                _draw_route(panel, route, places, dot_size)
        x = panel.x(places[:, 0])
        y = panel.y(places[:, 1])
        drawing.add("rect", "Depot", x=x[0] - 5, y=y[0] - 5, width=10, height=10, fill=INK)
        if instance.customers <= MOST_NAMED_CUSTOMERS:
            _write_names(panel, compress(zip(instance.ids, x[1:], y[1:]), has_order))
    return drawing.svg()


def map_places(instance: Instance) -> Floats:
    """Return each node's coordinates, or else points whose distances resemble the travel times.

    Those are found by classical multidimensional scaling.
    """
    if instance.coordinates is not None:
        return instance.coordinates
    # A huge time that forbids a leg would decide the whole picture. So a leg counts at most as
    # much as the opposite one, or as the detour through the depot.
    times = np.minimum(instance.travel, instance.travel.T)
    squares = np.minimum(times, np.add.outer(times[0], times[0])) ** 2
    np.fill_diagonal(squares, 0)
    means = squares.mean(axis=0)
    inner_products = (np.add.outer(means, means) - squares - means.mean()) / 2
    eigenvalues, eigenvectors = np.linalg.eigh(inner_products)  # the largest come last
    return eigenvectors[:, [-1, -2]] * np.sqrt(eigenvalues[[-1, -2]].clip(min=0))


def _fitted_axes(places: Floats, width: float) -> tuple[float, Axis, Axis]:
    """Return the height and the axes of a map that shows all places, at one scale both ways."""
    extent = np.ptp(places, axis=0)
    # A map is at most as tall as it is wide, and never taller than 760 pixels.
    room = np.array([width, min(width, 760)]) - 2 * _PADDING
    units_per_pixel = max(extent / room) or 1
    height = max(extent[1] / units_per_pixel + 2 * _PADDING, 120)
    centre = places.min(axis=0) + extent / 2
    to_corner = np.array([width, height]) * units_per_pixel / 2
    x_axis, y_axis = map(Axis, centre - to_corner, centre + to_corner)
    return height, x_axis, y_axis


def _draw_route(panel: Panel, route: Itinerary, places: Floats, dot_size: float) -> None:
    ink = route.driver.colour
    opacity = dot_size / 10  # the many legs to and from the depot would otherwise hide the rest
    for node, dashes in ((route.nodes[0], "5 3"), (route.nodes[-1], "1.5 2.5")):
        x, y = places[[0, node]].T
        panel.lines(x, y, ink, dot_size / 6, stroke_dasharray=dashes, opacity=opacity)
    x, y = places[route.nodes].T
    panel.lines(x, y, ink, dot_size / 4, tooltip=route.driver.title, stroke_linejoin="round")
    panel.dots(x, y, ink, dot_size)


def _write_names(panel: Panel, names: Iterable[tuple[str, float, float]]) -> None:
    """Write each name at the first free corner of its dot, and leave it out if there is none.

    Each name comes with its dot's x and y in pixels.
    """
    written: list[tuple[float, float, float]] = []  # the left end, right end and height of each
    for full_name, x, y in names:
        name = shortened(full_name, 14)
        # The font's size is 10 pixels, and `LETTER_WIDTH` is a share of that.
        length = 10 * LETTER_WIDTH * len(name)
        for left, height in product((x + 4, x - 4 - length), (y - 8, y + 8)):
            right = left + length
            overlaps = any(
                other_left - 2 < right and left < other_right + 2 and abs(other - height) < 10
                for other_left, other_right, other in written
            )
            if panel.left <= left and right <= panel.right and not overlaps:
                panel.drawing.text(left, height, name, 10)
                written.append((left, right, height))
                break
