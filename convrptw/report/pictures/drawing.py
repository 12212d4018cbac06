"""The tools with which a plan's pictures are written as SVG.

Every run draws these pictures, and Matplotlib would take longer to import than all of a run's files
take to write. A `Drawing` has a heading, perhaps a legend, and then *panels* in columns. Positions
are pixels from its top left corner. A *path* is SVG's text for one or more lines. The functions that
make paths take arrays as well as numbers, and repeat their shape for each entry.
"""

from collections.abc import Iterable, Sequence
from itertools import cycle, starmap
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element, SubElement, tostring

import numpy as np
from numpy.typing import ArrayLike

from convrptw.model.instance import Floats, Instance
from convrptw.model.labels import day_label, rules_label
from convrptw.model.solution import Solution
from convrptw.report.colours import FAINT, INK, MUTED
from convrptw.report.pictures.axes import Axis
from convrptw.report.safe_text import one_line, shortened
from convrptw.report.timed_plan import timed_plan

WIDTH = 1080
MARGIN = 16
LETTER_WIDTH = 0.58  # on average, as a share of the font size
_THINNEST_ROW = 2
_THINNEST_NAMED_ROW = 9

Columns = Sequence[tuple[float, float]]  # the left and the right edge of each


class Panel(NamedTuple):
    """A rectangle of a drawing, across which an axis runs."""

    left: float
    right: float
    top: float
    bottom: float
    axis: Axis

    def x(self, values: ArrayLike) -> Any:
        """Return where values of the axis lie. Those beyond its ends are put at the edges."""
        return np.interp(values, (self.axis.low, self.axis.high), (self.left, self.right))


class Drawing:
    """An SVG picture that grows downwards. `bottom` is the lower edge of what it holds so far."""

    def __init__(self, title: str, remarks: Iterable[str], columns: Columns) -> None:
        font = {"font-family": "Helvetica, Arial, sans-serif"}
        self._root = Element("svg", font, xmlns="http://www.w3.org/2000/svg", role="img")
        SubElement(self._root, "title").text = one_line(title)
        self.add("rect", width="100%", height="100%", fill="white")
        self.text(MARGIN, 24, shortened(title, 106), 17, font_weight="bold")
        self.bottom = 38.0
        for remark in remarks:
            self.text(MARGIN, self.bottom + 8, remark, 12, MUTED)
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

    def stroke(self, path: str, ink: str, width: float = 1, **style: Any) -> None:
        if path:
            self.add("path", d=path, fill="none", stroke=ink, stroke_width=width, **style)

    def dots(self, x: ArrayLike, y: ArrayLike, ink: str, size: float) -> None:
        """Draw dots as lines without length and with round ends, which keeps the file small."""
        self.stroke(_repeated("M{:.1f} {:.1f}h0", x, y), ink, size, stroke_linecap="round")

    def text(
        self, x: float, y: float, text: str, size: float = 11, ink: str = INK, **style: Any
    ) -> None:
        """Write one line of text, whose middle is at the height `y`."""
        element = self.add("text", x=x, y=y + 0.35 * size, font_size=size, fill=ink, **style)
        element.text = one_line(text)

    def label_row(self, panel: Panel, y: float, text: str, row_height: float) -> None:
        """Write a label to the left of the panel, unless its row is too thin for that."""
        if has_room_for_text(row_height):
            self.text(panel.left - 6, y, text, min(row_height - 1, 10), MUTED, text_anchor="end")

    def legend(self, entries: Iterable[tuple[str, str]]) -> None:
        """Add a legend of names and their colours, over as many lines as they need."""
        x, y = float(MARGIN), self.bottom + 12
        for full_name, ink in entries:
            name = shortened(full_name, 146)  # so that any entry fits on a line
            width = 30 + 12 * LETTER_WIDTH * len(name)
            if x + width > WIDTH - MARGIN:
                x, y = MARGIN, y + 18
            self.add("rect", x=x, y=y - 5, width=14, height=10, rx=2, fill=ink)
            self.text(x + 18, y, name, 12)
            x += width
        self.bottom = y + 12

    def add_panel(self, title: str, height: float, axis: Axis) -> Panel:
        """Draw a title and an axis with its grid lines in the next column, or start a new row."""
        column, (left, right) = next(self._next_column)
        if column == 0:
            self._top_of_row = self.bottom + 32
        top, bottom = self._top_of_row, self._top_of_row + height
        panel = Panel(left, right, top, bottom, axis)
        self.text(left, top - 12, title, 13, font_weight="bold")
        for value, label in axis.ticks:
            x = panel.x(value)
            self.stroke(lines(x, top, x, bottom), FAINT)
            self.text(x, bottom + 10, label, 10, MUTED, text_anchor="middle")
        self.bottom = max(self.bottom, bottom + (18 if axis.ticks else 0))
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
    travel_time = round(solution.travel_time(instance), 2)
    totals = f"Vehicles: {solution.vehicles}; travel time: {travel_time:,.12g}; {model}."
    rules = [f"Rules: {rules_label(instance)}."] if instance.rules else []
    return Drawing(f"{subject} of {instance.name}", [totals, *rules, *remarks], columns)


def driver_legend(instance: Instance, solution: Solution) -> list[tuple[str, str]]:
    """Return the name and the colour of the driver of each row of the plan."""
    drivers = timed_plan(instance, solution).drivers[: len(solution.routes)]
    return [(driver.title, driver.colour) for driver in drivers]


def day_title(instance: Instance, day: int) -> str:
    return shortened(day_label(instance, day).replace("day", "Day", 1), 28)


def equal_columns(
    count: int, indent: float = 0, gap: float = MARGIN, start: float = MARGIN
) -> Columns:
    """Share the width from `start` on. Each column has an `indent` before it and a `gap` after."""
    edges = np.linspace(start, WIDTH, count + 1)
    return list(zip(edges + indent, edges[1:] - gap))


def row_height(rows: int, usual_total: float, tallest: float) -> float:
    """Return a height at which so many rows fill the usual total, within limits."""
    return min(max(usual_total / max(rows, 1), _THINNEST_ROW), tallest)


def has_room_for_text(row_height: float) -> bool:
    return row_height >= _THINNEST_NAMED_ROW


def middles(top: float, bottom: float, count: int) -> Floats:
    """Cut a range of heights into equal bands, and return the middle of each."""
    return np.linspace(top, bottom, 2 * count + 1)[1::2]


def bars(left: ArrayLike, right: ArrayLike, y: ArrayLike) -> str:
    """Return the path of horizontal lines, which a wide stroke turns into bars."""
    return _repeated("M{:.1f} {:.1f}H{:.1f}", left, y, right)


def lines(from_x: ArrayLike, from_y: ArrayLike, to_x: ArrayLike, to_y: ArrayLike) -> str:
    """Return the path of separate straight lines."""
    return _repeated("M{:.1f} {:.1f}L{:.1f} {:.1f}", from_x, from_y, to_x, to_y)


def polyline(x: ArrayLike, y: ArrayLike) -> str:
    """Return the path of one line through all the points."""
    return _repeated("L{:.1f} {:.1f}", x, y).replace("L", "M", 1)


def _repeated(shape: str, *coordinates: ArrayLike) -> str:
    return "".join(starmap(shape.format, np.broadcast(*coordinates)))
