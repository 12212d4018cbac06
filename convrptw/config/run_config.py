"""This module turns a config that Hydra has composed into a `Config` of plain values.

It refuses unknown keys, missing keys and secrets. Most values are checked later, by what is made
from them: the instance, the solver and the `Task`.
"""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from hydra.errors import HydraException, MissingConfigException
from omegaconf import MISSING, DictConfig, OmegaConf
from omegaconf.errors import MissingMandatoryValue, OmegaConfBaseException
from yaml import YAMLError

from convrptw.config.folders import CONF
from convrptw.config.known_keys import declared_keys, refuse_unknown_keys
from convrptw.config.plain_values import ConfigValues, flatten
from convrptw.errors import InputError
from convrptw.formats.roads.address import refuse_secrets
from convrptw.model.objective import Objective
from convrptw.solvers.validation import require_each, require_flag, require_number

# A run reads these only after its search, when it would be late to refuse them.
_OPTIONAL_FLAGS = ("resilience", "output.pictures", "output.sheets")
_INTERPOLATION = re.compile(r"\$\{\s*([\w.]+)\s*\}")


Choices = dict[str, str]  # the name of the file that is chosen in each group


@dataclass(frozen=True, kw_only=True)
class Config:
    """The whole config of one run, with attributes for the values that are needed most."""

    values: ConfigValues  # nested as in the files, with interpolations resolved
    interpolated: frozenset[str]  # the dotted keys that other values refer to
    choices: Choices
    solver_name: str
    seed: int
    consistent: bool
    vehicle_cost: float
    # The search ends once its objective is this good.
    target: float | None
    experiment: str  # MLflow's experiment, which receives the run

    @property
    def objective(self) -> Objective:
        """Each weight is the top-level key of its name. An older saved config may lack some."""
        weights = asdict(Objective()).keys() & self.values
        objective = Objective(**{key: self.values[key] for key in weights})
        require_each(require_number, objective, *asdict(objective))
        return objective


def read_config(composed: DictConfig, choices: Choices | None = None) -> Config:
    """Check and resolve a config. The `choices` of files default to those in Hydra's section."""
    if choices is None:
        choices = unresolved(composed.hydra.runtime.choices)
    composed = OmegaConf.masked_copy(composed, [str(key) for key in composed if key != "hydra"])
    with short_config_errors():
        # An interpolation, such as `${ts.alpha}`, is a value that refers to another key. A user may
        # add a key of their own if some value refers to it.
        written = flatten(unresolved(composed))
        interpolated = frozenset(_INTERPOLATION.findall(str(written.values())))
        refuse_unknown_keys(written, interpolated)
        values: Any = OmegaConf.to_container(composed, resolve=True, throw_on_missing=True)
    flat = flatten(values)
    refuse_secrets(flat.get("instance.osrm_url"))  # Even a job that fails logs its config.
    for key in ("effort", "iterations"):  # These are counts, but Hydra reads 4e7 as a float.
        if isinstance(limit := flat.get(f"solver.{key}"), float) and limit.is_integer():
            values["solver"][key] = int(limit)
    for key in _OPTIONAL_FLAGS:
        if flat.get(key) is not None:
            require_flag(key, flat[key])

    def required(key: str) -> Any:
        if key not in flat:
            raise InputError(f"{key} is missing from the config, or is not a single value")
        return flat[key]

    experiment = required("tracking.experiment")
    if not isinstance(experiment, str) or not experiment.strip():
        raise InputError(f"tracking.experiment must be a name; got {experiment!r}")
    return Config(
        values=values,
        interpolated=interpolated,
        choices=choices,
        solver_name=choices.get("solver") or _solver_name(str(required("solver._target_"))),
        seed=required("seed"),
        consistent=required("consistent"),
        vehicle_cost=required("vehicle_cost"),
        target=required("target"),
        experiment=experiment,
    )


def read_saved_config(file: Path, choices: Choices) -> Config:
    """Read the config.yaml that a run has saved.

    Its interpolations are resolved, so a user's key that only fed them would now be refused as
    unknown. Such keys are dropped.
    """
    with short_config_errors():
        saved: Any = OmegaConf.load(file)
    top_level_keys = [key.partition(".")[0] for key in declared_keys()]
    return read_config(OmegaConf.masked_copy(saved, top_level_keys), choices)


def _solver_name(target: str) -> str:
    """Name the solver of a saved config after the shipped file with its class, or the class."""
    for file in sorted(CONF.glob("solver/*.yaml")):
        if f"_target_: {target}" in file.read_text(encoding="utf-8").splitlines():
            return file.stem
    return target.rpartition(".")[2]


def refuse_saved_secrets(composed: DictConfig) -> None:
    """Refuse a password in the road server's address, before Hydra saves the config to disk.

    The address may also be among the values to sweep, or in another key that it refers to.
    """
    for key, written in flatten(unresolved(composed)).items():
        # `MISSING` is OmegaConf's `???`, whose question marks would be taken for a URL's query.
        if key.endswith("osrm_url") and written != MISSING:
            refuse_secrets(str(written))
    refuse_secrets(
        OmegaConf.select(composed, "instance.osrm_url", throw_on_resolution_failure=False)
    )


def unresolved(node: Any) -> Any:
    """Return a part of Hydra's config as dicts and lists, with its interpolations left as text."""
    return OmegaConf.to_container(node, resolve=False)


@contextmanager
def short_config_errors() -> Iterator[None]:
    """Turn what Hydra, OmegaConf and the YAML parser raise into an `InputError` of one line."""
    try:
        yield
    except MissingMandatoryValue as error:
        raise InputError(f"{error.full_key} needs a value: add {error.full_key}=...") from error
    except OmegaConfBaseException as error:
        place = f"{error.full_key}: " if error.full_key else ""
        raise InputError(place + str(error).partition("\n")[0]) from error
    except (HydraException, YAMLError) as error:
        message = re.split("Config search path:|See https:", str(error))[0]
        if isinstance(error, MissingConfigException) and error.options:
            choices = ", ".join(error.options)
            message = f"there is no config {error.missing_cfg_file}; choose from {choices}"
        raise InputError(" ".join(message.split())) from error
