"""Stage 1 of the exact solver: the cheapest feasible tour for every subset of one day's customers.

This module owns the table and the memory. The dynamic programme that fills it is in `labelling.py`,
which explains labels, layers and how the order of a tour's visits is stored as a number.

In short, a *label* sums up one path from the depot, and a *layer* holds the labels with the same
number of visits. A visiting order is one number, whose k-th digit is worth (k - 1)! and is the rank
of the k-th customer among the first k. It can exceed 64 bits, so it is stored in two parts, as
`head + tail * HEAD_BASE`. `proof` meters the work and the memory, and raises `Stopped` at a limit.
"""

import math
from math import inf

import numpy as np

from convrptw.model.solution import Route
from convrptw.solvers.compiling import Array, records
from convrptw.solvers.core.problem import is_wide, lay_out
from convrptw.solvers.exact.labelling import (
    HEAD_BASE,
    LABEL,
    LAYER,
    MOST_VISITS,
    ORDER,
    SPAN,
    WIDE_LABEL,
    Labelling,
    extend,
    start_at_depot,
)
from convrptw.solvers.exact.work import WORK_PER_ITERATION, MeteredProof
from convrptw.solvers.protocol import Task
from convrptw.solvers.proving import times_between_visits

BYTES_PER_TOUR = 8 + ORDER.itemsize + SPAN.itemsize  # the 8 are its cost
MOST_LABELS = 2**32  # in one layer, since a SPAN has 32-bit indices


class TourTable:
    """The tours of one driver on one day. Bit i of a subset stands for the customer `nodes[i]`.

    Once the table is filled, `cost[subset]` is the cost of the cheapest tour through exactly those
    customers, or infinity if no tour is feasible. That is its travel time plus the cost of its
    time worked.
    """

    def __init__(self, day: int, nodes: list[int], driver: int) -> None:
        self.day = day
        self.nodes = nodes
        self._driver = driver

    def fill(self, proof: MeteredProof) -> None:
        """Find the tours of one visit, then those of two, and so on while any path is feasible."""
        instance = proof.task.instance
        subsets = 1 << len(self.nodes)
        one_day = instance.select(
            self.nodes, [self.day], [self._driver] if instance.drivers else []
        )
        self.cost = np.full(subsets, inf)
        self._orders = records(subsets, ORDER)
        # `quickest[i, j]` runs from the start of service at i to the arrival at j, by any way.
        _, quickest = times_between_visits(one_day, day=0)
        time_cost = proof.task.time_cost
        labelling = Labelling(
            problem=lay_out(Task(one_day, time_cost=time_cost)),
            # A path is dropped if even the quickest way home from its end is too late.
            quickest_home=quickest[:, 0] - one_day.service[:, 0],
            members=np.zeros(len(self.nodes), np.uint32),  # scratch space for a subset's nodes
            spans=records(subsets, SPAN),  # where each subset's labels are in their layer
            cost=self.cost,
            tour_orders=self._orders,
        )
        labels = start_at_depot(labelling, WIDE_LABEL if is_wide(one_day) or time_cost else LABEL)
        for visits in range(1, len(self.nodes) + 1):
            if visits > MOST_VISITS:
                proof.require_memory(inf)  # a label has no room for so long an order
            labels = _next_layer(labelling, labels, visits, proof)
            if not len(labels):
                break

    def route(self, customers: set[int]) -> Route:
        """Return the cheapest tour through those of these customers that order on this day."""
        remaining = [node for node in self.nodes if node in customers]
        head, tail = self._orders[sum(1 << self.nodes.index(node) for node in remaining)].item()
        order = head + tail * HEAD_BASE
        route = []
        while remaining:  # the highest digit is the rank of the last visit
            rank, order = divmod(order, math.factorial(len(remaining) - 1))
            route.append(remaining.pop(rank))
        return tuple(reversed(route))


def _next_layer(labelling: Labelling, shorter: Array, visits: int, proof: MeteredProof) -> Array:
    """Return the labels with this many visits, given those with one visit less."""
    layer = records(1, LAYER)[0]
    layer.subset = (1 << visits) - 1  # the lowest subset of that size
    # This is what the new visit's digit is worth in each of the two fields of an order.
    layer.tail_unit, layer.head_unit = divmod(math.factorial(visits - 1), HEAD_BASE)
    longer = np.empty(1024, shorter.dtype)
    while layer.subset < len(labelling.cost):
        if layer.is_full:
            # Grow by a quarter. The last layer's size is a first guess at this one's.
            length = len(longer) + max(len(longer), len(shorter)) // 4 + 1024
            size = shorter.nbytes + length * longer.itemsize
            proof.require_memory(size if length < MOST_LABELS else inf)
            longer.resize(length, refcheck=False)  # in place, as a copy would double the peak
            layer.is_full = False
        work = proof.clock.call(
            extend, labelling, shorter, longer.view(np.recarray), layer, WORK_PER_ITERATION
        )
        proof.count_work(work)
    longer.resize(layer.labels, refcheck=False)
    return longer.view(np.recarray)
