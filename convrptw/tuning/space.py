"""The settings that a study may try, and which of them are the same in effect."""

import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from graphlib import TopologicalSorter
from typing import Any

from optuna.distributions import (
    BaseDistribution,
    CategoricalDistribution,
    FloatDistribution,
    IntDistribution,
)

from convrptw.config.plain_values import digest
from convrptw.config.targets import build_solver

Setting = dict[str, Any]  # a parameter that it leaves out keeps its starting value
Distribution = CategoricalDistribution | FloatDistribution | IntDistribution
YES_OR_NO = CategoricalDistribution((False, True))


@dataclass(frozen=True, kw_only=True)
class Dimension:
    """One parameter of a space file. docs/tuning.md explains the keys."""

    name: str
    distribution: Distribution
    words: tuple[Any, ...] = ()  # the value of `or`, if there is one; it may be None
    below: str | None = None
    below_unless: Mapping[str, Any] = field(default_factory=dict)
    unless: Mapping[str, Any] = field(default_factory=dict)

    @property
    def needs(self) -> list[str]:
        return [*self.unless, *self.below_unless, *([self.below] if self.below else [])]

    @property
    def switch(self) -> str:
        """Optuna's ranges hold only numbers, so a second coordinate says if the word is taken."""
        return f"{self.name} is {self.words[0]}"

    @property
    def distributions(self) -> dict[str, BaseDistribution]:
        return {self.name: self.distribution} | ({self.switch: YES_OR_NO} if self.words else {})

    def ceiling(self, values: Mapping[str, Any]) -> float:
        """From this number on, the parameter acts as its word."""
        bound = values[self.below] if self.below and not _holds(self.below_unless, values) else None
        return bound if isinstance(bound, int | float) else math.inf

    def as_number(self, value: Any) -> float:
        """For a chart's axis. A word lies above the range, and a choice is its index."""
        if isinstance(self.distribution, CategoricalDistribution):
            choices = self.distribution.choices
            are_numbers = all(
                isinstance(one, int | float) for one in choices
            )  # also true and false
            return float(value if are_numbers else choices.index(value))
        high = self.distribution.high
        return value if isinstance(value, int | float) else high + (abs(high) or 1) / 2

    def holds(self, value: Any) -> bool:
        """Whether the value is one of the choices, or in the range."""
        if isinstance(self.distribution, CategoricalDistribution):
            return value in self.distribution.choices
        is_number = isinstance(value, int | float)
        return is_number and self.distribution.low <= value <= self.distribution.high


@dataclass(frozen=True)
class Space:
    dimensions: dict[str, Dimension]
    solver: Mapping[str, Any]  # the config section, which holds the starting setting

    @property
    def start(self) -> Setting:
        return {name: self.solver[name] for name in self.dimensions}

    @cached_property
    def order(self) -> list[Dimension]:
        """Each comes after those that its conditions name."""
        needs = {name: dimension.needs for name, dimension in self.dimensions.items()}
        names = TopologicalSorter(needs).static_order()
        return [self.dimensions[name] for name in names if name in self.dimensions]

    @cached_property
    def distributions(self) -> dict[str, BaseDistribution]:
        """Of all of Optuna's coordinates."""
        return {name: one for each in self.order for name, one in each.distributions.items()}

    def choose(self, pick: Callable[[Dimension, float], Any]) -> Setting:
        """`pick` is asked for each parameter that can matter, and is told its ceiling."""
        values, chosen = dict(self.solver), {}
        for dimension in self.order:
            if not _holds(dimension.unless, values):
                ceiling = dimension.ceiling(values)
                value = pick(dimension, ceiling)
                if dimension.below and isinstance(value, int | float) and value >= ceiling:
                    value = dimension.words[0]
                values[dimension.name] = chosen[dimension.name] = value
        return {name: chosen[name] for name in self.dimensions if name in chosen}

    def canonical(self, setting: Setting) -> Setting:
        """As the conditions would have it. The start and older trials may be written otherwise."""
        return self.choose(lambda each, _: setting.get(each.name, self.solver[each.name]))

    def coordinates(self, setting: Setting) -> dict[str, Any]:
        point = {}
        for name, value in self.canonical(setting).items():
            dimension = self.dimensions[name]
            if dimension.words:
                point[dimension.switch] = value in dimension.words
            if value not in dimension.words and dimension.holds(value):
                point[name] = value
        return point

    def effect(self, setting: Setting) -> str:
        """Equal for settings that search identically, as far as the solver or the space can say."""
        with suppress(Exception):  # the method is optional, and a refusal is the trial's to report
            solver: Any = build_solver({**self.solver, **setting})
            return digest(solver.in_effect())
        return digest(self.canonical(setting))


def _holds(condition: Mapping[str, Any], values: Mapping[str, Any]) -> bool:
    return bool(condition) and all(values[name] == value for name, value in condition.items())
