"""How our own studies pair plans, and estimate and word the differences between them.

A *draw* is one of Solomon's instances with the seed of its random orders. A *contrast* holds two
plans for each of some draws, such as the best without consistency and the best with it. An *effect*
is a number for each draw, such as the extra vehicles, and is reported by its mean and interval. A
*factor* is a property of the instances that a study varies, and its values are its *levels*.

A report on a sweep averages the seeds on an instance, since it is about the solver. These studies
are about the problem, so they take the best plan, and their intervals are more cautious.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from statistics import fmean

from convrptw.analysis.intervals import Estimate, clustered_interval
from convrptw.analysis.records import RunRecord, Runs, grouped, having, only_finished
from convrptw.formats.generator import instance_class

# The factors that studies vary, by their keys in the config's section `instance`. Each has the
# level that the paper uses. The paper has no single size, so 0 stands there and matches none.
# `probability` is a customer's chance of ordering on a day; `service_factor` scales service times.
PAPER_LEVELS = {"customers": 0, "probability": 0.7, "days": 5, "service_factor": 1}
SHARED_MAPS = {"R2": "R1", "RC2": "RC1"}  # Solomon's classes with another class's coordinates
EFFECT_NOTE = "means over instances, with 95% intervals that allow for their shared maps."

Levels = dict[str, float]  # by factor
Draw = tuple[str, str]  # the name of Solomon's instance, and the seed of its orders
PlanByDraw = dict[Draw, RunRecord]  # a plan is known by the record of the run that found it
EffectByDraw = dict[Draw, float]


@dataclass(frozen=True)
class Contrast:
    """Two plans for each of the same draws. Its effects are the other plan minus the baseline's."""

    baseline: PlanByDraw
    other: PlanByDraw

    def __len__(self) -> int:
        return len(self.baseline)

    def on(self, draws: Iterable[Draw]) -> "Contrast":
        """Keep only those of these draws for which both sides have a plan."""
        kept = sorted(self.baseline.keys() & self.other.keys() & set(draws))
        return Contrast(*({draw: side[draw] for draw in kept} for side in self.sides))

    @property
    def sides(self) -> tuple[PlanByDraw, PlanByDraw]:
        return self.baseline, self.other

    @property
    def levels(self) -> Levels:
        """The level of each factor, which all of its runs share."""
        return _levels(next(iter(self.baseline.values())))

    @property
    def size(self) -> int:
        """The number of customers."""
        return round(self.levels["customers"])

    @property
    def effort(self) -> float:
        """The effort limit of the baseline's searches, which is infinite for the exact solver."""
        return _effort(next(iter(self.baseline.values())))

    @property
    def proven(self) -> bool:
        """Whether all of its plans are proven to be optimal."""
        return all(
            run.tags.get("status") == "optimal" for side in self.sides for run in side.values()
        )

    def extra(self, metric: str, scale: float = 1) -> EffectByDraw:
        """Return the difference in a metric, times `scale`, wherever both plans have it."""
        return {
            draw: scale * (self.other[draw].metrics[metric] - run.metrics[metric])
            for draw, run in self.baseline.items()
            if metric in run.metrics and metric in self.other[draw].metrics
        }

    def percent(self, metric: str) -> EffectByDraw:
        """Return the difference in a metric, in percent of the baseline's value."""
        extra = self.extra(metric, 100)
        return {draw: extra[draw] / self.baseline[draw].metrics[metric] for draw in extra}

    @property
    def vehicles(self) -> EffectByDraw:
        """The extra vehicles."""
        return self.extra("nv")

    @property
    def travel_at_any_fleet(self) -> EffectByDraw:
        """The extra travel time, in percent of the baseline's."""
        return self.percent("tt")

    @property
    def travel(self) -> EffectByDraw:
        """The extra travel in percent at equal fleets only, as more vehicles can shorten it."""
        travel = self.travel_at_any_fleet
        return {draw: travel[draw] for draw, extra in self.vehicles.items() if not extra}


Contrasts = list[Contrast]


def draw_of(run: RunRecord) -> Draw:
    return run.family, run.params["instance.seed"]


def contrasts_by_levels(runs: Runs, key: str, baseline: str, other: str) -> list[Contrasts]:
    """Contrast the best plans under two values of a key, such as `consistent`.

    There is a list for each combination of the factors' levels, in rising order. It has a contrast
    for each effort that was used there, from the weakest search to the exact solver.
    """
    alike = grouped(only_finished(runs), lambda run: (*_levels(run).values(), _effort(run)))
    contrasts = []
    for _, same in sorted(alike.items()):
        sides = [_best_plans(having(same, key, value)) for value in (baseline, other)]
        # `on` drops the draws that only one side has, and an empty contrast is false.
        if contrast := Contrast(*sides).on(sides[0]):
            contrasts.append(contrast)
    return list(grouped(contrasts, lambda one: tuple(one.levels.values())).values())


def on_shared_draws(contrasts: Contrasts) -> Contrasts:
    """Cut the contrasts to the draws that all have, so that none differs by its sample.

    The result is empty if they share no draw.
    """
    shared = set.intersection(*(set(contrast.baseline) for contrast in contrasts))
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


def worded(effect: EffectByDraw, digits: int, unit: str = "") -> str:
    """Write an effect like `+1.8% (+1.2 to +2.4)`, or as nothing if it has no draws."""
    if not effect:
        return ""
    mean, *ends = (f"{one:+z.{digits}f}" for one in estimate(effect).cells if one is not None)
    return mean + unit + (f" ({' to '.join(ends)})" if ends else "")


def _best_plans(runs: Runs) -> PlanByDraw:
    by_draw = grouped(runs, draw_of)
    return {draw: min(by_draw[draw], key=lambda run: run.metrics["objective"]) for draw in by_draw}


def _levels(run: RunRecord) -> Levels:
    """Return the run's level of each factor, or the paper's where the run did not set it."""
    logged = {factor: run.number(f"instance.{factor}") for factor in PAPER_LEVELS}
    return {key: PAPER_LEVELS[key] if level is None else level for key, level in logged.items()}


def _effort(run: RunRecord) -> float:
    return run.number("solver.effort") or math.inf
