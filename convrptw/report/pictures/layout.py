"""What the pictures of a plan share: their heading, and a panel for each day."""

from collections.abc import Iterator, Sequence

from convrptw.model.instance import Instance
from convrptw.model.labels import day_label
from convrptw.model.solution import Solution
from convrptw.report.svg import MARGIN, Drawing, shortened

WIDTH = 1080
_TITLE_HEIGHT = 30


def plan_drawing(subject: str, instance: Instance, solution: Solution, *remarks: str) -> Drawing:
    title = f"{subject} of {instance.name}"
    model = "one driver per customer" if solution.consistent else "drivers may change (VRPTW)"
    travel = f"{round(solution.travel_time(instance), 2):,.12g}"
    drawing = Drawing(title, WIDTH)
    drawing.heading(
        title, f"Vehicles: {solution.vehicles}; travel time: {travel}; {model}.", *remarks
    )
    return drawing


def driver_names(solution: Solution) -> list[str]:
    return [f"Driver {driver + 1}" for driver in range(len(solution.routes))]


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
            title = shortened("D" + day_label(instance, day)[1:], 28)
            drawing.text(left, top - 11, title, 13, font_weight="bold")
            yield day, left, top
        drawing.bottom = top + max(heights[first : first + columns])
