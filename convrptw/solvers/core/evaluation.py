# TEMPORARY
from convrptw.solvers.core.violations import lateness_of, overload_of, violated  # noqa: F401
