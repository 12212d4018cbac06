"""The data of one planning problem."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]


@dataclass(frozen=True, eq=False, kw_only=True)
class Instance:
    """One depot, its customers and their orders over several days.

    Arrays are indexed by node: 0 is the depot, and node i is the customer `ids[i - 1]`.
    """

    name: str
    ids: tuple[str, ...]
    capacity: float
    demand: Floats  # [node, day]; 0 means no visit
    service: Floats  # [node, day]
    ready: Floats  # [node]; earliest start of service, or the depot's opening
    due: Floats  # [node]; latest start of service, or the depot's closing
    travel: Floats  # [from node, to node]
    coordinates: Floats | None = None  # [node, (x, y)]
    rounding: str | None = None  # how `travel` follows from the coordinates; None for a matrix
    max_vehicles: int | None = None
    day_names: tuple[str, ...] | None = None
    clock_times: bool = False  # times are minutes after midnight, and are shown as HH:MM
    depot_id: str | None = None  # what the file calls the depot
    # For messages: the file and row of each (node, None), and of an order (node, day) kept apart.
    origins: Mapping[tuple[int, int | None], str] = field(default_factory=dict)

    def __repr__(self) -> str:
        return f"Instance(name={self.name!r}, customers={self.customers}, days={self.days})"

    @property
    def customers(self) -> int:
        return len(self.ids)

    @property
    def days(self) -> int:
        return int(self.demand.shape[1])

    @cached_property
    def fingerprint(self) -> str:
        """A digest of everything that decides which plans are valid and what they cost."""
        head = [self.ids, self.days, float(self.capacity), self.max_vehicles]
        digest = hashlib.sha256(json.dumps(head).encode())
        service_of_orders = np.where(self.demand > 0, self.service, 0)
        legs = np.where(np.eye(len(self.travel), dtype=bool), 0, self.travel)
        for values in (self.demand, service_of_orders, self.ready, self.due, legs):
            # Rounding hides last-bit differences between platforms; adding 0 turns -0.0 into 0.0.
            digest.update((np.round(values, 9) + 0.0).astype("<f8").tobytes())
        return digest.hexdigest()[:16]
