"""Proven optima by dynamic programming over subsets of customers. `solver.py` has the outline."""

from convrptw.solvers.exact.solver import ExactSolver

__all__ = ["ExactSolver"]
