"""The frame and the look that all charts of reports, studies and tuning share.

A function that draws a chart is marked `@styled`, makes a `Chart`, and plots on its panels with
Matplotlib. Pages embed the chart as SVG. Its text stays text there, and the same data always give
the same bytes. Matplotlib is slow to import, so a single run must not import this module.
"""

import io
import math
import re
import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from matplotlib import rcParams, style
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import LogLocator

from convrptw.report.colours import FAINT, INK, MUTED, colour
from convrptw.report.safe_text import one_line, shortened

WIDTH = 11.25  # in inches, which a browser shows as 1,080 pixels
_LETTERS_PER_LINE = 150  # in a legend, where each entry's colour patch and gap count as 10

# This starts from Matplotlib's defaults, so that a user's matplotlibrc changes nothing.
styled = style.context(
    {
        "text.parse_math": False,  # a $ in a user's name starts no formula
        "svg.fonttype": "none",  # text is written as text, and not as outlines
        "font.sans-serif": "DejaVu Sans, Helvetica, Arial",  # the first comes with Matplotlib
        "font.size": 9,
        "text.color": INK,
        "axes.labelcolor": MUTED,
        "axes.edgecolor": FAINT,
        "axes.grid": True,
        "axes.axisbelow": True,
        "axes.titlesize": 10,
        "axes.formatter.useoffset": False,
        "axes.formatter.limits": "-9, 12",
        "grid.color": FAINT,
        "xtick.color": FAINT,
        "ytick.color": FAINT,
        "xtick.labelcolor": INK,
        "ytick.labelcolor": INK,
        "legend.frameon": False,
        "figure.labelsize": 9,
        "savefig.dpi": 110,
    },
    after_reset=True,
)


class Chart:
    """A figure with a title and a remark above its panels, and perhaps a legend below them.

    `height` is that of the panels, in inches. The legend's n-th name gets `colour(n)`.
    `grid` has keywords for Matplotlib's `subplots`, such as `ncols`; by default there is one panel.
    """

    def __init__(
        self,
        title: str,
        remark: str = "",
        *,
        height: float = 3.3,
        width: float = WIDTH,
        legend: Iterable[str] = (),
        **grid: Any,
    ) -> None:
        self.title = title
        self.remark = remark
        names = [fitted(name, _LETTERS_PER_LINE - 10) for name in legend]
        names_per_line = _LETTERS_PER_LINE // (10 + max(map(len, names), default=0))
        legend_height = 0.2 * math.ceil(len(names) / names_per_line)
        self.figure = Figure((width, 0.6 + height + legend_height), layout="constrained")
        self.figure.suptitle(title, x=0.01, ha="left", size=12, weight="bold")
        [body] = self.figure.subfigures(squeeze=False).flat  # its title serves as the remark
        body.suptitle(remark, x=0.01, ha="left", size=9, color=MUTED)
        self.panels = list(body.subplots(squeeze=False, **grid).flat)
        if names:
            patches = [Patch(color=colour(place)) for place in range(len(names))]
            self.figure.legend(patches, names, loc="outside lower left", ncols=names_per_line)

    @styled
    def save(self, file: Path | io.StringIO, **options: Any) -> None:
        """Write the chart, with options for Matplotlib's `savefig`."""
        for axes in self.panels:
            for axis in (axes.xaxis, axes.yaxis):
                if axis.get_scale() == "log":  # its ticks are plain numbers instead of powers
                    low, high = axis.get_view_interval()
                    axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 1e3 * low else (1,)))
                    axis.set_major_formatter("{x:,.10g}")
            axes.minorticks_off()
        # Matplotlib makes an SVG's ids from this salt. It is random by default, and the charts of
        # one page must not share an id.
        rcParams["svg.hashsalt"] = self.title + self.remark
        self.figure.savefig(file, **options)

    def svg(self) -> str:
        """Return an `<svg>` element, which can stand in a page or in a file of its own."""
        buffer = io.StringIO()
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")  # the browser has other fonts
            metadata = {"Title": self.title, "Date": None, "Creator": None}
            self.save(buffer, format="svg", metadata=metadata)
        svg = '<svg role="img" ' + buffer.getvalue().partition("<svg ")[2]
        # Matplotlib writes a shape's `gid` as its id. One from `hover` becomes a tooltip here.
        svg = re.sub(r"<g id=(['\"])hover:(.*?)\1>", r"<g><title>\2</title>", svg)
        # The other groups lose their ids, which would be the same in every chart of a page.
        return re.sub(r'<g id="[^"]*"', "<g", svg)


def hover(text: str) -> str:
    """Return the `gid` for a shape that is to show this text when the pointer rests on it."""
    return f"hover:{one_line(text)}"


def fitted(name: str, letters: int) -> str:
    """Fit a user's text on one line of at most so many letters."""
    return shortened(one_line(name), letters)
