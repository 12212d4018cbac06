# TEMPORARY
"""Scales, axes and step curves on a drawing."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from convrptw.report.pictures.svg import FAINT, MUTED, Drawing, polyline

Tick = tuple[float, str]
SMALLEST_LOGARITHMIC = 1e-4  # where a logarithmic axis puts anything smaller


@dataclass(frozen=True)
class Scale:
    """Maps the values from `low` to `high` onto the pixels from `start` to `end`."""

    low: float
    high: float
    start: float
    end: float
    logarithmic: bool = False

    def __call__(self, value: float) -> float:
        if self.high <= self.low:
            share = 0.5
        elif self.logarithmic:
            share = math.log(max(value, self.low) / self.low) / math.log(self.high / self.low)
        else:
            share = (value - self.low) / (self.high - self.low)
        return self.start + share * (self.end - self.start)

    def ticks(self, most: int = 6, least_step: float = 0) -> list[Tick]:
        if self.logarithmic:
            powers = range(math.floor(math.log10(self.low)), math.ceil(math.log10(self.high)) + 1)
            factors = (1, 2, 5) if len(powers) <= 3 else (1,)
            values = [factor * 10.0**power for power in powers for factor in factors]
            values = [value for value in values if 0.999 * self.low <= value <= 1.001 * self.high]
        elif self.high <= self.low:
            values = [self.low]
        else:
            rough = max((self.high - self.low) / most, least_step)
            unit = 10.0 ** math.floor(math.log10(rough))
            values = self.multiples(next(k * unit for k in (1, 2, 5, 10, 20) if k * unit >= rough))
        return [(value, f"{value:,.10g}") for value in values]

    def multiples(self, step: float) -> list[float]:
        first, last = math.ceil(self.low / step), math.floor(self.high / step)
        return [count * step for count in range(first, last + 1)]


def log_scale(values: Iterable[float], start: float, end: float) -> Scale:
    """Logarithmic, over whole powers of ten."""
    powers = [math.log10(max(value, SMALLEST_LOGARITHMIC)) for value in values] or [0.0]
    low, high = math.floor(min(powers)), math.floor(max(powers)) + 1
    return Scale(10.0**low, 10.0**high, start, end, logarithmic=True)


def x_axis(drawing: Drawing, x: Scale, ticks: Sequence[Tick], top: float, bottom: float) -> None:
    for value, label in ticks:
        drawing.stroke(polyline([(x(value), top), (x(value), bottom)]), FAINT)
        drawing.text(x(value), bottom + 10, label, 10, MUTED, text_anchor="middle")


def y_axis(drawing: Drawing, y: Scale, ticks: Sequence[Tick], left: float, right: float) -> None:
    for value, label in ticks:
        drawing.stroke(polyline([(left, y(value)), (right, y(value))]), FAINT)
        drawing.text(left - 6, y(value), label, 10, MUTED, text_anchor="end")


def steps(points: Sequence[tuple[float, float]], x: Scale, y: Scale) -> str:
    """Path data for a value that holds until the next point."""
    (first_x, first_y), *others = points
    moves = (f"H{x(at):.1f}V{y(value):.1f}" for at, value in others)
    return f"M{x(first_x):.1f} {y(first_y):.1f}{''.join(moves)}"
