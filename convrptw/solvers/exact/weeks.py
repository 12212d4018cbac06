"""Stage 2 of the exact solver: what a driver costs in a period, for every subset of customers.

A *week* is all tours of one driver in one period; in the baseline, that is a single day. Its cost
is the sum of the cheapest tours, from `day_tours.py`, of the customers who order on each day.

The tables are large, so they are read in *blocks* that stay in the processor's cache. The high bits
of a subset are the number of its block, and the low bits are its offset there.

A *period* is the days on which each customer keeps one driver. The amounts given to `count_work`
are rough measures of each step's time, and the call raises `Stopped` at a limit.
"""

from collections.abc import Iterator
from functools import cached_property
from math import inf

import numpy as np

from convrptw.model.instance import Floats
from convrptw.solvers.compiling import Array
from convrptw.solvers.exact.day_tours import TourTable
from convrptw.solvers.exact.work import MeteredProof

BLOCK_BITS = 16
BLOCK_SIZE = 1 << BLOCK_BITS
BYTES_PER_WEEK = 8 + 2  # its cost, and its offset in `_feasible_offsets`


class WeekTable:
    """The weeks of one period. Bit i of a subset stands for the customer `nodes[i]`.

    Attributes:
        nodes: The customers who order in the period.
        everyone: The subset of all of them.
        tours: By kind of driver, the table of each day of the period.
        cost: By kind of driver and subset, the week's cost, or infinity if such a driver
            cannot serve the subset. `fill` computes it, once the tours are filled.
        proof: Where the work is counted.
    """

    def __init__(self, nodes: list[int], tours: list[list[TourTable]], proof: MeteredProof) -> None:
        self.nodes = nodes
        self.tours = tours
        self.proof = proof
        self.everyone = (1 << len(nodes)) - 1

    def fill(self) -> None:
        if [[day.nodes for day in days] for days in self.tours] == [[self.nodes]]:
            self.cost: Floats = self.tours[0][0].cost[None]  # one day's table needs no copy
            return
        self.cost = np.zeros((len(self.tours), self.everyone + 1))
        for cost, days in zip(self.cost, self.tours):
            for day in days:
                # This is each customer's bit in the day's table, or 0 if it is not in that table.
                # Their sum over a subset of the period is the index of that subset's tour on this
                # day.
                bits = [1 << day.nodes.index(n) if n in day.nodes else 0 for n in self.nodes]
                by_offset, by_block = _subset_sums(np.array(bits))
                for block, first in zip(_blocks(cost), by_block):
                    block += day.cost[first:][by_offset]
                    self.proof.count_work(len(block) // 2)
            for bit, node in enumerate(self.nodes):
                if not any(node in day.nodes for day in days):  # such a driver may not serve it
                    cost.reshape(-1, 2, 1 << bit)[:, 1] = inf  # the subsets with that bit
                    self.proof.count_work(len(cost) // 4)

    def best_pair(self, kind: int, other_kind: int) -> tuple[int, int]:
        """Return the subsets of two drivers of these kinds that serve everyone most cheaply."""
        # The complement of a subset s is `everyone - s`, so the reversed table lists the
        # complements.
        of_complement = self.cost[other_kind, ::-1]
        # Two drivers of one kind can swap their subsets, so half of the table then has all splits.
        end = len(of_complement) // (2 if kind == other_kind else 1)
        least, best = inf, 0
        for first in range(0, end, BLOCK_SIZE):
            block = slice(first, first + BLOCK_SIZE)
            cost = self.cost[kind, block] + of_complement[block]
            if cost.min() < least:
                least = cost.min()
                best = first + int(cost.argmin())
            self.proof.count_work(len(cost))
        return best, self.everyone ^ best

    def reduced_costs(self, kind: int, prices: Floats) -> Iterator[tuple[Array, Floats]]:
        """Yield, in blocks, the subsets that such a driver can serve, with their reduced costs.

        A reduced cost is the week's cost less the prices of its customers.
        """
        by_offset, by_block = _subset_sums(prices)
        for block, offsets in enumerate(self._feasible_offsets[kind]):
            if len(offsets):
                subsets = offsets.astype(np.intp)
                price = by_offset[subsets] + by_block[block]
                subsets += block * BLOCK_SIZE
                yield subsets, self.cost[kind][subsets] - price
                self.proof.count_work(len(subsets) + 1000)

    @cached_property
    def _feasible_offsets(self) -> list[list[Array]]:
        """By kind and block, the offsets of the subsets with a feasible week, but the empty one."""
        return [list(self._offsets_by_block(cost)) for cost in self.cost]

    def _offsets_by_block(self, cost: Floats) -> Iterator[Array]:
        for number, block in enumerate(_blocks(cost)):
            # The first entry of block 0 is the empty subset, which is skipped.
            yield np.flatnonzero(block < inf)[0 if number else 1 :].astype(np.uint16)
            self.proof.count_work(len(block) // 4)


def _blocks(table: Floats) -> Floats:
    return table.reshape(-1, min(len(table), BLOCK_SIZE))


def _subset_sums(values: Array) -> Iterator[Array]:
    """Yield two tables of sums of the customers' values: one by offset, and one by block.

    The sum over any subset is the entry for its offset plus the entry for its block.
    """
    for part in values[:BLOCK_BITS], values[BLOCK_BITS:]:
        sums = np.zeros(1, values.dtype)
        for value in part:
            sums = np.concatenate([sums, sums + value])
        yield sums
