# TEMPORARY
"""SVG drawings. Importing Matplotlib would take longer than all else that a run writes."""

import colorsys
import re
from collections.abc import Iterable, Sequence
from xml.etree.ElementTree import Element, SubElement, tostring

INK, MUTED, FAINT = "#1f2933", "#616e7c", "#e1e5ea"
MARGIN = 16
LETTER_WIDTH = 0.58  # on average, as a share of the font size

PALETTE = (
    *("#1f6fb2", "#e07b00", "#2a9147", "#cc2f36", "#8459b3"),
    *("#8a5a44", "#d45fb0", "#0fa3b1", "#9a9a14", "#3d4852"),
)
_GOLDEN_TURN = 0.381966
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f\ud800-\udfff\ufffe\uffff]")


def colour(number: int) -> str:
    """The colour of a driver or a series, counted from 0."""
    if number < len(PALETTE):
        return PALETTE[number]
    channels = colorsys.hls_to_rgb(number * _GOLDEN_TURN % 1, (0.62, 0.3, 0.48)[number % 3], 0.7)
    return "#" + "".join(f"{round(255 * channel):02x}" for channel in channels)


def one_line(text: str) -> str:
    """Without line breaks, and without the characters that XML or UTF-8 cannot hold."""
    return _UNPRINTABLE.sub(" ", text)


def shortened(text: str, letters: int) -> str:
    """Cut in the middle, since names often differ only in how they end."""
    if len(text) <= letters:
        return text
    tail = letters // 3
    return f"{text[: letters - tail - 1]}…{text[-tail:]}"


def polyline(points: Iterable[Sequence[float]]) -> str:
    """Path data through the points."""
    return "M" + "L".join(f"{x:.1f} {y:.1f}" for x, y in points)


class Drawing:
    """A page that grows downwards: `bottom` is where the next thing goes."""

    def __init__(self, title: str, width: float) -> None:
        self.width, self.bottom = width, 0.0
        self._root = Element("svg", xmlns="http://www.w3.org/2000/svg", role="img")
        self._root.set("font-family", "Helvetica, Arial, sans-serif")
        SubElement(self._root, "title").text = one_line(title)
        self.add("rect", width="100%", height="100%", fill="white")

    def add(self, tag: str, tip: str = "", **attributes: str | float) -> Element:
        """`tip` shows when the pointer rests on the shape."""
        element = SubElement(self._root, tag)
        for name, value in attributes.items():
            text = value if isinstance(value, str) else f"{round(value, 2):.10g}"
            element.set(name.replace("_", "-"), text)
        if tip:
            SubElement(element, "title").text = one_line(tip)
        return element

    def stroke(
        self, path: str, ink: str, width: float = 1, tip: str = "", **style: str | float
    ) -> None:
        if path:
            self.add("path", tip, d=path, fill="none", stroke=ink, stroke_width=width, **style)

    def text(
        self, x: float, y: float, text: str, size: float = 11, ink: str = INK, **style: str | float
    ) -> None:
        """`y` is the middle of the line."""
        element = self.add("text", "", x=x, y=y + 0.35 * size, font_size=size, fill=ink, **style)
        element.text = one_line(text)

    def heading(self, title: str, *remarks: str) -> None:
        room = self.width - 2 * MARGIN
        title = shortened(title, int(room / (17 * LETTER_WIDTH)))
        self.text(MARGIN, self.bottom + 24, title, 17, font_weight="bold")
        self.bottom += 38
        for remark in remarks:
            self.text(MARGIN, self.bottom + 8, remark, 12, MUTED)
            self.bottom += 18

    def legend(self, names: Sequence[str], colours: Sequence[str] = ()) -> None:
        """The names in those colours, or else in the colours of their positions."""
        x, y = float(MARGIN), self.bottom + 12
        for number, name in enumerate(names):
            name = shortened(name, int((self.width - 60) / (12 * LETTER_WIDTH)))
            width = 30 + 12 * LETTER_WIDTH * len(name)
            if x > MARGIN and x + width > self.width - MARGIN:
                x, y = MARGIN, y + 18
            fill = colours[number] if colours else colour(number)
            self.add("rect", x=x, y=y - 5, width=14, height=10, rx=2, fill=fill)
            self.text(x + 18, y, name, 12)
            x += width
        self.bottom = y + 12

    def svg(self) -> str:
        width, height = round(self.width), round(self.bottom + MARGIN)
        self._root.attrib |= {"width": str(width), "height": str(height)}
        self._root.set("viewBox", f"0 0 {width} {height}")
        return tostring(self._root, encoding="unicode") + "\n"
