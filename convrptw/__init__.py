"""Consistent vehicle routing with time windows: one driver per customer, over several days.

The names in `__all__` are the public API. They load on first use, so importing is quick.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from convrptw.errors import ConVRPTWError, InputError, SolverError

if TYPE_CHECKING:
    from convrptw.formats.generator import generate
    from convrptw.formats.reading import read
    from convrptw.solving import Result, solve

__all__ = ["ConVRPTWError", "InputError", "Result", "SolverError", "generate", "read", "solve"]

_HOMES = {
    "generate": "convrptw.formats.generator",
    "read": "convrptw.formats.reading",
    "solve": "convrptw.solving",
    "Result": "convrptw.solving",
}


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version("convrptw")
    if name in _HOMES:
        return getattr(import_module(_HOMES[name]), name)
    raise AttributeError(f"module 'convrptw' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
