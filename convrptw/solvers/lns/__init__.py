"""Ruin and recreate under annealing, for instances of real size. `strategy.py` is the outline."""

from convrptw.solvers.lns.solver import LargeNeighbourhoodSearch

__all__ = ["LargeNeighbourhoodSearch"]
