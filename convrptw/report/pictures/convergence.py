"""convergence.svg: how the best plan improved during the search, on a logarithmic time axis.

Vehicles and travel time have a panel each, since in the objective the cost of a vehicle would
hide the travel.
"""

import math
from collections.abc import Sequence

import numpy as np

from convrptw.model.instance import Instance
from convrptw.report.colours import FAINT, MUTED, colour
from convrptw.report.pictures.axes import Axis, number_axis
from convrptw.report.pictures.drawing import EDGE_TO_EDGE, WIDTH, Drawing
from convrptw.solvers.protocol import Progress

_EARLIEST_SECONDS = 1e-4  # anything earlier is drawn here, as the axis has no 0


def draw_convergence(instance: Instance, history: Sequence[Progress], runtime: float) -> str:
    """Return the SVG text. `history` has an entry for each improvement of the best plan."""
    found = history[-1].seconds
    end = max(runtime, found)
    remark = f"The final plan was found after {found:.4g} s of {end:.4g} s."
    drawing = Drawing(f"Convergence on {instance.name}", [remark], columns=[(76, 1040)])
    seconds = [*(best.seconds for best in history), end]
    exponents = np.log10(np.maximum(seconds, _EARLIEST_SECONDS))
    time_axis = _logarithmic_axis(math.floor(exponents[0]), math.floor(exponents[-1]) + 1)
    # The height is in pixels. A least step of 1 keeps the ticks at whole vehicles.
    for name, height, least_step, values in (
        ("Vehicles", 110, 1, [best.vehicles for best in history]),
        ("Travel time", 260, 0, [best.travel_time for best in history]),
    ):
        padding = max(0.06 * np.ptp(values), 0.5)
        y_axis = number_axis(min(values) - padding, max(values) + padding, least_step=least_step)
        panel = drawing.add_panel(f"{name} of the best plan", height, time_axis, y_axis)
        panel.lines(EDGE_TO_EDGE, [*y_axis.ticks], FAINT)  # a level grid line at each tick
        # Each value holds until the next time, so every corner of the steps repeats a coordinate.
        panel.lines(exponents.repeat(2)[1:-1], np.repeat(values, 2), colour(0), 2)
        panel.dots(exponents[-2], values[-1], colour(0), 8)  # when the final plan was found
    drawing.bottom += 10
    drawing.text(WIDTH / 2, drawing.bottom, "Seconds of search", 12, MUTED, text_anchor="middle")
    return drawing.svg()


def _logarithmic_axis(low: int, high: int) -> Axis:
    """Return an axis of exponents of ten, labelled with the numbers that they stand for."""
    factors = (1, 2, 5) if high - low < 3 else (1,)
    numbers = [factor * 10.0**exponent for exponent in range(low, high) for factor in factors]
    ticks = {math.log10(number): f"{number:,.10g}" for number in [*numbers, 10.0**high]}
    return Axis(low, high, ticks)
