"""What a day's orders use up, and what a driver has to give: each kind of load, and last, time."""

import numpy as np
from numpy.typing import NDArray

from convrptw.model.instance import Floats, Instance
from convrptw.model.travel import row_blocks


def needs(instance: Instance, day: int, nodes: NDArray[np.intp]) -> Floats:
    """By order and resource. `nodes` are all who order on the day.

    An order's time is its service, and the shortest leg that leads to it.
    """
    shortest = instance.travel[0]
    for rows in row_blocks(len(nodes)):
        legs = instance.travel[nodes[rows]].astype(float, copy=False)
        legs[np.arange(len(legs)), nodes[rows]] = np.inf
        shortest = np.minimum(shortest, legs.min(axis=0))
    time = instance.service[nodes, day] + shortest[nodes]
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
