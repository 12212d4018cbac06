"""The mixed-integer programme of Bianchi and Lespay (2025), with the rules of the wider model.

`solver.py` has the outline of a run, and `formulation.py` that of the model. The model is built
from the instance and uses nothing of the route core, so that it can check the searches.
"""

from convrptw.solvers.milp.solver import MilpSolver

__all__ = ["MilpSolver"]
