"""What a driver travels over several days, for every subset of customers that it could serve."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from convrptw.model.instance import Floats
from convrptw.solvers.compiling import Array
from convrptw.solvers.exact.day_tours import Tours
from convrptw.solvers.exact.work import Work

BLOCK_BITS = 16  # tables are read in blocks that stay in the processor's cache
BYTES_PER_SUBSET = 8 + 2


class Weeks:
    """Bit i of a subset stands for `nodes[i]`. `days` and `travel` are by kind of driver."""

    def __init__(self, nodes: list[int], days: list[list[Tours]], work: Work) -> None:
        self.nodes, self.days, self._work = nodes, days, work
        self.everyone = (1 << len(nodes)) - 1
        if [[len(day.nodes) for day in week] for week in days] == [[len(nodes)]]:
            self.travel: Floats = days[0][0].travel[None]
        else:
            self.travel = np.zeros((len(days), self.everyone + 1))
            for travel, week in zip(self.travel, days):
                self._add_days(travel, week)

    def members(self, subset: int) -> set[int]:
        return {node for bit, node in enumerate(self.nodes) if subset >> bit & 1}

    def best_pair(self, one: int, other: int) -> tuple[int, int]:
        """The cheapest split between two kinds. A subset's complement mirrors it in the table."""
        least, best, mirrored = np.inf, 0, self.travel[other, ::-1]
        for first in range(0, len(mirrored) // (2 if one == other else 1), 1 << BLOCK_BITS):
            block = slice(first, first + (1 << BLOCK_BITS))
            travel = self.travel[one, block] + mirrored[block]
            if travel.min() < least:
                least, best = travel.min(), first + int(travel.argmin())
            self._work.did(len(travel))
        return best, self.everyone ^ best

    def reduced_costs(self, kind: int, duals: Floats) -> Iterator[tuple[Array, Floats]]:
        """In blocks, each subset that such a driver can serve, and its travel less its duals."""
        low, high = _subset_sums(duals[:BLOCK_BITS]), _subset_sums(duals[BLOCK_BITS:])
        for block, offsets in self._servable[kind]:
            subsets = offsets.astype(np.intp)
            discount = low[subsets] + high[block]
            subsets += block << BLOCK_BITS
            yield subsets, self.travel[kind][subsets] - discount
            self._work.did(len(subsets) + 1000)

    @cached_property
    def _servable(self) -> list[list[tuple[int, Array]]]:
        return [list(self._finite(travel)) for travel in self.travel]

    def _finite(self, table: Floats) -> Iterator[tuple[int, Array]]:
        for block, travel in enumerate(_in_blocks(table)):
            offsets = np.flatnonzero(travel < np.inf)[0 if block else 1 :]  # not the empty subset
            if len(offsets):
                yield block, offsets.astype(np.uint16)
            self._work.did(len(travel) // 4)

    def _add_days(self, travel: Floats, week: list[Tours]) -> None:
        for day in week:
            bits = np.array([1 << day.nodes.index(n) if n in day.nodes else 0 for n in self.nodes])
            low, high = _subset_sums(bits[:BLOCK_BITS]), _subset_sums(bits[BLOCK_BITS:])
            for block, first in zip(_in_blocks(travel), high):
                block += day.travel[first:][low]
                self._work.did(len(block) // 2)
        for bit, node in enumerate(self.nodes):
            if not any(node in day.nodes for day in week):  # this driver may not serve it
                travel.reshape(-1, 2, 1 << bit)[:, 1] = np.inf
                self._work.did(len(travel) // 4)


def _in_blocks(table: Floats) -> Floats:
    return table.reshape(-1, min(len(table), 1 << BLOCK_BITS))


def _subset_sums(values: Array) -> Array:
    sums = np.zeros(1, values.dtype)
    for value in values:
        sums = np.append(sums, sums + value)
    return sums
