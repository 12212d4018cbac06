"""Lower bounds on a partition, from a price for each customer.

With m the least margin (travel less prices) of any subset, k drivers travel at least
sum(prices) + k * m. That holds for any prices, so no proof rests on the tolerances of the linear
programme, whose duals only make the bound tight.
"""

from dataclasses import dataclass

import highspy
import numpy as np

from convrptw.model.instance import Floats
from convrptw.solvers.exact.weeks import Weeks

COLUMNS_PER_ROUND = 60
SHORTFALL_COST = 100.0  # per unit of a row left unmet, in units of the longest week


@dataclass(frozen=True)
class Prices:
    values: Floats  # [customer]
    least_margin: float

    def bound(self, drivers: int) -> float:
        return float(self.values.sum()) + drivers * self.least_margin


class Relaxation:
    """The partition as a linear programme, solved by column generation."""

    def __init__(self, weeks: Weeks) -> None:
        self._weeks, self._customers = weeks, len(weeks.nodes)
        free = np.zeros(self._customers)
        extremes = [(travel.min(), travel.max()) for _, travel in weeks.margins(free)]
        self.longest_week = float(max((most for _, most in extremes), default=0))
        self._known = [Prices(free, min((least for least, _ in extremes), default=np.inf))]
        self._unit = self.longest_week or 1.0
        self._columns: set[int] = set()
        self._lp = highspy.Highs()
        self._lp.silent()
        self._lp.setOptionValue("threads", 1)
        highspy.Highs.resetGlobalScheduler(True)  # or it refuses another number of threads
        for row in range(self._customers + 1):  # the last row counts the drivers
            self._lp.addRow(1, 1, 0, [], [])
            for sign in (1, -1):
                self._lp.addCol(SHORTFALL_COST, 0, np.inf, 1, [row], [sign])

    def prices(self, drivers: int, enough: float) -> Prices:
        """The prices of the best bound for this fleet, or the first whose bound is enough."""
        best = max(self._known, key=lambda prices: prices.bound(drivers))
        self._lp.changeRowBounds(self._customers, drivers, drivers)
        while best.bound(drivers) < enough:
            self._lp.run()
            duals = self._unit * np.array(self._lp.getSolution().row_dual)
            if len(duals) <= self._customers or not np.isfinite(duals).all():
                break
            subsets, margins = self._cheapest(duals[:-1])
            prices = Prices(duals[:-1], float(margins.min()))
            best = max(best, prices, key=lambda prices: prices.bound(drivers))
            gaining = subsets[margins < duals[-1] - 1e-7 * self._unit]
            if not (new := set(gaining.tolist()) - self._columns):
                break
            self._add(new)
        self._known.append(best)
        return best

    def _cheapest(self, prices: Floats) -> tuple[np.ndarray, Floats]:
        subsets, margins, cutoff = np.zeros(0, np.intp), np.zeros(0), np.inf
        for block, block_margins in self._weeks.margins(prices):
            cheap = block_margins < cutoff
            subsets = np.append(subsets, block[cheap])
            margins = np.append(margins, block_margins[cheap])
            if len(margins) > COLUMNS_PER_ROUND:
                kept = np.argpartition(margins, COLUMNS_PER_ROUND)[:COLUMNS_PER_ROUND]
                subsets, margins = subsets[kept], margins[kept]
                cutoff = margins.max()
        return subsets, margins

    def _add(self, subsets: set[int]) -> None:
        self._columns |= subsets
        for subset in sorted(subsets):
            rows = [row for row in range(self._customers) if subset >> row & 1] + [self._customers]
            cost = self._weeks.travel[subset] / self._unit
            self._lp.addCol(cost, 0, np.inf, len(rows), rows, np.ones(len(rows)))
