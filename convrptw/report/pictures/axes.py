"""The axes of a plan's pictures and page: their ranges, and their ticks at round values."""

import math
from collections.abc import Callable, Mapping
from typing import NamedTuple

from convrptw.model.instance import Instance
from convrptw.model.labels import clock_label
from convrptw.report.timed_plan import Itineraries

_CLOCK_STEPS = (5, 15, 30, 60, 120, 180, 240, 360)  # in minutes
_PIXELS_PER_TICK = 45


class Axis(NamedTuple):
    start: float  # the value at the left or at the bottom
    end: float
    ticks: Mapping[float, str] = {}  # the labels, by value


def number_axis(start: float, end: float, most_ticks: int = 6, least_step: float = 0) -> Axis:
    """Return an axis whose ticks are 1, 2 or 5 times a power of ten apart."""
    rough_step = max((end - start) / most_ticks, least_step) or 1
    unit = 10.0 ** math.floor(math.log10(rough_step))
    step = next(factor * unit for factor in (1, 2, 5, 10, 20) if factor * unit >= rough_step)
    return _stepped_axis(start, end, step, "{:,.10g}".format)


def time_axis(instance: Instance, start: float, end: float, pixels: float) -> Axis:
    """Return an axis for the instance's times, with as many ticks as fit in so many pixels."""
    most_ticks = int(pixels / _PIXELS_PER_TICK)
    # With `clock_times`, times are minutes after midnight, and ticks are labelled as HH:MM.
    if not instance.clock_times:
        return number_axis(start, end, most_ticks)
    rough_step = (end - start) / most_ticks
    # Any longer step is a multiple of half a day, which has 720 minutes.
    half_days = 720 * math.ceil(rough_step / 720)
    step = next((step for step in _CLOCK_STEPS if step >= rough_step), half_days)
    return _stepped_axis(start, end, step, clock_label)


def row_axis(labels: list[str], is_labelled: bool = True) -> Axis:
    """Return a vertical axis with a row for each label. The middle of the top row is at 0."""
    return Axis(len(labels) - 0.5, -0.5, dict(enumerate(labels)) if is_labelled else {})


def working_period(routes: Itineraries, otherwise_from: float = 0) -> tuple[float, float]:
    """Return the earliest departure on any day, and how much later the latest return is.

    Without routes, the period begins at `otherwise_from`. A length of 0 becomes 1, so that an axis
    can span it.
    """
    first = min((route.departure for route in routes), default=otherwise_from)
    return first, max((route.return_time - first for route in routes), default=0) or 1


def _stepped_axis(start: float, end: float, step: float, label: Callable[[float], str]) -> Axis:
    counts = range(math.ceil(start / step), math.floor(end / step) + 1)
    return Axis(start, end, {count * step: label(count * step) for count in counts})
