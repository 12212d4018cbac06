"""How our own studies pair plans, and estimate and word the differences between them.

A *draw* is one of Solomon's instances with the seed of its random orders. A *contrast* holds two
plans for each of some draws, such as the best without consistency and the best with it. An *effect*
is a number for each draw, such as the extra vehicles, and is reported by its mean and interval. A
*factor* is a property of the instances that a study varies, and its values are its *levels*.

A report on a sweep averages the seeds on an instance, since it is about the solver. These studies
are about the problem, so they take the best plan, and their intervals are more cautious.
"""

import math
from collections.abc import Container, Mapping
from dataclasses import replace
from statistics import fmean

from convrptw.analysis.intervals import Estimate, clustered_interval
from convrptw.analysis.records import DRIVER_LIMIT, RunRecord, Runs, grouped, having, only_finished
from convrptw.analysis.settling import objective_of
from convrptw.formats.generator import instance_class
from convrptw.model.objective import Totals

# The factors that studies vary, by their keys in the config's section `instance`. Each has the
# level that the paper uses. The paper has no single size, so 0 stands there and matches none.
# `probability` is a customer's chance of ordering on a day; `service_factor` scales service times.
PAPER_LEVELS = {"customers": 0, "probability": 0.7, "days": 5, "service_factor": 1}
SHARED_MAPS = {"R2": "R1", "RC2": "RC1"}  # Solomon's classes with another class's coordinates
EFFECT_NOTE = "means over instances, with 95% intervals that allow for their shared maps."

Levels = dict[str, float]  # by factor
Draw = tuple[str, str]  # the name of Solomon's instance, and the seed of its orders
EffectByDraw = dict[Draw, float]
Effects = Mapping[str, EffectByDraw]  # by their headings in tables and charts


class Contrast(dict[Draw, tuple[RunRecord, RunRecord]]):
    """For each draw, the baseline's plan and another. Its effects are the second minus the first.

    A plan is known by the record of the run that found it. The metric `nv` is the number of
    vehicles, and `tt` the travel time.
    """

    def on(self, draws: Container[Draw]) -> "Contrast":
        """Keep only those of its draws that are among these."""
        return Contrast({draw: self[draw] for draw in self if draw in draws})

    @property
    def sides(self) -> list[Runs]:
        """The baseline's plans, and the others."""
        return list(zip(*self.values()))

    @property
    def levels(self) -> Levels:
        """The level of each factor, which all of its runs share."""
        return _levels(self.sides[0][0])

    @property
    def size(self) -> int:
        """The number of customers."""
        return round(self.levels["customers"])

    @property
    def effort(self) -> float:
        """The effort limit of the baseline's searches, which is infinite for the exact solver."""
        return _effort(self.sides[0][0])

    @property
    def proven(self) -> bool:
        """Whether all of its plans are proven to be optimal."""
        return all(run.tags.get("status") == "optimal" for side in self.sides for run in side)

    @property
    def fleets(self) -> list[int]:
        """The vehicles of all the baseline's plans together, and those of the others."""
        return [round(sum(run.metrics["nv"] for run in side)) for side in self.sides]

    def extra(self, metric: str, scale: float = 1) -> EffectByDraw:
        """Return the difference in a metric, times `scale`, wherever both plans have it."""
        return {
            draw: scale * (other.metrics[metric] - baseline.metrics[metric])
            for draw, (baseline, other) in self.items()
            if metric in baseline.metrics and metric in other.metrics
        }

    def percent(self, metric: str) -> EffectByDraw:
        """Return the difference in a metric, in percent of the baseline's value."""
        extra = self.extra(metric, 100)
        return {draw: extra[draw] / self[draw][0].metrics[metric] for draw in extra}

    @property
    def vehicles(self) -> EffectByDraw:
        """The extra vehicles."""
        return self.extra("nv")

    @property
    def at_equal_fleets(self) -> "Contrast":
        return self.on({draw for draw, extra in self.vehicles.items() if not extra})

    @property
    def travel(self) -> EffectByDraw:
        """The extra travel in percent at equal fleets only, as more vehicles can shorten it."""
        return self.at_equal_fleets.percent("tt")


Contrasts = list[Contrast]


def draw_of(run: RunRecord) -> Draw:
    return run.family, run.params["instance.seed"]


def contrast_of(baseline: Runs, other: Runs) -> Contrast:
    """Pair the best plans of two sets of finished runs, on the draws that both have."""
    # Of the runs on a draw the dictionary keeps the last, so the best are sorted to the end.
    first, second = (
        {draw_of(run): run for run in sorted(runs, key=lambda run: run.metrics["objective"])[::-1]}
        for runs in (baseline, other)
    )
    return Contrast({draw: (first[draw], second[draw]) for draw in sorted(first) if draw in second})


