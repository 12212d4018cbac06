"""Travel times from coordinates."""

import math
from collections.abc import Callable

import numpy as np

from convrptw.errors import InputError
from convrptw.model.instance import Floats

_ROUND: dict[str, Callable[[Floats], Floats]] = {
    "nearest": lambda distance: np.floor(distance + 0.5),  # np.round would send 2.5 to 2
    "none": lambda distance: distance,
    "dimacs": lambda distance: np.floor(distance * 10) / 10,
}
ROUNDINGS = tuple(_ROUND)


def euclidean_times(coordinates: Floats, rounding: str) -> Floats:
    """Straight-line distances between all nodes, rounded by one of `ROUNDINGS`."""
    if rounding not in ROUNDINGS:
        raise InputError(f"rounding must be one of {', '.join(ROUNDINGS)}, not {rounding!r}")
    points = np.asarray(coordinates, dtype=np.float64)
    below_diagonal = np.zeros((len(points), len(points)))
    for node in range(1, len(points)):
        dx, dy = (points[:node] - points[node]).T.tolist()
        # np.hypot's last bit depends on the platform, and at an exact tenth it decides the floor.
        below_diagonal[node, :node] = list(map(math.hypot, dx, dy))
    return _ROUND[rounding](below_diagonal + below_diagonal.T)
