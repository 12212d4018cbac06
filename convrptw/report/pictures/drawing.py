"""The tools with which a plan's pictures are written as SVG.

Every run draws these pictures, and for a run of usual size, merely importing Matplotlib would take
longer than writing all its sheets and pictures. A `Drawing` has a heading, perhaps a legend, and
then *panels* in columns. It counts in pixels from its top left corner, whereas a `Panel` is drawn
on in the values of its two axes.
"""

from collections.abc import Iterable, Sequence
from itertools import cycle
from math import inf
from textwrap import wrap
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element, SubElement, tostring

import numpy as np
from numpy.typing import ArrayLike

from convrptw.model.instance import Instance
from convrptw.model.labels import day_label, rules_label
from convrptw.model.rules.choices import MaxDrivers
from convrptw.model.solution import Solution
from convrptw.report.colours import FAINT, INK, MUTED
from convrptw.report.pictures.axes import Axis
from convrptw.report.safe_text import one_line, shortened

WIDTH = 1080
MARGIN = 16
LETTER_WIDTH = 0.58  # on average, as a share of the font size
THINNEST_LABELLED_ROW = 9  # in pixels; thinner rows get no labels
EDGE_TO_EDGE = [[-inf], [inf]]  # as one coordinate of `Panel.lines`, for lines across the panel

Columns = Sequence[tuple[float, float]]  # the left and the right edge of each


class Panel(NamedTuple):
    """A rectangle of a drawing, with two axes. Values beyond an axis are drawn at the edge."""

    drawing: "Drawing"
    left: float
    right: float
    top: float
    bottom: float
    x_axis: Axis
    y_axis: Axis

    def x(self, values: ArrayLike) -> Any:
        """Return the pixels at which values of the x axis lie. `y` does so for the other axis."""
        return _pixels(values, self.x_axis, self.left, self.right)

    def y(self, values: ArrayLike) -> Any:
        return _pixels(values, self.y_axis, self.bottom, self.top)

    def lines(self, x: ArrayLike, y: ArrayLike, ink: str, width: float = 1, **style: Any) -> None:
        """Draw one or many lines as a single SVG path. A wide line serves as a bar.

        `x` and `y` are broadcast against each other, and their first axis runs along a line. So
        `lines([3, 5], 0)` is one level line, and `lines([starts, ends], rows)` is one in each row.
        """
        # Each point is one complex number, which is the quickest way to pair x with y.
        points = self.x(x) + 1j * self.y(y)
        points_by_line = np.atleast_2d(points.T).tolist()
        if path := "".join(map(_path_through, points_by_line)):
            self.drawing.add("path", d=path, fill="none", stroke=ink, stroke_width=width, **style)

    def dots(self, x: Any, y: ArrayLike, ink: str, size: float) -> None:
        """Draw dots as lines of one point with round ends, which keeps the file small."""
        self.lines([x], y, ink, size, stroke_linecap="round")


def _pixels(values: ArrayLike, axis: Axis, start: float, end: float) -> Any:
    shares = np.subtract(values, axis.start) / (axis.end - axis.start or 1)
    return np.interp(shares, (0, 1), (start, end))


def _path_through(points: list[complex]) -> str:
    """Return SVG's path data for one line. The last step, of no length, makes a lone point show."""
    return "M" + "L".join(f"{point.real:.1f} {point.imag:.1f}" for point in points) + "h0"


