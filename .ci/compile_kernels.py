"""Fills the cache with the main kernels of the solvers that the arguments name.

Otherwise two tests that need a kernel at the same time would both compile it.
"""

import gc
import sys

import convrptw

# With these parameters, a solver uses each of its searches and soon stops.
PARAMETERS = {"lns": {"iterations": 20}, "ts": {"iterations": 20, "pool_share": 0.5}, "exact": {}}

gc.set_threshold(100_000)  # Numba makes many objects, and collections would slow it down.
for solver in sys.argv[1:]:
    # A roster selects the wide variant of the kernels, and a cost on time the full one.
    for rules, time_cost in (({}, 0), ({"drivers": 10}, 0), ({}, 1)):
        instance = convrptw.generate("R101", **rules)
        convrptw.solve(instance, solver, time_cost=time_cost, **PARAMETERS[solver])
