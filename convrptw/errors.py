"""The errors that users are meant to read; anything else is a bug."""

from typing import Any


class ConVRPTWError(Exception):
    """The base of convrptw's errors. The message is short and names the cause.

    Attributes:
        attempt: If `solve` finds no plan that fits the fleet and the rules, the `Solution` that
            serves the most; else None. Its `left_out` maps the other customers' ids to what is
            short, and `save(path)` writes it. `start` accepts it.
    """

    attempt: Any = None


class InputError(ConVRPTWError, ValueError):
    """A file, an instance or a setting cannot be used as given."""


class SolverError(ConVRPTWError):
    """A solver refused the instance, or ended without a valid plan."""
