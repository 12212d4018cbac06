"""Draws the worked example of concepts/problem.md, from the instance that the page defines."""

import re
from itertools import pairwise
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import convrptw

DOCS = Path(__file__).parent
DAYS = ("Monday", "Tuesday")
COLOURS = ("#0072b2", "#d55e00")  # one for each driver


def example_instance() -> convrptw.Instance:
    page = (DOCS / "concepts/problem.md").read_text(encoding="utf-8")
    names: dict[str, Any] = {}
    exec(re.findall(r"```python\n(.*?)```", page, re.DOTALL)[0], names)
    return names["instance"]


def draw_day(axes: Axes, result: convrptw.Result, day: int) -> None:
    instance, travel = result.instance, 0.0
    places = instance.coordinates
    # The driver who serves customer A has the first colour, in both plans.
    routes = sorted((week[day] for week in result.solution.routes), key=lambda r: 1 not in r)
    for colour, route in zip(COLOURS, routes):
        for start, end in pairwise((0, *route, 0)):
            arrow = {"arrowstyle": "-|>", "color": colour, "lw": 1.8, "shrinkA": 11, "shrinkB": 11}
            arrow["connectionstyle"] = "arc3,rad=-0.07"  # keeps two trips on one line apart
            axes.annotate("", places[end], places[start], arrowprops=arrow)
            travel += instance.travel[start, end]
    for node, name in enumerate(("0", *instance.ids)):
        colour = "black" if node == 0 or instance.needs_visit[node, day] else "silver"
        box = {"boxstyle": "circle" if node else "square", "fc": "white", "ec": colour}
        axes.text(*places[node], name, ha="center", va="center", color=colour, bbox=box)
    model = "Consistent" if result.solution.consistent else "Any driver"
    axes.set_title(f"{model}, {DAYS[day]}: {travel:g} minutes", fontsize=11)
    axes.set(xlim=(-48, 48), ylim=(-9, 38), aspect="equal", xticks=[], yticks=[])
    axes.spines[:].set_color("silver")


def draw_example() -> None:
    instance, figure = example_instance(), Figure(figsize=(7, 4.1), layout="constrained")
    for consistent, row in zip((False, True), figure.subplots(2, len(DAYS))):
        result = convrptw.solve(instance, solver="exact", consistent=consistent)
        for day, axes in enumerate(row):
            draw_day(axes, result, day)
    with matplotlib.rc_context({"svg.hashsalt": "example"}):  # The file is the same each time.
        figure.savefig(DOCS / "images/example.svg", metadata={"Date": None, "Creator": None})
