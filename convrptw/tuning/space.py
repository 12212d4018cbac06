"""The *space* is the settings that a study may try. This module reads it from `tune.space`.

Each searched parameter is a *dimension*, with a range of numbers or a list of choices. Beside its
range it may have one *word*, such as `never`, which the key `or` gives. A *condition* gives values
to other parameters, and holds if they all have them. docs/how-to/tuning.md has examples.

Optuna knows neither words nor conditions. It sees a setting as *coordinates*: one for each
parameter that matters and has a value in its distribution, and for each word a yes or no.

A *setting* gives values to some of the solver's parameters. The others keep their values in the
*starting setting*, which is the solver's config.
"""

import inspect
import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from typing import Any

from optuna.distributions import CategoricalDistribution, FloatDistribution, IntDistribution

from convrptw.config.plain_values import digest
from convrptw.config.targets import build_solver
from convrptw.errors import InputError
from convrptw.tuning.evaluator import LIMIT_KEYS, SolverSetting

Distribution = CategoricalDistribution | FloatDistribution | IntDistribution
Coordinates = dict[str, Any]
YES_OR_NO = CategoricalDistribution((False, True))


@dataclass(frozen=True, kw_only=True)
class Dimension:
    """One searched parameter, as its entry in `tune.space` describes it.

    Take the entry `alpha: {low: 1, high: 200, or: never, below: gamma, below_unless: {restart_twi:
    false}}`. Its `distribution` is the whole numbers from 1 to 200, and `words` is `("never",)`. In
    the tabu search, `alpha` switches an operator on after so many iterations without improvement.
    That count restarts at `gamma`, so an `alpha` of `gamma` or more acts as `never`, which is what
    `below` says. With `restart_twi: false` the count does not restart, so `below_unless` lifts the
    bound there.

    An entry with `unless: {delta: never}` is not searched in settings where `delta` is `never`.
    """

    name: str
    distribution: Distribution
    # This holds the word, if there is one. It is a tuple because the word may itself be None.
    words: tuple[Any, ...]
    below: str | None  # From the value of this other parameter on, a number acts as the word.
    below_unless: SolverSetting  # Under this condition, `below` does not apply.
    unless: SolverSetting  # Under this condition, the parameter does not matter.

    @property
    def depends_on(self) -> list[str]:
        """The other parameters that its conditions and `below` name."""
        return [*self.unless, *self.below_unless, *([self.below] if self.below else [])]

    @property
    def word_coordinate(self) -> str:
        """The name of the coordinate that says whether the parameter has its word."""
        return f"{self.name} is {self.words[0]}"

    def admits(self, value: Any) -> bool:
        """Tell whether the value is one of the choices, or lies in the range."""
        if isinstance(self.distribution, CategoricalDistribution):
            return value in self.distribution.choices
        return is_number(value) and self.distribution.low <= value <= self.distribution.high


class Space:
    """Iterating over it gives its dimensions, in the order of the space's file."""

    def __init__(self, dimensions: dict[str, Dimension], solver: SolverSetting) -> None:
        """`solver` is the solver's config section, which holds the starting setting."""
        self.dimensions = dimensions
        self.solver = solver
        self.start = {name: solver[name] for name in dimensions}
        sorter = TopologicalSorter({each.name: each.depends_on for each in self})
        # In this order, each dimension comes after those that it depends on.
        self.ordered = [dimensions[name] for name in sorter.static_order() if name in dimensions]
        # These are Optuna's distributions, by the name of the coordinate.
        self.distributions = {each.name: each.distribution for each in self}
        self.distributions |= {each.word_coordinate: YES_OR_NO for each in self if each.words}

    def __iter__(self) -> Iterator[Dimension]:
        return iter(self.dimensions.values())

    def choose(self, pick: Callable[[Dimension, float], Any]) -> SolverSetting:
        """Build a setting by calling `pick(dimension, ceiling)` for each parameter that matters.

        The *ceiling* follows from `below` and the values that are chosen so far. A number that is
        not below it is replaced by the word.
        """
        values = dict(self.solver)
        chosen = {}
        for dimension in self.ordered:
            if _holds(dimension.unless, values):
                continue
            bound: Any = values[dimension.below] if dimension.below else None
            is_bounded = is_number(bound) and not _holds(dimension.below_unless, values)
            value = pick(dimension, bound if is_bounded else math.inf)
            if is_bounded and is_number(value) and value >= bound:
                value = dimension.words[0]
            values[dimension.name] = chosen[dimension.name] = value
        return {name: chosen[name] for name in self.dimensions if name in chosen}

    def canonical(self, setting: SolverSetting) -> SolverSetting:
        """Apply the conditions to a setting, such as the start, that was not built by `choose`."""
        values = self.start | setting
        return self.choose(lambda dimension, _: values[dimension.name])

    def coordinates(self, setting: SolverSetting) -> Coordinates:
        """Return the setting as Optuna sees it."""
        point = {}
        for name, value in self.canonical(setting).items():
            dimension = self.dimensions[name]
            if dimension.words:
                point[dimension.word_coordinate] = value in dimension.words
            if value not in dimension.words and dimension.admits(value):
                point[name] = value
        return point

    def behaviour(self, setting: SolverSetting) -> str:
        """Return a digest that is equal for settings that search identically.

        The solver's optional method `in_effect` knows best. Without it, or if the solver refuses
        the setting, the space's conditions decide.
        """
        with suppress(Exception):
            solver: Any = build_solver(self.solver | setting)
            return digest(solver.in_effect())
        return digest(self.canonical(setting))


