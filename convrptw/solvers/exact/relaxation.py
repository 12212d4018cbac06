"""Lower bounds on the cost of a team, which guide the search in `partition.py`.

Give each customer a *price*. The *reduced cost* of a subset is its week's cost less the
prices of its customers. A partition serves each customer once, so it costs the sum of all prices
plus the reduced costs of its subsets. With the least reduced cost for each driver instead, that is
a lower bound. This is the Lagrangian bound of the set-partitioning problem.

The best prices are the dual values of that problem's linear relaxation. It has a column for every
subset, so it is solved by column generation: each round adds the subsets with the lowest reduced
costs. The bound holds for any prices, so no proof rests on the linear programme's tolerances.

A *team* lists each of its drivers' kind. A *period* is the days on which each customer keeps one
driver, and a *week* is one driver's tours in it. A subset is a bit mask of customers.
"""

from math import inf
from operator import methodcaller
from typing import NamedTuple

import highspy
import numpy as np

from convrptw.model.instance import Floats
from convrptw.solvers.compiling import Array
from convrptw.solvers.exact.weeks import WeekTable

COLUMNS_PER_ROUND = 60  # for each kind of driver
SHORTFALL_COST = 100.0  # for each unit by which a row is missed, in units of the dearest week
LEAST_GAIN = 1e-7  # in the same units, for a new column to be worth adding

Team = tuple[int, ...]  # each driver's kind, in rising order


class Duals(NamedTuple):
    """Prices of the customers, with what it takes to bound any team by them."""

    prices: Floats  # by the customer's bit in a subset
    least_reduced_cost: dict[int, float]  # by kind of driver

    def bound(self, team: Team) -> float:
        """Return a lower bound on the cost of this team, if all its drivers work."""
        return self.prices.sum() + sum(self.least_reduced_cost[kind] for kind in team)


class Relaxation:
    """The linear programme of one period. It keeps its columns and prices from team to team.

    It has a row for each customer, who must be served once, and then a row for each kind of driver,
    which counts that kind's subsets. Its costs are in units of `highest_cost`, which is that of
    the dearest feasible week.
    """

    def __init__(self, weeks: WeekTable) -> None:
        self._weeks = weeks
        self._customers = len(weeks.nodes)
        self._kinds = range(len(weeks.tours))
        no_prices = np.zeros(self._customers)
        least = dict.fromkeys(self._kinds, inf)
        self.highest_cost = 0.0
        for kind in self._kinds:
            for _, cost in weeks.reduced_costs(kind, no_prices):
                least[kind] = min(least[kind], cost.min())
                self.highest_cost = max(self.highest_cost, cost.max())
        self._known_duals = [Duals(no_prices, least)]
        self._unit = self.highest_cost or 1.0
        self._columns: set[tuple[int, int]] = set()  # each is a kind and a subset
        self._lp = lp = highspy.Highs()
        lp.silent()
        lp.setOptionValue("threads", 1)
        # Without a reset, HiGHS refuses a number of threads that differs from its last run's.
        lp.resetGlobalScheduler(True)
        for row in range(self._customers + len(self._kinds)):
            lp.addRow(1, 1, 0, [], [])
            for sign in (1, -1):  # these two columns keep the programme feasible without subsets
                lp.addCol(SHORTFALL_COST, 0, inf, 1, [row], [sign])

    def duals(self, team: Team, enough: float) -> Duals:
        """Return the prices with the best bound for this team, or the first whose bound is
        `enough`.
        """
        bound = methodcaller("bound", team)
        best = known = max(self._known_duals, key=bound)
        for kind in self._kinds:
            drivers = team.count(kind)
            self._lp.changeRowBounds(self._customers + kind, drivers, drivers)
        while bound(best) < enough:
            self._lp.run()
            row_duals = self._unit * np.array(self._lp.getSolution().row_dual)
            prices, kind_duals = np.split(row_duals, [self._customers])
            if not len(kind_duals) or not np.isfinite(row_duals).all():
                break  # HiGHS has failed, which only leaves the bound weaker
            least = {}
            gaining = set[tuple[int, int]]()
            for kind in set(team):
                subsets, costs = self._cheapest(kind, prices)
                least[kind] = costs.min()
                gains = costs < kind_duals[kind] - LEAST_GAIN * self._unit
                gaining |= {(kind, subset) for subset in subsets[gains].tolist()}
            best = max(best, Duals(prices, least), key=bound)
            # The programme is solved once every subset that would gain is a column already.
            if gaining <= self._columns:
                break
            for kind, subset in sorted(gaining - self._columns):
                self._add_column(kind, subset)
        if best is not known:  # with the other kinds' least costs, it bounds other teams as well
            for kind in set(self._kinds) - set(team):
                _, costs = self._cheapest(kind, best.prices)
                best.least_reduced_cost[kind] = costs.min(initial=inf)
            self._known_duals.append(best)
        return best

    def _cheapest(self, kind: int, prices: Floats) -> tuple[Array, Floats]:
        """Return the subsets with the lowest reduced costs for this kind, and those costs."""
        subsets = np.zeros(0, np.intp)
        costs = np.zeros(0)
        cutoff = inf
        for block, block_costs in self._weeks.reduced_costs(kind, prices):
            cheap = block_costs < cutoff
            subsets = np.concatenate([subsets, block[cheap]])
            costs = np.concatenate([costs, block_costs[cheap]])
            if len(costs) > COLUMNS_PER_ROUND:
                kept = np.argpartition(costs, COLUMNS_PER_ROUND)[:COLUMNS_PER_ROUND]
                subsets = subsets[kept]
                costs = costs[kept]
                cutoff = costs.max()
        return subsets, costs

    def _add_column(self, kind: int, subset: int) -> None:
        self._columns.add((kind, subset))
        rows = [row for row in range(self._customers) if (subset >> row) & 1]
        rows.append(self._customers + kind)
        cost = self._weeks.cost[kind, subset] / self._unit
        self._lp.addCol(cost, 0, inf, len(rows), rows, np.ones(len(rows)))
