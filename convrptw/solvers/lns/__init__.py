"""The large neighbourhood search (LNS): ruin and recreate under annealing, for real sizes.

`strategy.py` is the outline. It decides which *stages* of annealing or fleet reduction to run.
`runner.py` runs each stage on all threads, and `workspace.py` holds one thread's arrays. The kernel
in `stage.py` makes the iterations, and calls the operators. Calls go only in that direction.
"""

from convrptw.solvers.lns.solver import LargeNeighbourhoodSearch

__all__ = ["LargeNeighbourhoodSearch"]
