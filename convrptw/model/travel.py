"""Travel times from coordinates."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from convrptw.errors import InputError

Floats = NDArray[np.float64]

_ROUND: dict[str, Callable[[Floats], Floats]] = {
    "nearest": lambda distance: np.floor(distance + 0.5),  # np.round would send 2.5 to 2
    "none": lambda distance: distance,
    "dimacs": lambda distance: np.floor(distance * 10) / 10,
}
ROUNDINGS = tuple(_ROUND)
ROUNDING_WORDS = {
    "nearest": "rounded to whole numbers",
    "none": "not rounded",
    "dimacs": "cut to one decimal",
}
_EARTH_RADIUS_KM = 6371.0088


def rounded(times: Floats, rounding: str) -> Floats:
    if rounding not in ROUNDINGS:
        raise InputError(f"rounding must be one of {', '.join(ROUNDINGS)}, not {rounding!r}")
    return _ROUND[rounding](times)


def euclidean_times(coordinates: Floats, rounding: str) -> Floats:
    """Straight-line distances between all nodes, rounded by one of `ROUNDINGS`."""
    points = np.asarray(coordinates, dtype=np.float64)
    below_diagonal = np.zeros((len(points), len(points)))
    for node in range(1, len(points)):
        dx, dy = (points[:node] - points[node]).T.tolist()
        # np.hypot's last bit depends on the platform, and at an exact tenth it decides the floor.
        below_diagonal[node, :node] = list(map(math.hypot, dx, dy))
    return rounded(below_diagonal + below_diagonal.T, rounding)


def great_circle_km(latitude: Floats, longitude: Floats) -> Floats:
    """Distances between all nodes over a spherical Earth, by the haversine formula."""
    north, east = np.radians(latitude), np.radians(longitude)
    haversine = np.sin((east[:, None] - east) / 2) ** 2 * np.outer(np.cos(north), np.cos(north))
    haversine += np.sin((north[:, None] - north) / 2) ** 2
    return 2 * _EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.clip(haversine, 0, 1)))


def local_km(latitude: Floats, longitude: Floats) -> Floats:
    """Kilometres east and north of the first node: a flat map of a small area."""
    east = np.radians((longitude - longitude[0] + 180) % 360 - 180)
    north = np.radians(latitude - latitude[0])
    return _EARTH_RADIUS_KM * np.column_stack([east * np.cos(np.radians(latitude[0])), north])
