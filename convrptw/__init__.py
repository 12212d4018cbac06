"""Consistent vehicle routing with time windows: one driver per customer, over several days.

The names in `__all__` are the public API. They load on first use, so importing is quick.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from convrptw.errors import ConVRPTWError, InputError, SolverError

if TYPE_CHECKING:
    from convrptw.formats.arrays import make_instance
    from convrptw.formats.generator import generate
    from convrptw.formats.reading import read
    from convrptw.model.instance import Instance
    from convrptw.model.roster import Driver
    from convrptw.model.solution import Solution
    from convrptw.planning.covering import cover
    from convrptw.planning.planner import solve
    from convrptw.solvers.protocol import Outcome, Progress, Task
    from convrptw.solving import Result
    from convrptw.tracking.data_frames import load_convergence, load_runs

__all__ = [
    "ConVRPTWError",
    "Driver",
    "InputError",
    "Instance",
    "Outcome",
    "Progress",
    "Result",
    "Solution",
    "SolverError",
    "Task",
    "cover",
    "generate",
    "load_convergence",
    "load_runs",
    "make_instance",
    "read",
    "solve",
]

# The module from which `__getattr__` imports each public name.
_HOMES = {
    "cover": "planning.covering",
    "make_instance": "formats.arrays",
    "generate": "formats.generator",
    "read": "formats.reading",
    "Instance": "model.instance",
    "Driver": "model.roster",
    "Solution": "model.solution",
    **dict.fromkeys(["Outcome", "Progress", "Task"], "solvers.protocol"),
    **dict.fromkeys(["load_convergence", "load_runs"], "tracking.data_frames"),
    "Result": "solving",
    "solve": "planning.planner",
}


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version("convrptw")
    if name in _HOMES:
        return getattr(import_module(f"convrptw.{_HOMES[name]}"), name)
    raise AttributeError(f"module 'convrptw' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
