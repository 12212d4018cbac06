"""The cheapest way to divide customers among a given team of drivers."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from convrptw.solvers.compiling import records
from convrptw.solvers.exact.branching import CONTROL, LEVEL, VISITED, Tree, descend
from convrptw.solvers.exact.relaxation import Duals, Relaxation
from convrptw.solvers.exact.weeks import Weeks
from convrptw.solvers.exact.work import STEP, Work
from convrptw.solvers.slicing.journal import EPSILON

FIRST_ALLOWANCE = 1 / 512  # of the longest week; it doubles until the search is complete
BYTES_PER_CANDIDATE = 80  # while they are being sorted
BYTES_PER_TEAM = 400

Team = tuple[int, ...]  # each driver's kind, in rising order


class Split(NamedTuple):
    travel: float = math.inf
    shares: tuple[tuple[int, int], ...] = ()  # a driver's kind, and its subset


def teams(available: list[int], size: int, first_kind: int = 0) -> Iterator[Team]:
    """Each way to choose so many drivers, given how many there are of each kind."""
    if not size:
        yield ()
    for kind in range(first_kind, len(available)):
        for count in range(min(available[kind], size), 0, -1):
            for others in teams(available, size - count, kind + 1):
                yield (kind,) * count + others


class Partition:
    """The best partition found so far for a team, and the search for better ones."""

    def __init__(self, weeks: Weeks, work: Work) -> None:
        self.weeks, self._work = weeks, work
        self.best = Split()
        self._team: Team = ()
        self._tried: dict[Team, Split] = {}

    def take_team(self, team: Team) -> None:
        """Having tried every smaller team, begin with the best that leaves one of these idle."""
        if self.best.shares:
            self._tried[self._team] = self.best
            self._work.need_memory(len(self._tried) * BYTES_PER_TEAM)
        parts = (team[:idle] + team[idle + 1 :] for idle in range(len(team)))
        self._team, self.best = team, min(self._tried.get(part, Split()) for part in parts)

    def improve(self, to_beat: float) -> Iterator[None]:
        """Try the partitions that use the whole team. Yields after each improvement."""
        team, to_beat = self._team, min(to_beat, self.best.travel) - EPSILON
        if len(team) > len(self.weeks.nodes) or to_beat <= 0:
            return
        if len(team) > 2:
            yield from self._branch(Counter(team), to_beat)
            return
        subsets = [self.weeks.everyone] if len(team) == 1 else self.weeks.best_pair(*team)
        if (split := self._split(team, subsets)).travel < to_beat:
            self.best = split
            yield

    def _branch(self, team: Counter[int], to_beat: float) -> Iterator[None]:
        longest = self._relaxation.longest_week
        to_beat = min(to_beat, team.total() * longest + 1)  # finite, so that a bound can exceed it
        duals = self._relaxation.duals(team, enough=to_beat)
        bound, allowance = duals.bound(team), 0.0
        while bound + allowance < to_beat:
            allowance = 2 * allowance or FIRST_ALLOWANCE * (longest or 1)
            tree = self._tree(duals, min(allowance, to_beat - bound))
            control = tree.control[0]
            while control.depth >= 0:
                control.to_beat, control.allowance = to_beat, min(allowance, to_beat - bound)
                done = self._work.clock.call(descend, tree, STEP)
                if control.found:
                    control.found, self.best = False, self._chosen_in(tree)
                    to_beat = self.best.travel - EPSILON
                    yield
                self._work.did(done)

    def _tree(self, duals: Duals, allowance: float) -> Tree:
        team, blocks, count = self._team, [], 0
        for kind in dict.fromkeys(team):
            for subsets, costs in self.weeks.reduced_costs(kind, duals.values):
                excess = costs - duals.least_reduced_cost[kind]
                within = np.flatnonzero(excess <= allowance)
                blocks.append((subsets[within], np.full(len(within), kind, "i4"), excess[within]))
                count += len(within)
                self._work.need_memory(count * BYTES_PER_CANDIDATE)
        subsets, kinds, excess = map(np.concatenate, zip(*blocks))
        first_customer = np.bitwise_count((subsets & -subsets) - 1)
        order = np.lexsort((excess, first_customer))
        starts = np.searchsorted(first_customer[order], np.arange(len(self.weeks.nodes) + 1))
        drivers = np.zeros(len(self.weeks.days), np.int64)
        np.add.at(drivers, list(team), 1 << np.arange(len(team)))
        levels = records(len(team) - 1, LEVEL)
        levels[0].left, levels[0].end = self.weeks.everyone, starts[1]
        levels[0].idle, levels[0].idle_kinds = drivers.sum(), sum(team)
        return Tree(
            travel=self.weeks.travel,
            drivers=drivers,
            subsets=subsets[order],
            kinds=kinds[order],
            excess=excess[order],
            starts=starts,
            levels=levels,
            visited=records(min(64 * count + 1, 1_048_573), VISITED),
            control=records(1, CONTROL),
        )

    def _chosen_in(self, tree: Tree) -> Split:
        chosen = tree.levels.position - 1
        kinds, subsets = tree.kinds[chosen].tolist(), tree.subsets[chosen].tolist()
        last_kind, rest = sum(self._team) - sum(kinds), self.weeks.everyone - sum(subsets)
        return self._split([*kinds, last_kind], [*subsets, rest])

    def _split(self, kinds: Sequence[int], subsets: Sequence[int]) -> Split:
        shares = tuple((kind, subset) for kind, subset in zip(kinds, subsets) if subset)
        return Split(float(self.weeks.travel[kinds, subsets].sum()), shares)

    @cached_property
    def _relaxation(self) -> Relaxation:
        return Relaxation(self.weeks)
