"""The last steps that the readers share in building an `Instance`."""

from dataclasses import replace

import numpy as np

from convrptw.formats.problems import Problems
from convrptw.model.instance import Floats, Instance


def finished(draft: Instance, problems: Problems) -> Instance:
    """Return the `narrowed` instance, or raise the faults that were noted while it was read."""
    instance = narrowed(draft)
    problems.stop_if_any(instance)
    return instance


def narrowed(instance: Instance) -> Instance:
    """Remove each axis and field of the optional rules that adds nothing to this instance.

    A reader may so give windows by day and loads by kind whether or not they differ, and patterns
    that leave no choice. Equal instances still get equal arrays and one fingerprint, however they
    were stated.
    """
    visits = instance.possible_visits
    loads = instance.loads * visits[:, :, None]  # a day that is in no pattern has no load
    capacity = instance.terms().capacity
    # A call is a visit without any load.
    calls = visits & ~(loads > 0).any(axis=2)
    # A single pattern is no choice, and `loads` and `calls` now have its days.
    distinct = (tuple(dict.fromkeys(choices)) for choices in instance.patterns or ())
    patterns = tuple(choices if choices[1:] else () for choices in distinct)
    # One window for each node is enough if that of its first visit holds for all its visits.
    windows = np.array([instance.opens, instance.stated_closes])  # by end, node and day
    first_windows = windows[:, range(len(visits)), visits.argmax(axis=1)]
    if np.array_equal(windows[:, visits], first_windows[:, visits.nonzero()[0]], equal_nan=True):
        windows = first_windows
    return replace(
        instance,
        capacity=capacity if capacity[1:] else capacity[0],
        demand=loads if loads.shape[2] > 1 else loads[:, :, 0].copy(),
        ready=windows[0].copy(),
        due=windows[1].copy(),
        calls=calls if calls.any() else None,
        allowed=None if instance.may_serve[1:].all() else instance.allowed,
        details=_if_any(instance.details),
        max_drivers=_if_any(instance.max_drivers),
        patterns=_if_any(patterns),
    )


def _if_any(by_customer: tuple | None) -> tuple | None:
    return by_customer if any(by_customer or ()) else None


def open_horizon(travel: Floats, service: Floats, times: Floats) -> float:
    """Find a closing time that is late enough for any route, for a depot that states none.

    It is the last of the file's `times`, plus each node's `service` and its longest trip.
    """
    longest_trips = travel.max(axis=1, where=np.isfinite(travel), initial=0)
    return float(np.ceil(times.max(initial=0) + longest_trips.sum() + service.sum()))
