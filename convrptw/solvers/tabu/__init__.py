"""The tabu search of Bianchi and Lespay (2025). `search.py` has its main loop."""

from convrptw.solvers.tabu.solver import TabuSearch

__all__ = ["TabuSearch"]
