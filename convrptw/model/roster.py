"""The named drivers of a *roster*: the list of who can drive, each with limits of its own."""

import math
from dataclasses import dataclass

ByKind = tuple[float, ...]  # an amount or a limit for each kind of load


@dataclass(frozen=True, kw_only=True)
class Driver:
    """A named driver in a roster, who may have a capacity, hours and days off of their own.

    Pass a list of drivers to `make_instance` as `drivers`. `Instance.terms` combines a driver's
    limits with those of the instance. Times are in the instance's unit of time.

    Attributes:
        id: The driver's name, as plans and messages show it.
        capacity: The load that the driver's vehicle can carry, as a tuple with a limit for each
            kind of load. If it is empty, the instance's capacity applies.
        max_duration: The longest that one of the driver's routes may take, from leaving the depot
            until being back. If it is None, the instance's limit applies.
        ready: The earliest time at which the driver can leave the depot. The depot's opening time
            applies if that is later.
        due: The time by which the driver must be back at the depot. The depot's closing time
            applies if that is earlier.
        days_off: A tuple of the days, counted from 0, on which the driver does not work.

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
