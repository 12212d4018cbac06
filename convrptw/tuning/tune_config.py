"""This module checks the `tune` section of the config, which conf/tune/default.yaml explains.

pydantic does the checking. Each field's `description` says what is allowed, for the error message.
"""

from typing import Any, Literal

from pydantic import BaseModel, Field, NonNegativeInt, PositiveInt, ValidationError

from convrptw.config.run_config import Config
from convrptw.errors import InputError

_KEYS_FOR_ONE_INSTANCE = (
    "target",
    "start",
    "change_cost",
    "retime_cost",
    "frozen_days",
    "clear_absences",
)


class Sample(BaseModel, strict=True, extra="forbid"):
    """The training or the test cases: every instance at every size, in every draw, with every seed.

    Without `instances` or `customers`, those of the config's `instance` section are used.
    """

    instances: list[Any] | None = Field(min_length=1, description="a list such as [a,b]")
    customers: list[PositiveInt] | None = Field(
        default=None, min_length=1, description="a list of whole numbers from 1"
    )
    # A draw is a value of `instance.seed`, which decides the orders. `seeds` are the solver's.
    draws: list[NonNegativeInt] = Field(min_length=1, description="a list of whole numbers from 0")
    seeds: list[NonNegativeInt] = Field(min_length=1, description="a list of whole numbers from 0")


class TuneConfig(BaseModel, strict=True, extra="forbid", allow_inf_nan=False):
    name: str | None = Field(
        pattern="^[A-Za-z][A-Za-z0-9_-]{0,79}$",
        description="a letter and up to 79 letters, digits, - or _, as it also names a config file",
    )
    space: Any  # `space.py` checks it, against the solver's parameters.
    # `reach` scores the effort or seconds (the `measure`) that a run needs to reach its reference.
    # `area` scores its mean gap to the reference over the course of the search.
    score: Literal["reach", "area"] = Field(description="one of reach, area")
    measure: Literal["effort", "seconds"] = Field(description="one of effort, seconds")
    # A run that misses its reference costs `penalty` times its limit. A trial is stopped early once
    # a test finds it worse than the best with a p-value under `prune_below`. Both keep a whole
    # number as it is, since the digest that identifies a study tells 10 from 10.0.
    penalty: int | float = Field(ge=1, description="a number, 1 or more")
    prune_below: int | float = Field(ge=0, le=0.5, description="a number, from 0 to 0.5")
    # A run's limit grows with this power of the instance's number of customers.
    limit_growth: float = Field(default=2, ge=0, le=4, description="a number, from 0 to 4")
    train: Sample
    test: Sample
    # This says whether to measure what each of the winner's changes is worth.
    ablation: bool = Field(default=True, description="true or false")
    trials: int = Field(ge=1, description="a whole number, 1 or more")
    time_limit: float | None = Field(ge=0, description="a number, 0 or more")
    workers: int | None = Field(ge=1, description="a whole number, 1 or more")
    storage: Any = Field(repr=False)  # It may hold a password, so no message repeats it.


def read_tune_config(config: Config) -> TuneConfig:
    for key in _KEYS_FOR_ONE_INSTANCE:
        if config.values.get(key) is not None:
            raise InputError(f"{key} belongs to one instance, so tuning cannot use it")
    try:
        options = TuneConfig.model_validate(config.values["tune"])
    except ValidationError as error:
        raise InputError(_message(error)) from None
    if options.storage is not None and "://" not in str(options.storage):
        raise InputError("tune.storage must be a URL, such as sqlite:///studies.db")
    if shared := set(options.train.seeds).intersection(options.test.seeds):
        raise InputError(f"tune.test.seeds must be unseen, but tune.train has {min(shared)}")
    return options


def _message(error: ValidationError) -> str:
    """Word the first of pydantic's findings like the errors of the rest of the config."""
    finding = error.errors()[0]
    if finding["type"] in ("missing", "extra_forbidden", "model_type"):
        key = ".".join(map(str, ("tune", *finding["loc"])))
        return f"the tune section has a missing or unknown key: {key}"
    fields = TuneConfig.model_fields | Sample.model_fields
    path = [part for part in finding["loc"] if part in fields]  # It may end in an index or a type.
    allowed = fields[path[-1]].description
    return f"tune.{'.'.join(path)} must be {allowed}; got {finding['input']!r}"
