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

    A reader may so give windows by day and loads by kind whether or not they differ. Equal
    instances still get equal arrays and one fingerprint, however they were stated.
    """
    needed = instance.needs_visit
    loads = instance.loads
    capacity = instance.terms().capacity
    # A call is a visit without any load.
    calls = needed & ~(loads > 0).any(axis=2)
    # One window for each node is enough if that of its first visit holds for all its visits.
    windows = np.array([instance.opens, instance.stated_closes])  # by end, node and day
    first_windows = windows[:, range(len(needed)), needed.argmax(axis=1)]
    if np.array_equal(windows[:, needed], first_windows[:, needed.nonzero()[0]], equal_nan=True):
        windows = first_windows
    return replace(
        instance,
        capacity=capacity if capacity[1:] else capacity[0],
        demand=loads if loads.shape[2] > 1 else loads[:, :, 0].copy(),
        ready=windows[0].copy(),
        due=windows[1].copy(),
        calls=calls if calls.any() else None,
        allowed=None if instance.may_serve[1:].all() else instance.allowed,
        details=instance.details if any(instance.details or ()) else None,
    )


def open_horizon(travel: Floats, service: Floats, times: Floats) -> float:
    """Find a closing time that is late enough for any route, for a depot that states none.

    It is the last of the file's `times`, plus each node's `service` and its longest trip.
    """
    longest_trips = travel.max(axis=1, where=np.isfinite(travel), initial=0)
    return float(np.ceil(times.max(initial=0) + longest_trips.sum() + service.sum()))
