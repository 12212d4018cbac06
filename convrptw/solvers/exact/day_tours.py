"""The cheapest feasible tour for every subset of one day's customers.

A tour's order is stored as a number with one digit per visit: the rank of that customer among
those visited so far. The k-th digit has base k, so 20 digits fit `head` and 6 more fit `tail`.
"""

import math
from typing import Any

import numpy as np

from convrptw.model.instance import Instance
from convrptw.model.solution import Route
from convrptw.solvers.compiling import Array, pack, records, unpack
from convrptw.solvers.core.bounds import quickest_paths
from convrptw.solvers.core.problem import Duty, compile_problem, is_wide
from convrptw.solvers.core.segments import hours_of
from convrptw.solvers.exact.labelling import LABEL, LAYER, SEQUENCE, SPAN, WIDE_LABEL, Day, extend
from convrptw.solvers.exact.work import STEP, Work
from convrptw.solvers.exact.workdays import Workday

HEAD_VISITS, MOST_VISITS = 20, 26
BYTES_PER_SUBSET = 8 + SEQUENCE.itemsize + SPAN.itemsize


class Tours:
    """Bit i of a subset stands for `nodes[i]`."""

    def __init__(self, instance: Instance, workday: Workday, work: Work) -> None:
        self.day, self.nodes = workday.day, workday.nodes
        day = instance.select(self.nodes, [self.day], [workday.driver] if instance.drivers else [])
        tables = _tables(day)
        self.travel, self._sequences = tables.travel, tables.sequences
        labels = _at_the_depot(tables, WIDE_LABEL if is_wide(day) else LABEL)
        tables.spans.end[0], tables.travel[0] = 1, 0.0
        for visits in range(1, len(self.nodes) + 1):
            if visits > MOST_VISITS:
                work.need_memory(math.inf)  # a label has no room for its order
            labels = _next_layer(tables, labels, visits, work)
            if not len(labels):
                break

    def route(self, customers: set[int]) -> Route:
        """The cheapest tour through those of these nodes that order on this day."""
        subset = sum(1 << bit for bit, node in enumerate(self.nodes) if node in customers)
        head, tail = self._sequences[subset].item()
        order = head + tail * math.factorial(HEAD_VISITS)
        left, backwards = [node for node in self.nodes if node in customers], []
        while left:
            rank, order = divmod(order, math.factorial(len(left) - 1))
            backwards.append(left.pop(rank))
        return tuple(reversed(backwards))


def _tables(day: Instance) -> Day:
    problem, subsets = compile_problem(day, fleet_cost=np.zeros(0)), 1 << day.customers
    service = problem.orders.service
    quickest = quickest_paths(service + problem.travel, problem.customers) - service
    return Day(
        problem=problem,
        quickest_home=quickest[:, 0].copy(),
        members=np.zeros(day.customers, np.uint32),
        spans=records(subsets, SPAN),
        travel=np.full(subsets, np.inf),
        sequences=records(subsets, SEQUENCE),
    )


def _at_the_depot(day: Day, label: np.dtype[Any]) -> Array:
    """No route gains by leaving later than a full shift before closing, so fewer paths differ."""
    labels, limits = records(1, label), day.problem.limits[0]
    last_start = max(limits.due - unpack(Duty, limits).max_duration, limits.ready)
    pack(labels[0], hours_of(limits)._replace(latest=last_start))
    return labels


def _next_layer(day: Day, shorter: Array, visits: int, work: Work) -> Array:
    layers = records(1, LAYER)
    layer, unit = layers[0], math.factorial(visits - 1)
    layer.subset = (1 << visits) - 1
    if visits <= HEAD_VISITS:
        layer.head_unit = unit
    else:
        layer.tail_unit = unit // math.factorial(HEAD_VISITS)
    longer = np.empty(1024, shorter.dtype)
    while layer.subset < len(day.travel):
        if layer.full:
            length = len(longer) + max(len(longer), len(shorter)) // 4 + 1024
            work.need_memory(
                shorter.nbytes + length * longer.itemsize if length < 2**32 else np.inf
            )
            longer.resize(length, refcheck=False)  # in place, as a copy would double the peak
            layer.full = False
        work.did(work.clock.call(extend, day, shorter, longer.view(np.recarray), layers, STEP))
    longer.resize(layer.labels, refcheck=False)
    return longer.view(np.recarray)
