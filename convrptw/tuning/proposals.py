"""This module proposes the next setting to try, which must search differently from all before it.

Optuna's TPE sampler is asked first. If it only repeats known settings, they are drawn from a grid
over the space instead. The sampler works on a copy of the study in memory, so a refused proposal
leaves no trace, and trials that were stored under other conditions inform it like the rest.

A refused proposal does not count toward `tune.trials`, and the study ends early if the grid has
nothing new either. Settings that differ only where no training run gets to, such as two very high
thresholds, still get a trial each.

A *setting* gives values to the solver's parameters, each of which is a *dimension* of the space.
Beside its range of numbers a dimension may have one *word*, a special value such as `never`;
`words` is a tuple of that one or of none. TPE, the tree-structured Parzen estimator, proposes
values that are more common among the good trials than among the bad.
"""

import math
import random
import warnings
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import chain
from typing import Any

import numpy as np
import optuna
from optuna.distributions import CategoricalDistribution, FloatDistribution, IntDistribution
from optuna.exceptions import ExperimentalWarning
from optuna.trial import FrozenTrial, Trial, TrialState, create_trial

from convrptw.tuning.evaluator import SolverSetting
from convrptw.tuning.optuna_internals import Trials, setting_of, suggest
from convrptw.tuning.space import YES_OR_NO, Dimension, Space

SAMPLER_TRIES = 30
GRID_TRIES = 20_000  # A grid with no more points than this is searched whole.
# The grid has this many points in a range of decimals.
FLOAT_STEPS = 1000


def propose(space: Space, tried: Trials, seed: int) -> SolverSetting | None:
    """Return a new setting, or None if none can be found."""
    # A setting's behaviour is a digest that is equal for settings that search identically.
    known = {space.behaviour(setting_of(trial)) for trial in tried}
    for setting in chain(_from_the_sampler(space, tried, seed), _from_the_grid(space, seed)):
        if space.behaviour(setting) not in known:
            return setting
    return None


def in_coordinates(space: Space, trial: FrozenTrial) -> FrozenTrial:
    """Return a copy of a stored trial whose parameters are the coordinates of this space.

    *Coordinates* are a setting as Optuna sees it: one for each parameter that matters and has a
    value in its range or choices, and a yes or no for each word.
    """
    point = space.coordinates(setting_of(trial))
    return create_trial(
        params=point,
        distributions={name: space.distributions[name] for name in point},
        state=trial.state,
        value=trial.value,
        intermediate_values=trial.intermediate_values,
    )


def _from_the_sampler(space: Space, tried: Trials, seed: int) -> Iterator[SolverSetting]:
    with warnings.catch_warnings(action="ignore", category=ExperimentalWarning):
        # `multivariate` models the parameters jointly, and `group` lets it do so although not every
        # trial has every parameter. `constant_liar` counts running trials as bad ones.
        sampler = optuna.samplers.TPESampler(
            seed=seed, multivariate=True, group=True, constant_liar=True
        )
    copy = optuna.create_study(sampler=sampler)
    copy.add_trials(in_coordinates(space, one) for one in tried if one.state != TrialState.FAIL)
    for _ in range(SAMPLER_TRIES):
        # `choose` calls `_sample` for each parameter that matters. A refused proposal stays running
        # in the copy, so the sampler keeps away from it next time.
        yield space.choose(partial(_sample, copy.ask()))


def _sample(trial: Trial, dimension: Dimension, ceiling: float) -> Any:
    """Have the sampler pick a choice, the dimension's word, or a number below the ceiling."""
    name = dimension.name
    distribution = dimension.distribution
    if isinstance(distribution, CategoricalDistribution):
        return suggest(trial, name, distribution)
    # The ceiling is the value of another parameter, or infinity. Numbers from it on would act as
    # the word, so the word is the only choice if the whole range lies there.
    if dimension.words and (
        ceiling <= distribution.low or suggest(trial, dimension.word_coordinate, YES_OR_NO)
    ):
        return dimension.words[0]
    high = min(distribution.high, math.nextafter(ceiling, -math.inf))
    if isinstance(distribution, IntDistribution):
        return trial.suggest_int(name, distribution.low, math.floor(high), log=distribution.log)
    return trial.suggest_float(name, distribution.low, high, log=distribution.log)


def _from_the_grid(space: Space, seed: int) -> Iterator[SolverSetting]:
    """Yield the grid's points in random order. A point's index has a digit for each dimension."""
    axes = [(each.name, _grid_values(each), each.words) for each in space.ordered]
    size = math.prod(len(values) + len(words) for _, values, words in axes)
    rng = random.Random(seed)
    if size <= GRID_TRIES:
        indices = rng.sample(range(size), size)
    else:
        indices = [rng.randrange(size) for _ in range(GRID_TRIES)]
    for index in indices:
        setting = {}
        for name, values, words in axes:
            index, digit = divmod(index, len(values) + len(words))
            setting[name] = values[digit] if digit < len(values) else words[0]
        # `canonical` drops the parameters that do not matter in this setting, and puts the word in
        # place of a number that would act as it.
        yield space.canonical(setting)


def _grid_values(dimension: Dimension) -> Sequence[Any]:
    match dimension.distribution:
        case IntDistribution(low=low, high=high):
            return range(low, high + 1)
        case FloatDistribution(low=low, high=high, log=log):
            return (np.geomspace if log else np.linspace)(low, high, FLOAT_STEPS).tolist()
        case categorical:
            return categorical.choices
