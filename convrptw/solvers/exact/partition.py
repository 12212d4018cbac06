"""Stage 3 of the exact solver: the cheapest way to divide a period's customers among a team.

A *team* is a number of drivers of each kind. A *partition* gives each of them a subset of the
customers, whose cost is in the table of `weeks.py`. For one or two drivers, a scan of that
table finds the best. For more, `relaxation.py` gives a lower bound, and `branching.py` searches
the partitions that cost at most an *allowance* more than that bound. The allowance starts small,
which keeps the search small, and doubles until it covers every partition that could beat the best.

A *period* is the days on which each customer keeps one driver, and a *week* is one driver's tours
in it. A subset is a bit mask of customers.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import combinations
from math import inf
from typing import NamedTuple

from convrptw.solvers.exact.branching import descend, search_tree
from convrptw.solvers.exact.relaxation import Relaxation, Team
from convrptw.solvers.exact.weeks import WeekTable
from convrptw.solvers.exact.work import WORK_PER_ITERATION
from convrptw.solvers.slicing.journal import EPSILON

FIRST_ALLOWANCE = 1 / 512  # as a share of the highest cost of any week
BYTES_PER_TEAM = 400  # to remember its best partition


class Partition(NamedTuple):
    """Who serves whom in one period. The default stands for none found."""

    cost: float = inf
    shares: tuple[tuple[int, int], ...] = ()  # for each working driver, its kind and its subset


def teams(available: list[int], size: int, first_kind: int = 0) -> Iterator[Team]:
    """Yield each team of this size, given how many drivers of each kind are available."""
    if not size:
        yield ()
    for kind in range(first_kind, len(available)):
        for count in range(min(available[kind], size), 0, -1):
            for others in teams(available, size - count, kind + 1):
                yield (kind,) * count + others


class PartitionSearch:
    """Searches one period, for one team after another. `best` is for the current team."""

    def __init__(self, weeks: WeekTable) -> None:
        self.weeks = weeks
        self.best = Partition()
        self._team: Team = ()
        self._best_by_team: dict[Team, Partition] = {}

    def take_team(self, team: Team) -> None:
        """Turn to this team, beginning with the best partition that leaves one of its drivers idle.

        Every smaller team must have been searched before.
        """
        if self.best.shares:
            self._best_by_team[self._team] = self.best
            self.weeks.proof.require_memory(len(self._best_by_team) * BYTES_PER_TEAM)
        smaller_teams = combinations(team, len(team) - 1)
        self.best = min(self._best_by_team.get(smaller, Partition()) for smaller in smaller_teams)
        self._team = team

    def improve(self, cost_to_beat: float) -> Iterator[None]:
        """Search the partitions that use the whole team, and yield whenever `best` has improved."""
        team = self._team
        to_beat = min(cost_to_beat, self.best.cost) - EPSILON
        if len(team) > len(self.weeks.nodes) or to_beat <= 0:
            return
        if len(team) > 2:
            yield from self._branch_and_bound(to_beat)
            return
        subsets = [self.weeks.everyone] if len(team) == 1 else self.weeks.best_pair(*team)
        if (partition := self._partition(team, subsets)).cost < to_beat:
            self.best = partition
            yield

    def _branch_and_bound(self, to_beat: float) -> Iterator[None]:
        team = self._team
        proof = self.weeks.proof
        highest = self._relaxation.highest_cost
        to_beat = min(to_beat, len(team) * highest + 1)  # finite, so that a bound can exceed it
        duals = self._relaxation.duals(team, enough=to_beat)
        bound = duals.bound(team)
        allowance = 0.0
        while bound + allowance < to_beat:
            # The allowance is 0 only in the first round, which takes the value after `or`.
            allowance = 2 * allowance or FIRST_ALLOWANCE * (highest or 1)
            tree = search_tree(self.weeks, team, duals, min(allowance, to_beat - bound))
            control = tree.control
            # `descend` pauses after some work or with a better partition, and ends at depth -1.
            while control.depth >= 0:
                control.to_beat = to_beat
                control.allowance = min(allowance, to_beat - bound)
                work = proof.clock.call(descend, tree, WORK_PER_ITERATION)
                if control.found:
                    control.found = False
                    # Each level has chosen one driver's subset, and its `position` is just past
                    # that one.
                    chosen = tree.levels.position - 1
                    kinds = tree.kinds[chosen].tolist()
                    subsets = tree.subsets[chosen].tolist()
                    # The last driver has the kind and the customers that are left over.
                    kinds.append(sum(team) - sum(kinds))
                    subsets.append(self.weeks.everyone - sum(subsets))
                    self.best = self._partition(kinds, subsets)
                    to_beat = self.best.cost - EPSILON
                    yield
                proof.count_work(work)

    def _partition(self, kinds: Sequence[int], subsets: Sequence[int]) -> Partition:
        shares = tuple((kind, subset) for kind, subset in zip(kinds, subsets) if subset)
        return Partition(float(self.weeks.cost[kinds, subsets].sum()), shares)

    @cached_property
    def _relaxation(self) -> Relaxation:
        return Relaxation(self.weeks)
