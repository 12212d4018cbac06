"""What the pictures of a plan share: their heading, and a panel for each day."""

import math
import zlib
from collections.abc import Iterator, Sequence
from itertools import chain, count

from convrptw.model.instance import Instance
from convrptw.model.labels import day_label, driver_labels, labels_by_id, rules_label, time_label
from convrptw.model.solution import Solution
from convrptw.report.pictures.charts import Scale, Tick
from convrptw.report.pictures.svg import MARGIN, PALETTE, Drawing, colour, shortened

WIDTH = 1080
_TITLE_HEIGHT = 30
_CLOCK_STEPS = (5, 15, 30, 60, 120, 180, 240, 360)  # minutes


def plan_drawing(subject: str, instance: Instance, solution: Solution, *remarks: str) -> Drawing:
    title = f"{subject} of {instance.name}"
    model = "one driver per customer" if solution.consistent else "drivers may change (VRPTW)"
    travel = f"{round(solution.travel_time(instance), 2):,.12g}"
    drawing = Drawing(title, WIDTH)
    totals = f"Vehicles: {solution.vehicles}; travel time: {travel}; {model}."
    rules = [f"Rules: {rules_label(instance)}."] if instance.rules else []
    drawing.heading(title, totals, *rules, *remarks)
    return drawing


def driver_names(instance: Instance, solution: Solution) -> list[str]:
    names = driver_labels(instance, solution)
    return [f"Driver {name}" if name.isdigit() else name for name in names]


def driver_colours(instance: Instance, solution: Solution) -> dict[int, str]:
    """By driver's id. A colour follows from who the driver is, so it is the same in every plan.

    That is its place on the roster, or else its number or its name. Of two drivers who would
    share a colour, the later one in the alphabet gets the next that is free.
    """
    numbers: dict[int, int] = {}
    for id_, name in sorted(labels_by_id(instance, solution).items(), key=lambda item: item[1]):
        if instance.drivers:
            wanted = id_
        elif name.isdecimal() and len(name) < 10:
            wanted = max(int(name) - 1, 0)
        else:
            wanted = zlib.crc32(ascii(name).encode()) % len(PALETTE)
        choices = chain([wanted], range(wanted, len(PALETTE)), count())
        numbers[id_] = next(number for number in choices if number not in numbers.values())
    return {id_: colour(number) for id_, number in numbers.items()}


def row_colours(instance: Instance, solution: Solution) -> list[str]:
    colours = driver_colours(instance, solution)
    return [colours[id_] for id_ in solution.driver_ids]


def day_title(instance: Instance, day: int) -> str:
    return shortened("D" + day_label(instance, day)[1:], 28)


def panel_width(columns: int) -> float:
    return (WIDTH - MARGIN) / columns - MARGIN


def day_panels(
    drawing: Drawing, instance: Instance, columns: int, heights: Sequence[float]
) -> Iterator[tuple[int, float, float]]:
    """Write each day's title, and yield the day with the left and top of its panel."""
    for first in range(0, instance.days, columns):
        top = drawing.bottom + _TITLE_HEIGHT
        for column, day in enumerate(range(first, min(first + columns, instance.days))):
            left = MARGIN + column * (panel_width(columns) + MARGIN)
            drawing.text(left, top - 11, day_title(instance, day), 13, font_weight="bold")
            yield day, left, top
        drawing.bottom = top + max(heights[first : first + columns])


def time_ticks(instance: Instance, x: Scale) -> list[Tick]:
    most = int((x.end - x.start) / 45)
    if not instance.clock_times:
        return x.ticks(most)
    rough = (x.high - x.low) / most
    step = next((step for step in _CLOCK_STEPS if step >= rough), 720 * math.ceil(rough / 720))
    return [(time, time_label(instance, time)) for time in x.multiples(step)]
