"""Bounds that hold for every feasible plan. A further rule leaves them true, if less tight."""

import numpy as np

from convrptw.model.instance import Floats
from convrptw.solvers.compiling import Array


def quickest_paths(duration: Floats, by_way_of: Array) -> Floats:
    """Floyd and Warshall. Without the triangle inequality, a detour can beat the direct trip."""
    quickest = duration.copy()
    for node in by_way_of:
        np.minimum(quickest, quickest[:, node, None] + quickest[node], out=quickest)
    return quickest
