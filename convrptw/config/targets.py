"""This module makes the instance and the solver from their sections of the config.

A section's key `_target_` is the import path of a class or function, and its other keys are the
arguments.
"""

import inspect
from collections.abc import Callable
from pkgutil import resolve_name
from typing import Any

from convrptw.config.known_keys import unknown_key
from convrptw.errors import InputError
from convrptw.model.instance import Instance
from convrptw.solvers.protocol import Solver


def build_instance(section: Any) -> Instance:
    instance = _build(section, "instance")
    if not isinstance(instance, Instance):
        raise InputError(f"instance._target_ gave a {type(instance).__name__}, not an Instance")
    return instance


def build_solver(section: Any) -> Solver:
    solver = _build(section, "solver")
    if not callable(getattr(solver, "solve", None)):
        raise InputError(f"solver._target_ gave a {type(solver).__name__}, which has no solve()")
    return solver


def _build(section: Any, place: str) -> Any:
    """Call the section's `_target_` with its other keys, building nested sections first.

    `place` is the section's dotted key, for messages. Hydra's own `instantiate` would resolve the
    values again, which breaks a path that holds `${`.
    """
    if not _has_target(section):
        raise InputError(f"{place} has no _target_; choose a config file with {place}=NAME")
    make = locate(section["_target_"], f"{place}._target_")
    arguments = {
        key: _build(value, f"{place}.{key}") if _has_target(value) else value
        for key, value in section.items()
        if key != "_target_"
    }
    parameters = inspect.signature(make).parameters
    takes_any_key = any(each.kind is each.VAR_KEYWORD for each in parameters.values())
    for key in arguments:
        if key not in parameters and not takes_any_key:
            raise unknown_key(f"{place}.{key}", (f"{place}.{name}" for name in parameters))
    try:
        return make(**arguments)
    except (TypeError, ValueError) as error:
        raise InputError(f"{place}: {error}") from error


def _has_target(section: Any) -> bool:
    return isinstance(section, dict) and "_target_" in section


def locate(target: Any, key: str) -> Callable[..., Any]:
    """Import the class or function at the path `target`, which is the value of `key`."""
    try:
        make = resolve_name(str(target))
    except (ImportError, AttributeError, ValueError) as error:
        raise InputError(f"{key}: cannot import {target}: {error}") from error
    if not callable(make):
        raise InputError(f"{key}: {target} is not a class or function")
    return make
