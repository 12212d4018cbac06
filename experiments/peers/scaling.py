"""An instance in the whole numbers that the peers need."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from convrptw.model.instance import Floats, Instance

SCALE = 10_000

Integers = NDArray[np.int64]


@dataclass(frozen=True)
class Scaled:
    """Rounded against the plan, so that a plan valid here is valid in the original."""

    capacity: int
    demand: Integers  # [node, day]
    service: Integers  # [node]; the longest over the days
    ready: Integers
    due: Integers
    travel: Integers

    @classmethod
    def of(cls, instance: Instance) -> "Scaled":
        def up(values: Floats) -> Integers:
            return np.ceil(values * SCALE).astype(np.int64)

        return cls(
            capacity=int(instance.capacity * SCALE),
            demand=up(instance.demand),
            service=up(instance.service.max(axis=1)),
            ready=up(instance.ready),
            due=np.floor(instance.due * SCALE).astype(np.int64),
            travel=up(instance.travel),
        )

    @property
    def days(self) -> range:
        return range(self.demand.shape[1])

    @property
    def customers(self) -> list[int]:
        """The nodes that order on some day."""
        return np.flatnonzero(self.demand.any(axis=1)).tolist()

    def visits(self, template_route: list[int], day: int) -> list[int]:
        return [node for node in template_route if self.demand[node, day]]
