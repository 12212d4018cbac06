"""One shape for each instance, whichever way it was stated, so that its fingerprint is one too."""

from dataclasses import replace

import numpy as np

from convrptw.model.instance import Instance


def narrowed(instance: Instance) -> Instance:
    """The same instance, without each axis and field of the wider model that adds nothing."""
    needed, loads = instance.needs_visit, instance.loads
    calls = needed & ~(loads > 0).any(axis=2)
    capacity = tuple(np.atleast_1d(instance.capacity).astype(float).tolist())
    ready, due = np.array(instance.opens), np.array(instance.closes)
    first_visits = np.arange(len(needed)), needed.argmax(axis=1)
    if all(
        np.array_equal(ends[needed], ends[first_visits][needed.nonzero()[0]], equal_nan=True)
        for ends in (ready, due)
    ):
        ready, due = ready[first_visits], due[first_visits]
    return replace(
        instance,
        capacity=capacity if capacity[1:] else capacity[0],
        demand=loads if loads.shape[2] > 1 else loads[:, :, 0].copy(),
        ready=ready,
        due=due,
        calls=calls if calls.any() else None,
        allowed=None if instance.may_serve[1:].all() else instance.allowed,
        details=instance.details if any(instance.details or ()) else None,
    )
