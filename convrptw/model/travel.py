"""Travel times from positions: x and y in a plane, or latitude and longitude."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from convrptw.errors import InputError

Floats = NDArray[np.float64]

_ROUND = {
    "nearest": lambda distance: np.floor(distance + 0.5),  # np.round would send 2.5 to 2
    "none": lambda distance: distance,
    # The DIMACS challenge on vehicle routing cuts distances to one decimal.
    "dimacs": lambda distance: np.floor(distance * 10) / 10,
}
ROUNDINGS = tuple(_ROUND)
ROUNDING_WORDS = {
    "nearest": "rounded to whole numbers",
    "none": "not rounded",
    "dimacs": "cut to one decimal",
}
_EARTH_RADIUS_KM = 6371.0088
_ROWS_AT_ONCE = 32


def row_blocks(count: int) -> Iterator[slice]:
    """Slices of a matrix's rows. Working on a few at a time saves memory and is faster."""
    return (slice(row, min(row + _ROWS_AT_ONCE, count)) for row in range(0, count, _ROWS_AT_ONCE))


def rounded(times: Floats, rounding: str) -> Floats:
    if rounding not in ROUNDINGS:
        raise InputError(f"rounding must be one of {', '.join(ROUNDINGS)}, not {rounding!r}")
    return _ROUND[rounding](times)


class Beeline(NamedTuple):
    """Travel as the crow flies."""

    speed: float  # km/h
    rounding: str
    km_per_unit: float | None = None  # of x and y; None where the points are degrees

    def km(self, origins: Floats, destinations: Floats) -> Floats:
        if self.km_per_unit is None:
            return great_circle_km(origins, destinations)
        return _straight_line(origins, destinations) * self.km_per_unit

    def minutes(self, points: Floats) -> Floats:
        """The matrix of travel times between all the points."""
        return _between_all(
            points, lambda *ends: rounded(self.km(*ends) * 60 / self.speed, self.rounding)
        )


def euclidean_times(coordinates: Floats, rounding: str) -> Floats:
    """Straight-line distances between all nodes, rounded by one of `ROUNDINGS`."""
    points = np.asarray(coordinates, float)
    return _between_all(points, lambda *ends: rounded(_straight_line(*ends), rounding))


def _between_all(points: Floats, apart: Callable[[Floats, Floats], Floats]) -> Floats:
    """The symmetric matrix of a distance function, of which only one half is computed."""
    matrix = np.empty((len(points), len(points)))
    for rows in row_blocks(len(points)):
        matrix[rows, : rows.stop] = block = apart(points[rows, None], points[: rows.stop])
        matrix[: rows.stop, rows] = block.T
    return matrix


def _straight_line(origins: Floats, destinations: Floats) -> Floats:
    dx, dy = (origins[..., axis] - destinations[..., axis] for axis in (0, 1))
    # np.hypot's last bit depends on the platform, and at an exact tenth it decides the floor.
    lengths = map(math.hypot, dx.ravel().data, dy.ravel().data)
    return np.fromiter(lengths, float, dx.size).reshape(dx.shape)


def great_circle_km(origins: Floats, destinations: Floats) -> Floats:
    """The distance over a spherical Earth, by the haversine formula.

    The last axis of both arguments is latitude and longitude.
    """
    (north, east), (to_north, to_east) = (
        np.moveaxis(np.radians(points), -1, 0) for points in (origins, destinations)
    )
    haversine = np.sin((east - to_east) / 2) ** 2 * (np.cos(north) * np.cos(to_north))
    haversine += np.sin((north - to_north) / 2) ** 2
    return 2 * _EARTH_RADIUS_KM * np.arcsin(np.sqrt(haversine.clip(0, 1)))


def local_km(latitude: Floats, longitude: Floats) -> Floats:
    """Kilometres east and north of the first node: a flat map of a small area."""
    # The difference is wrapped into -180 to 180 degrees, for an area that crosses the date line.
    east = np.radians((longitude - longitude[0] + 180) % 360 - 180)
    north = np.radians(latitude - latitude[0])
    return _EARTH_RADIUS_KM * np.column_stack([east * np.cos(np.radians(latitude[0])), north])
