"""A composed Hydra config, checked and turned into plain values."""

import difflib
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from hydra.errors import HydraException, MissingConfigException
from omegaconf import MISSING, DictConfig, OmegaConf
from omegaconf.errors import MissingMandatoryValue, OmegaConfBaseException
from yaml import YAMLError

from convrptw.config.folders import CONF
from convrptw.config.plain_values import flatten
from convrptw.errors import InputError
from convrptw.formats.roads.address import refuse_secrets
from convrptw.solvers.validation import require_flag

_BUILT_SECTIONS = ("instance", "solver")  # their keys are checked against their `_target_`
_OPTIONAL_FLAGS = ("resilience", "output.pictures", "output.sheets")  # read only after the search
_COUNTED_LIMITS = ("effort", "iterations")  # of a solver; 4e7 is read as a decimal
_INTERPOLATION = re.compile(r"\$\{\s*([\w.]+)\s*\}")


@dataclass(frozen=True, kw_only=True)
class Config:
    values: dict[str, Any]  # everything, with interpolations resolved
    interpolated: frozenset[str]  # the keys that other values refer to
    choices: Mapping[str, str]  # the file chosen in each group
    solver_name: str
    seed: int
    consistent: bool
    vehicle_cost: float
    target: float | None
    experiment: str

    def __post_init__(self) -> None:
        if not isinstance(self.experiment, str) or not self.experiment.strip():
            raise InputError(f"tracking.experiment must be a name; got {self.experiment!r}")


def read_config(composed: DictConfig, choices: Mapping[str, str] | None = None) -> Config:
    """`choices` names the file chosen in each group. By default Hydra's own section has them."""
    if choices is None:
        choices = unresolved(composed.hydra.runtime.choices)
    composed = OmegaConf.masked_copy(composed, [str(key) for key in composed if key != "hydra"])
    with short_config_errors():
        written = flatten(unresolved(composed))
        interpolated = frozenset(_INTERPOLATION.findall(str(list(written.values()))))
        _refuse_unknown_keys(written, interpolated)
        values: Any = OmegaConf.to_container(composed, resolve=True, throw_on_missing=True)
    flat = flatten(values)
    refuse_secrets(flat.get("instance.osrm_url"))  # even a job that fails logs its config
    for key in _COUNTED_LIMITS:
        if isinstance(limit := flat.get(f"solver.{key}"), float) and limit.is_integer():
            values["solver"][key] = int(limit)
    for key in _OPTIONAL_FLAGS:
        if flat.get(key) is not None:
            require_flag(key, flat[key])

    def setting(key: str) -> Any:
        if key not in flat:
            raise InputError(f"{key} is missing from the config, or is not a single value")
        return flat[key]

    return Config(
        values=values,
        interpolated=interpolated,
        choices=choices,
        solver_name=choices.get("solver") or _solver_name(str(setting("solver._target_"))),
        seed=setting("seed"),
        consistent=setting("consistent"),
        vehicle_cost=setting("vehicle_cost"),
        target=setting("target"),
        experiment=setting("tracking.experiment"),
    )


def read_saved_config(file: Path, choices: Mapping[str, str]) -> Config:
    """A run's config.yaml. Its interpolations are resolved, so keys that only fed them are idle."""
    with short_config_errors():
        saved = OmegaConf.load(file)
    sections = {key.partition(".")[0] for key in (*_declared_keys(), *_BUILT_SECTIONS)}
    assert isinstance(saved, DictConfig)
    return read_config(
        OmegaConf.masked_copy(saved, [key for key in sections if key in saved]), choices
    )


def refuse_saved_secrets(composed: DictConfig) -> None:
    """Hydra saves a config whole, with the values to sweep and those that others refer to."""
    for key, written in flatten(unresolved(composed)).items():
        if key.endswith("osrm_url") and written != MISSING:
            refuse_secrets(str(written))
    refuse_secrets(
        OmegaConf.select(composed, "instance.osrm_url", throw_on_resolution_failure=False)
    )


def unresolved(values: Any) -> Any:
    return OmegaConf.to_container(values, resolve=False)


def unknown_key(key: str, known: Iterable[str]) -> InputError:
    known = sorted(name for name in known if not name.endswith("_target_"))
    similar = difflib.get_close_matches(key, known, n=1, cutoff=0.7)
    similar = similar or [name for name in known if name.endswith(f".{key}")]
    advice = f"did you mean {similar[0]}?" if similar else "convrptw --cfg job lists the keys"
    group, _, name = key.partition(".")
    if owners := [choice for choice, keys in _choices(group).items() if name in keys]:
        advice = f"it belongs to {', '.join(f'{group}={choice}' for choice in owners)}"
    return InputError(f"unknown key {key}; {advice}")


@contextmanager
def short_config_errors() -> Iterator[None]:
    """Turn what Hydra, OmegaConf and the YAML parser raise into an `InputError`."""
    try:
        yield
    except MissingMandatoryValue as error:
        raise InputError(f"{error.full_key} needs a value: add {error.full_key}=...") from error
    except OmegaConfBaseException as error:
        place = f"{error.full_key}: " if error.full_key else ""
        raise InputError(place + str(error).partition("\n")[0]) from error
    except (HydraException, YAMLError) as error:
        message = str(error).partition("Config search path:")[0].partition("See https:")[0]
        if isinstance(error, MissingConfigException) and error.options:
            choices = ", ".join(error.options)
            message = f"there is no config {error.missing_cfg_file}; choose from {choices}"
        raise InputError(" ".join(message.split())) from error


def _solver_name(target: str) -> str:
    """A saved config chooses no file. Its solver gets the shipped file's name, or the class's."""
    for file in sorted(CONF.glob("solver/*.yaml")):
        if f"_target_: {target}" in file.read_text(encoding="utf-8").splitlines():
            return file.stem
    return target.rpartition(".")[2]


def _refuse_unknown_keys(flat: dict[str, Any], interpolated: frozenset[str]) -> None:
    """A key must be one that conf/ declares, or one that another value refers to."""
    known = {*_declared_keys(), *_BUILT_SECTIONS, *interpolated}
    for key in flat:
        if not any(key == name or key.startswith(f"{name}.") for name in known):
            raise unknown_key(key, known | flat.keys() - {key})


@cache
def _declared_keys() -> frozenset[str]:
    groups = {folder.name for folder in CONF.iterdir()} - {*_BUILT_SECTIONS, "hydra"}
    in_groups = (
        f"{group}.{key}" for group in groups for keys in _choices(group).values() for key in keys
    )
    return frozenset([*_keys_in(CONF / "config.yaml"), *in_groups])


def _choices(group: str) -> dict[str, list[str]]:
    """The keys in each file of a group in conf/."""
    return {path.stem: _keys_in(path) for path in sorted((CONF / group).glob("*.yaml"))}


def _keys_in(path: Path) -> list[str]:
    text = path.read_text(encoding="utf-8")
    if "@package _global_" in text:  # it only overrides keys declared elsewhere
        return []
    keys = flatten(unresolved(OmegaConf.create(text)))
    return [key for key in keys if key.partition(".")[0] not in ("defaults", "hydra")]
