"""A tabu search under way, as the object that the slicer advances.

With a `pool_share`, it takes turns with the ejection pool, which tries to save a driver.
"""

import math

from convrptw.model.solution import Solution
from convrptw.solvers.core.plan import to_solution
from convrptw.solvers.core.problem import Problem
from convrptw.solvers.slicing.journal import usage_metrics
from convrptw.solvers.tabu.ejection_pool import Pool, empty_drivers, has_work
from convrptw.solvers.tabu.search import tabu_search
from convrptw.solvers.tabu.state import OPERATORS, State

ROUND_PER_CUSTOMER = 200_000  # the effort of a turn of each: a tenth of a second at 100 customers


class TabuRun:
    def __init__(self, problem: Problem, state: State) -> None:
        self.problem = problem
        self.state = state
        self.journal = state.journal

    def advance(self) -> None:
        tabu_search(self.problem, self.state)

    def best(self) -> Solution:
        return to_solution(self.state.best)

    def metrics(self) -> dict[str, float]:
        return usage_metrics(OPERATORS, self.journal)


class PooledRun(TabuRun):
    """The tabu search and the ejection pool in turns.

    A turn ends after an amount of effort, so a seed gives the same plan wherever the slices end.
    """

    def __init__(self, problem: Problem, state: State, pool: Pool, pool_share: float) -> None:
        super().__init__(problem, state)
        effort = ROUND_PER_CUSTOMER * len(problem.customers)
        self.pool = pool
        self.pool_turn = math.ceil(pool_share * effort)
        self.tabu_turn = self.turn_end = effort - self.pool_turn
        self.pooling = False

    def advance(self) -> None:
        journal = self.journal
        arguments = (self.problem, self.state, self.pool)
        if journal.effort >= self.turn_end or (self.pooling and not has_work(*arguments)):
            self.pooling = not self.pooling and has_work(*arguments)
            self.turn_end = journal.effort + (self.pool_turn if self.pooling else self.tabu_turn)
        journal.effort_stop = min(journal.effort_stop, self.turn_end)
        if self.pooling:
            empty_drivers(*arguments)
        else:
            super().advance()