def read_space(declared: object, solver: SolverSetting) -> Space:
    """Check the config's `tune.space` against the solver's config section."""
    entries = declared if isinstance(declared, dict) else {}
    # `_target_` names the solver's class, and `LIMIT_KEYS` are its limits, which tuning sets.
    parameters = [key for key in solver if key not in ("_target_", *LIMIT_KEYS)]
    listed = f"the solver's parameters are {', '.join(parameters) or 'none'}"
    dimensions = {}
    for name, keys in entries.items():
        if keys is None:  # This is how an override takes a parameter out of the space.
            continue
        place = f"tune.space.{name}"
        if name not in parameters:
            raise InputError(f"{place}: {listed}")
        start = solver[name]
        try:
            dimension = dimensions[name] = _read_dimension(name, keys, start)
        except (TypeError, ValueError) as error:  # Optuna raises these too, for a bad range.
            raise InputError(f"{place}: {error}") from error
        for other in dimension.depends_on:
            if other not in parameters:
                raise InputError(f"{place} depends on {other}, but {listed}")
        if not (start in dimension.words or dimension.admits(start)):
            raise InputError(f"{place} must include the starting value, solver.{name}={start}")
    if not dimensions:
        raise InputError(
            "there is nothing to tune: choose a file with tune/space=NAME, or add a parameter"
            " with '+tune.space.NAME={low:1,high:9}'"
        )
    try:
        return Space(dimensions, solver)
    except CycleError as error:
        circle = " and ".join(dict.fromkeys(error.args[1]))
        raise InputError(f"tune.space: the conditions of {circle} form a circle") from None


def with_defaults(solver: SolverSetting) -> SolverSetting:
    """Add the parameters that the solver's file leaves out, since a condition may name them."""
    parameters = inspect.signature(type(build_solver(solver))).parameters.values()
    defaults = {each.name: each.default for each in parameters if each.default is not each.empty}
    return defaults | solver


def is_number(value: object) -> bool:
    return isinstance(value, int | float)


def _holds(condition: SolverSetting, values: SolverSetting) -> bool:
    """An empty condition never holds."""
    return bool(condition) and condition.items() <= values.items()


def _read_dimension(name: str, keys: Any, start: Any) -> Dimension:
    """Read one parameter's entry, or raise `ValueError`. `start` is its starting value."""
    distribution = _read_distribution(keys, start)
    for key in ("unless", "below_unless"):
        if not isinstance(keys.get(key), dict | None):
            raise ValueError(f"{key} takes parameters with values, such as {{delta: never}}")
    if isinstance(keys.get("or"), list | dict):
        raise ValueError("`or` takes one value, such as never")
    if keys.get("below") is not None and "or" not in keys:
        raise ValueError("below needs `or`, the value that a higher number would act as")
    return Dimension(
        name=name,
        distribution=distribution,
        words=(keys["or"],) if "or" in keys else (),
        below=keys.get("below"),
        below_unless=keys.get("below_unless") or {},
        unless=keys.get("unless") or {},
    )


def _read_distribution(keys: Any, start: Any) -> Distribution:
    """A range holds whole numbers, unless one of its ends or the starting value is a decimal."""
    match keys:
        case {"choices": list(choices), **rest} if rest.keys() <= {"unless"}:
            return CategoricalDistribution(choices)
        case {"low": low, "high": high, **rest} if is_number(low) and is_number(high):
            log = rest.pop("log", False)
            if isinstance(log, bool) and rest.keys() <= {"or", "below", "below_unless", "unless"}:
                has_decimal = float in map(type, (low, high, start))
                return (FloatDistribution if has_decimal else IntDistribution)(low, high, log)
    raise ValueError(
        "give low and high, and perhaps log, or, below, below_unless and unless;"
        " or a list of choices, and perhaps unless"
    )
