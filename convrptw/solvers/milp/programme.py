"""A mixed-integer programme that knows nothing of routing, and the interface of the back ends.

A *back end* is the library that solves the programme: see `highs.py` and `gurobi.py`. Each of those
modules has a function `solve(programme, request, listener)`, which returns a `BackendAnswer`.
"""

from collections.abc import Callable, Sequence
from math import inf
from typing import Any, NamedTuple, Protocol

import highspy

from convrptw.errors import SolverError

# A back end stops when its bound is this close to its best objective. Vehicles cost so much that
# the usual relative gap of 1e-4 would hide ten units of travel for each.
ABSOLUTE_GAP = 1e-6

# A variable of highspy's, or a sum of them with coefficients. Comparing one gives a constraint
# and not a truth value, so `==`, `in` and `if` cannot test it. Numbers must be `float` or `int`.
Linear = Any
total: Callable[..., Linear] = highspy.Highs.qsum


class Programme(highspy.Highs):
    """A programme to minimise, written in highspy's notation. It is only stored here, not solved.

    `addBinary`, `addVariable` and `setObjective` are inherited. Each back end solves a copy.
    """

    def __init__(self) -> None:
        super().__init__()
        self.silent()
        self.setOptionValue("large_matrix_value", inf)  # each back end has its own limit

    @property
    def size_label(self) -> str:
        return f"{self.numVariables:,} variables and {self.numConstrs:,} constraints"

    def require(self, family: str, constraint: Linear) -> None:
        """Add a constraint in which no variable occurs twice. An export names it by its family."""
        # `addConstr` would take several times as long, and fail on a coefficient that is nearly 0.
        row = self.numConstrs
        (lower, upper) = constraint.bounds
        variables = constraint.idxs
        require_accepted(self.addRow(lower, upper, len(variables), variables, constraint.vals))
        self.passRowName(row, f"{family}_{row}")


def require_accepted(status: highspy.HighsStatus) -> None:
    """Raise `SolverError` if HiGHS has answered a constraint or a whole model with an error."""
    if status == highspy.HighsStatus.kError:
        raise SolverError("HiGHS refused the model: a time or a demand is too large")


class BackendRequest(NamedTuple):
    """The start, the limits and the settings of one call of a back end."""

    start: dict[int, float]  # by index, the integer variables of a known solution; may be empty
    seconds: float
    nodes: int  # of the branch-and-bound tree
    threads: int
    seed: int


class BackendAnswer(NamedTuple):
    """How one call of a back end ended."""

    stopped_by: str  # "finished", "interrupt" or the limit that it met, such as "time"
    values: Sequence[float] | None = None  # by index, the variables of the best solution
    bound: float = -inf  # no solution has a lower objective
    nodes: int = 0
    licence: str | None = None  # terms of use that the user must know of


class BackendListener(Protocol):
    """What a back end calls while it works."""

    def found(self, values: Sequence[float]) -> None:
        """Take the variables of a new solution."""

    def wants_stop(self, bound: float, nodes: int) -> bool:
        """Take the back end's progress, and say whether it should stop."""
