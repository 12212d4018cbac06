"""What a day's orders use up, and what a driver has to give: each kind of load, and last, time."""

import numpy as np
from numpy.typing import NDArray

from convrptw.model.instance import Floats, Instance


def needs(instance: Instance, day: int, nodes: NDArray[np.intp]) -> Floats:
    """By order and resource. `nodes` are all who order on the day.

    An order's time is its service, and the shortest leg that leads to it.
    """
    legs = instance.travel[np.ix_(np.insert(nodes, 0, 0), nodes)].astype(float, copy=False)
    np.fill_diagonal(legs[1:], np.inf)
    time = instance.service[nodes, day] + legs.min(axis=0)
    return np.column_stack([instance.loads[nodes, day], time])


def supplies(instance: Instance, day: int) -> Floats:
    """By driver and resource. Without a roster there is one driver, who stands for all."""
    return np.array(
        [
            np.where(
                day in one.days_off, 0, [*one.capacity, min(one.max_duration, one.due - one.ready)]
            )
            for one in map(instance.terms, range(len(instance.drivers) or 1))
        ]
    ).clip(0)
