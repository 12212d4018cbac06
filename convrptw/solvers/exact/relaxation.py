"""Lower bounds on a partition, from a dual value for each customer.

A subset's reduced cost is its travel less its customers' duals. A team travels at least the sum of
the duals, plus the least reduced cost of each of its drivers. That holds for any duals, so no proof
rests on the tolerances of the linear programme, which only makes the bound tight.
"""

from collections import Counter
from typing import NamedTuple

import highspy
import numpy as np

from convrptw.model.instance import Floats
from convrptw.solvers.exact.weeks import Weeks

COLUMNS_PER_ROUND = 60
SHORTFALL_COST = 100.0  # per unit of a row left unmet, in units of the longest week


class Duals(NamedTuple):
    values: Floats  # [customer]
    least_reduced_cost: dict[int, float]  # by kind of driver

    def bound(self, team: Counter[int]) -> float:
        drivers = sum(count * self.least_reduced_cost[kind] for kind, count in team.items())
        return float(self.values.sum()) + drivers


class Relaxation:
    """The partition as a linear programme, solved by column generation."""

    def __init__(self, weeks: Weeks) -> None:
        self._weeks, self._customers, self._kinds = weeks, len(weeks.nodes), range(len(weeks.days))
        free = Duals(np.zeros(self._customers), dict.fromkeys(self._kinds, np.inf))
        self.longest_week, self._known = 0.0, [free]
        for kind in self._kinds:
            for _, travel in weeks.reduced_costs(kind, free.values):
                free.least_reduced_cost[kind] = min(free.least_reduced_cost[kind], travel.min())
                self.longest_week = max(self.longest_week, float(travel.max()))
        self._unit = self.longest_week or 1.0
        self._columns: set[tuple[int, int]] = set()  # a kind and a subset
        self._lp = highspy.Highs()
        self._lp.silent()
        self._lp.setOptionValue("threads", 1)
        highspy.Highs.resetGlobalScheduler(True)  # or it refuses another number of threads
        for row in range(self._customers + len(self._kinds)):  # the last rows count the drivers
            self._lp.addRow(1, 1, 0, [], [])
            for sign in (1, -1):
                self._lp.addCol(SHORTFALL_COST, 0, np.inf, 1, [row], [sign])

    def duals(self, team: Counter[int], enough: float) -> Duals:
        """The duals of the best bound for this team, or the first whose bound is enough."""
        best = known = max(self._known, key=lambda duals: duals.bound(team))
        for kind in self._kinds:
            self._lp.changeRowBounds(self._customers + kind, team[kind], team[kind])
        while best.bound(team) < enough:
            self._lp.run()
            rows = self._unit * np.array(self._lp.getSolution().row_dual)
            if len(rows) <= self._customers or not np.isfinite(rows).all():
                break
            duals, gaining = Duals(rows[: self._customers], {}), set[tuple[int, int]]()
            for kind in team:
                subsets, costs = self._cheapest(kind, duals.values)
                duals.least_reduced_cost[kind] = float(costs.min())
                gains = costs < rows[self._customers + kind] - 1e-7 * self._unit
                gaining |= {(kind, subset) for subset in subsets[gains].tolist()}
            best = max(best, duals, key=lambda duals: duals.bound(team))
            if not (new := gaining - self._columns):
                break
            self._add(new)
        if best is not known:  # with the other kinds, they bound other teams as well
            for kind in set(self._kinds) - set(team):
                costs = self._cheapest(kind, best.values)[1]
                best.least_reduced_cost[kind] = float(costs.min(initial=np.inf))
            self._known.append(best)
        return best

    def _cheapest(self, kind: int, duals: Floats) -> tuple[np.ndarray, Floats]:
        subsets, costs, cutoff = np.zeros(0, np.intp), np.zeros(0), np.inf
        for block, block_costs in self._weeks.reduced_costs(kind, duals):
            cheap = block_costs < cutoff
            subsets = np.append(subsets, block[cheap])
            costs = np.append(costs, block_costs[cheap])
            if len(costs) > COLUMNS_PER_ROUND:
                kept = np.argpartition(costs, COLUMNS_PER_ROUND)[:COLUMNS_PER_ROUND]
                subsets, costs = subsets[kept], costs[kept]
                cutoff = costs.max()
        return subsets, costs

    def _add(self, columns: set[tuple[int, int]]) -> None:
        self._columns |= columns
        for kind, subset in sorted(columns):
            rows = [row for row in range(self._customers) if subset >> row & 1]
            rows.append(self._customers + kind)
            cost = self._weeks.travel[kind, subset] / self._unit
            self._lp.addCol(cost, 0, np.inf, len(rows), rows, np.ones(len(rows)))
