"""The axes of a plan's pictures and page: their ranges, and their ticks at round values."""

import math
from typing import NamedTuple

from convrptw.model.instance import Instance
from convrptw.model.labels import clock_label
from convrptw.report.timed_plan import TimedPlan

_CLOCK_STEPS = (5, 15, 30, 60, 120, 180, 240, 360)  # minutes; longer steps are half days
_PIXELS_PER_TICK = 45


class Axis(NamedTuple):
    low: float
    high: float
    ticks: list[tuple[float, str]]  # each value with its label


def number_axis(low: float, high: float, most_ticks: int = 6, least_step: float = 0) -> Axis:
    """Return an axis whose ticks are 1, 2 or 5 times a power of ten apart."""
    rough_step = max((high - low) / most_ticks, least_step) or 1
    unit = 10.0 ** math.floor(math.log10(rough_step))
    step = next(factor * unit for factor in (1, 2, 5, 10, 20) if factor * unit >= rough_step)
    return Axis(low, high, [(value, f"{value:,.10g}") for value in _multiples(step, low, high)])


def time_axis(instance: Instance, low: float, high: float, pixels: float) -> Axis:
    """Return an axis for the instance's times, with as many ticks as fit in so many pixels."""
    most_ticks = int(pixels / _PIXELS_PER_TICK)
    if not instance.clock_times:
        return number_axis(low, high, most_ticks)
    rough_step = (high - low) / most_ticks
    half_days = 720 * math.ceil(rough_step / 720)
    step = next((step for step in _CLOCK_STEPS if step >= rough_step), half_days)
    return Axis(low, high, [(time, clock_label(time)) for time in _multiples(step, low, high)])


def working_period(plan: TimedPlan, otherwise_from: float = 0) -> tuple[float, float]:
    """Return the earliest departure of any day, and how much later the latest return is."""
    routes = [route for route in plan.itineraries if route.visits]
    first = min((route.departure for route in routes), default=otherwise_from)
    return first, max((route.return_time - first for route in routes), default=0) or 1


def _multiples(step: float, low: float, high: float) -> list[float]:
    return [count * step for count in range(math.ceil(low / step), math.floor(high / step) + 1)]