def contrasts_by_levels(runs: Runs, key: str, baseline: str, other: str) -> list[Contrasts]:
    """Contrast the best plans under two values of a key, such as `consistent`.

    There is a list for each combination of the factors' levels, in rising order. It has a contrast
    for each effort that was used there, from the weakest search to the exact solver.
    """
    alike = grouped(only_finished(runs), lambda run: (*_levels(run).values(), _effort(run)))
    contrasts = (
        contrast_of(having(same, key, baseline), having(same, key, other))
        for _, same in sorted(alike.items())
    )
    # A contrast without any draw is false.
    return list(grouped(filter(None, contrasts), lambda one: tuple(one.levels.values())).values())


def with_best_plans(runs: Runs) -> Runs:
    """Replace each finished run by the one with the best plan for its problem, under its params.

    A search's error would otherwise pass for an effect of its setting. The runs must differ only in
    their draws, sizes, costs and limits on drivers. Any plan is valid under any costs, and under
    any looser limit than its own.
    """
    # The order in which runs happened to finish must not decide between equally good plans.
    ordered = sorted(
        only_finished(runs),
        key=lambda run: (run.number("vehicle_cost"), -_driver_limit(run), run.time_costs),
    )
    by_orders = grouped(ordered, lambda run: (draw_of(run), run.number("instance.customers")))
    return [_best_for(run, same) for same in by_orders.values() for run in same]


def on_shared_draws(contrasts: Contrasts) -> Contrasts:
    """Cut the contrasts to the draws that all have, so that none differs by its sample.

    The result is empty if they share no draw.
    """
    shared = set.intersection(*map(set, contrasts))
    return [contrast.on(shared) for contrast in contrasts if shared]


def change(before: EffectByDraw, after: EffectByDraw) -> EffectByDraw:
    """Subtract the first from the second, on the draws that both have."""
    return {draw: after[draw] - before[draw] for draw in before if draw in after}


def estimate(effect: EffectByDraw) -> Estimate:
    """Return the mean of an effect on at least one draw, with a cautious 95% interval.

    The instances of a class share their customers and differ only in the windows, and the six
    classes lie on just four maps. So few clusters can give too narrow an interval by chance. This
    one is therefore the widest of those that count instances, classes or maps as independent.
    """
    values = list(effect.values())
    names = [name for name, _ in effect]
    classes = [instance_class(name) or name for name in names]
    maps = [SHARED_MAPS.get(kind, kind) for kind in classes]
    intervals = (clustered_interval(values, clusters) for clusters in (names, classes, maps))
    widest = max(filter(None, intervals), key=lambda ends: ends[1] - ends[0], default=None)
    return Estimate(fmean(values), widest)


def estimates(effects: Effects) -> dict[str, Estimate | None]:
    """Estimate several effects for a chart. One without any draws has no estimate."""
    return {heading: estimate(effect) if effect else None for heading, effect in effects.items()}


def worded(effect: EffectByDraw, digits: int, unit: str = "") -> str:
    """Write an effect like `+1.8% (+1.2 to +2.4)`, or as nothing if it has no draws."""
    if not effect:
        return ""
    mean, *ends = (f"{one:+z.{digits}f}" for one in estimate(effect).cells if one is not None)
    return mean + unit + (f" ({' to '.join(ends)})" if ends else "")


def _best_for(run: RunRecord, same_orders: Runs) -> RunRecord:
    def value(other: RunRecord) -> float:
        times = (other.metrics[key] for key in ("tt", "time_worked", "week_max"))
        return round(objective_of(run).value(Totals(round(other.metrics["nv"]), *times)), 6)

    valid = (other for other in same_orders if _driver_limit(other) <= _driver_limit(run))
    # The run wins a tie, or a baseline would get balance that it never asked for.
    return replace(min(run, *valid, key=value), params=run.params)


def _levels(run: RunRecord) -> Levels:
    """Return the run's level of each factor, or the paper's where the run did not set it."""
    logged = {factor: run.number(f"instance.{factor}") for factor in PAPER_LEVELS}
    return {key: PAPER_LEVELS[key] if level is None else level for key, level in logged.items()}


def _driver_limit(run: RunRecord) -> float:
    """Return the most different drivers that the run's plan may send to a customer."""
    return math.inf if run.params["consistent"] == "false" else run.number(DRIVER_LIMIT) or 1


def _effort(run: RunRecord) -> float:
    return run.number("solver.effort") or math.inf
