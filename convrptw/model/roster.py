"""The named drivers of a *roster*: the list of who can drive, each with limits of its own."""

import math
from dataclasses import dataclass

ByKind = tuple[float, ...]  # an amount or a limit for each kind of load


@dataclass(frozen=True, kw_only=True)
class Driver:
    """One entry of a roster. `Instance.terms` combines it with the instance's own limits.

    Attributes:
        id: Its name.
        capacity: One limit for each kind of load. Empty takes the instance's.
        max_duration: Its longest shift, in place of the instance's. None takes that.
        ready: Its earliest departure, unless the depot opens later.
        due: Its latest return, unless the depot closes earlier.
        days_off: The days on which it does not work, counted from 0.

    Example:
        >>> convrptw.Driver(id="small", capacity=(50.0,), days_off=(0,)).due
        inf
    """

    id: str
    capacity: ByKind = ()
    max_duration: float | None = None
    ready: float = -math.inf
    due: float = math.inf
    days_off: tuple[int, ...] = ()
