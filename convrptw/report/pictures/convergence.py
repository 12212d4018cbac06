"""The best plan over the course of a search."""

from collections.abc import Sequence

from convrptw.model.instance import Instance
from convrptw.report.pictures.charts import Scale, log_scale, steps, x_axis, y_axis
from convrptw.report.pictures.layout import WIDTH
from convrptw.report.pictures.svg import MUTED, Drawing, colour
from convrptw.solvers.protocol import Progress

_LEFT = 76


def draw_convergence(instance: Instance, history: Sequence[Progress], runtime: float) -> str:
    """Vehicles and travel apart, since the cost of a vehicle hides travel in the objective."""
    title = f"Convergence on {instance.name}"
    drawing = Drawing(title, WIDTH)
    found = history[-1].seconds
    end = max(runtime, found)
    drawing.heading(title, f"The final plan was found after {found:.4g} s of {end:.4g} s.")
    x = log_scale([history[0].seconds, end], _LEFT, WIDTH - 40)
    for name, height, least_step, values in (
        ("Vehicles", 110, 1, [float(best.vehicles) for best in history]),
        ("Travel time", 260, 0, [best.travel_time for best in history]),
    ):
        top = drawing.bottom + 34
        slack = max(0.06 * (max(values) - min(values)), 0.5)
        y = Scale(min(values) - slack, max(values) + slack, top + height, top)
        drawing.text(_LEFT, top - 14, f"{name} of the best plan", 13, font_weight="bold")
        x_axis(drawing, x, x.ticks(), top, top + height)
        y_axis(drawing, y, y.ticks(least_step=least_step), x.start, x.end)
        points = [(best.seconds, value) for best, value in zip(history, values)]
        drawing.stroke(steps([*points, (end, values[-1])], x, y), colour(0), 2)
        drawing.add("circle", cx=x(found), cy=y(values[-1]), r=4, fill=colour(0))
        drawing.bottom = top + height + 20
    drawing.text(
        WIDTH / 2, drawing.bottom + 8, "Seconds of search", 12, MUTED, text_anchor="middle"
    )
    drawing.bottom += 12
    return drawing.svg()
