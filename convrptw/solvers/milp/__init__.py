"""The MILP of Bianchi and Lespay (2025), in `formulation.py`, with the rules of the wider model."""

from convrptw.solvers.milp.solver import MilpSolver

__all__ = ["MilpSolver"]
