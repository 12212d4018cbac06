"""The MILP of Bianchi and Lespay (2025). `formulation.py` states it."""

from convrptw.solvers.milp.solver import MilpSolver

__all__ = ["MilpSolver"]
