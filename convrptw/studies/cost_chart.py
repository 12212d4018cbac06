"""What consistency costs along one factor: vehicles on the left, and travel on the right."""

from collections.abc import Callable, Mapping, Sequence

from convrptw.report.pictures.charts import Scale, x_axis, y_axis
from convrptw.report.pictures.svg import INK, MUTED, Drawing, colour, polyline
from convrptw.studies.cost_effects import Cost, Values, estimate

PAPER_RANGE = (2, 4)  # percent of travel time, from the paper's conclusions

_WIDTH, _HEIGHT = 1080, 230
_APART = 8  # pixels between the series, so that their intervals do not hide each other


def draw_costs(label: str, factor: str, series: Mapping[str, Sequence[Cost]]) -> str:
    """`factor` is a field of the costs' settings, and `label` says it in words."""
    drawing = Drawing(f"The cost of consistency by {label}", _WIDTH)
    drawing.heading(
        f"The cost of consistency by {label}",
        "Means with 95% intervals. Filled dots are proven, and hollow ones heuristic.",
    )
    drawing.legend(list(series))
    top = drawing.bottom + 36
    levels = sorted({getattr(cost.setting, factor) for costs in series.values() for cost in costs})
    slack = 0.06 * (levels[-1] - levels[0])

    def panel(
        title: str, left: float, values: Callable[[Cost], Values], band: Sequence[float] = ()
    ) -> None:
        dots = [
            [(cost, found) for cost in costs if (found := estimate(values(cost)))]
            for costs in series.values()
        ]
        ends = [end for line in dots for _, one in line for end in one.interval or [one.mean]]
        low, high = min([0, *ends]), max([0.1, *band, *ends])
        x = Scale(levels[0] - slack, levels[-1] + slack, left, left + 450)
        y = Scale(low - 0.04 * (high - low), 1.04 * high, top + _HEIGHT, top)
        drawing.text(left, top - 16, title, 13, font_weight="bold")
        if band:
            upper, height = y(band[1]), y(band[0]) - y(band[1])
            drawing.add("rect", x=left, y=upper, width=450, height=height, fill="#f3efdc")
            drawing.text(x.end + 4, upper + height / 2, "paper", 10, MUTED)
        x_axis(drawing, x, [(level, f"{level:g}") for level in levels], y.end, y.start)
        y_axis(drawing, y, y.ticks(), x.start, x.end)
        drawing.stroke(polyline([(x.start, y(0)), (x.end, y(0))]), INK)
        drawing.text(left + 225, y.start + 28, label.capitalize(), 12, MUTED, text_anchor="middle")
        for number, line in enumerate(dots):
            ink, shift = colour(number), _APART * (number - (len(dots) - 1) / 2)
            places = [(x(getattr(cost.setting, factor)) + shift, y(one.mean)) for cost, one in line]
            drawing.stroke(polyline(places) if places else "", ink, opacity=0.6)
            for (at, height), (cost, one) in zip(places, line):
                if one.interval:
                    drawing.stroke(polyline((at, y(end)) for end in one.interval), ink, 2)
                style = {
                    "fill": ink if cost.proven else "white",
                    "stroke": ink,
                    "stroke_width": "2",
                }
                drawing.add("circle", f"{one.mean:.2f}", cx=at, cy=height, r=4, **style)

    panel("Extra vehicles per instance", 56, lambda cost: cost.vehicles)
    panel("Extra travel time at equal fleets, %", 586, lambda cost: cost.travel, PAPER_RANGE)
    drawing.bottom = top + _HEIGHT + 32
    return drawing.svg()
