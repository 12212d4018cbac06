"""A tabu search under way, as the object that `slicing/` advances by one slice at a time.

With a `pool_share`, it takes turns with the ejection pool, a second kernel that tries to serve the
best plan's customers with one driver less. The pool gets that share of each round's effort.
"""

import math

from convrptw.model.solution import Solution
from convrptw.solvers.core.plan import to_solution
from convrptw.solvers.core.problem import Problem
from convrptw.solvers.slicing.journal import usage_metrics
from convrptw.solvers.tabu.ejection_pool import Pool, empty_drivers, has_work
from convrptw.solvers.tabu.search import tabu_search
from convrptw.solvers.tabu.state import OPERATORS, State

# The effort per customer of one round, which is a turn of the tabu search and a turn of the pool.
# At 100 customers, a round takes about a tenth of a second.
ROUND_PER_CUSTOMER = 200_000


class TabuRun:
    """The tabu search alone. `advance` runs it until a limit in the journal makes it pause."""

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
        # `effort` is what has been spent so far, and a kernel pauses once that reaches
        # `effort_stop`. The caller has set that for this slice, and the turn may end sooner.
        journal.effort_stop = min(journal.effort_stop, self.turn_end)
        if self.pooling:
            empty_drivers(*arguments)
        else:
            super().advance()
