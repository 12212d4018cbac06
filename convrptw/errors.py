"""The errors that users are meant to read; anything else is a bug."""

from typing import Any


class ConVRPTWError(Exception):
    """The base class of convrptw's errors. Each has a short message that names the cause.

    Attributes:
        attempt: If `solve` or `cover` finds no plan that fits the fleet and the rules, this is the
            best partial plan that it found; otherwise it is None. It is a `Solution` that keeps
            every rule but leaves some orders out. Its `left_out` is a dict from the id of each
            customer with such an order to the reason, and its `save(path)` writes it to a JSON
            file. You can pass it to `solve` as `start`.
    """

    attempt: Any = None


class InputError(ConVRPTWError, ValueError):
    """A file, an instance or a setting cannot be used as given."""


class SolverError(ConVRPTWError):
    """A solver cannot handle the instance or the settings, or it ended without a valid plan."""