class Drawing:
    """An SVG picture that grows downwards. `bottom` is the lower edge of what it holds so far."""

    def __init__(self, title: str, remarks: Iterable[str], columns: Columns) -> None:
        font = {"font-family": "Helvetica, Arial, sans-serif"}
        self._root = Element("svg", font, xmlns="http://www.w3.org/2000/svg", role="img")
        self.add("title").text = one_line(title)
        self.add("rect", width="100%", height="100%", fill="white")
        # About 106 letters of size 17 fit across the picture.
        self.text(MARGIN, 24, shortened(title, 106), 17, font_weight="bold")
        self.bottom = 38.0
        for remark in remarks:
            for line in wrap(remark, 170):  # as many letters of size 12 as fit
                self.text(MARGIN, self.bottom + 8, line, 12, MUTED)
                self.bottom += 18
        self._next_column = cycle(enumerate(columns))

    def add(self, tag: str, tooltip: str = "", **attributes: Any) -> Element:
        """Add an SVG element. An underscore in an attribute's name stands for a hyphen."""
        element = SubElement(self._root, tag)
        for name, value in attributes.items():
            text = value if isinstance(value, str) else f"{round(value, 2):.10g}"
            element.set(name.replace("_", "-"), text)
        if tooltip:
            SubElement(element, "title").text = one_line(tooltip)
        return element

    def text(
        self, x: float, y: float, text: str, size: float, ink: str = INK, **style: Any
    ) -> None:
        """Write one line of text, whose middle is at the height `y`."""
        element = self.add("text", x=x, y=y + 0.35 * size, font_size=size, fill=ink, **style)
        element.text = one_line(text)

    def legend(self, entries: Iterable[tuple[str, str]]) -> None:
        """Add a legend of names and their colours, over as many lines as they need."""
        x = float(MARGIN)
        y = self.bottom + 12
        for full_name, ink in entries:
            name = shortened(full_name, 146)  # so that any entry fits on a line
            width = 30 + 12 * LETTER_WIDTH * len(name)
            if x + width > WIDTH - MARGIN:
                x = MARGIN
                y = y + 18
            self.add("rect", x=x, y=y - 5, width=14, height=10, rx=2, fill=ink)
            self.text(x + 18, y, name, 12)
            x += width
        self.bottom = y + 12

    def add_panel(self, title: str, height: float, x_axis: Axis, y_axis: Axis) -> Panel:
        """Start a panel in the next column, with its title, its ticks and upright grid lines.

        The labels of the y axis are left out if they would be too close together.
        """
        column, (left, right) = next(self._next_column)
        if column == 0:
            self._top = self.bottom + 32  # of this row of panels
        panel = Panel(self, left, right, self._top, self._top + height, x_axis, y_axis)
        self.text(left, panel.top - 12, title, 13, font_weight="bold")
        panel.lines([*x_axis.ticks], EDGE_TO_EDGE, FAINT)
        for value, label in x_axis.ticks.items():
            self.text(panel.x(value), panel.bottom + 10, label, 10, MUTED, text_anchor="middle")
        if height >= THINNEST_LABELLED_ROW * len(y_axis.ticks):
            for value, label in y_axis.ticks.items():
                size = min(height / len(y_axis.ticks) - 1, 10)
                self.text(left - 6, panel.y(value), label, size, MUTED, text_anchor="end")
        self.bottom = max(self.bottom, panel.bottom + (18 if x_axis.ticks else 0))
        return panel

    def svg(self) -> str:
        height = round(self.bottom + MARGIN)
        size = {"width": str(WIDTH), "height": str(height), "viewBox": f"0 0 {WIDTH} {height}"}
        self._root.attrib |= size
        return tostring(self._root, encoding="unicode") + "\n"


def plan_drawing(
    subject: str, instance: Instance, solution: Solution, remarks: list[str], columns: Columns
) -> Drawing:
    """Start a picture of a plan, under a heading with its totals, its rules and the remarks."""
    model = "one driver per customer" if solution.consistent else "drivers may change (VRPTW)"
    if solution.consistent and MaxDrivers.key in instance.rules:
        model = "drivers per customer as the rules allow"
    travel_time = round(solution.travel_time(instance), 2)
    totals = f"Vehicles: {solution.vehicles}; travel time: {travel_time:,.12g}; {model}."
    rules = [f"Rules: {rules_label(instance)}."] if instance.rules else []
    return Drawing(f"{subject} of {instance.name}", [totals, *rules, *remarks], columns)


def day_title(instance: Instance, day: int) -> str:
    return shortened(day_label(instance, day).replace("day", "Day", 1), 28)


def equal_columns(
    count: int, indent: float = 0, gap: float = MARGIN, start: float = MARGIN
) -> Columns:
    """Share the width from `start` on. Each column has an `indent` before it and a `gap` after."""
    edges = np.linspace(start, WIDTH, count + 1)
    return list(zip(edges + indent, edges[1:] - gap))


def day_offsets(instance: Instance) -> Any:
    """Give each day its own height within a row, so that equal days do not hide each other."""
    # A row is 1 high. These are the middles of equal strips that share its central 0.6.
    return np.linspace(-0.3, 0.3, 2 * instance.days + 1)[1::2]
