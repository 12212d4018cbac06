"""Travel times from a matrix, from latitude and longitude, or from x and y."""

import logging
from dataclasses import dataclass

import numpy as np

from convrptw.errors import InputError
from convrptw.formats.options import ReadOptions
from convrptw.formats.problems import Problems
from convrptw.formats.tables.matrix import Matrix
from convrptw.formats.tables.sites import Site, read_positions
from convrptw.formats.tables.words import Directory
from convrptw.model.instance import Floats
from convrptw.model.travel import (
    ROUNDING_WORDS,
    euclidean_times,
    great_circle_km,
    local_km,
    rounded,
)

_log = logging.getLogger(__name__)

_PLANE, _GLOBE = ("x", "y"), ("latitude", "longitude")


@dataclass(frozen=True)
class Travel:
    times: Floats
    coordinates: Floats | None
    rounding: str | None = None  # only if the times are the distances between the coordinates


def from_matrix(
    matrix: Matrix,
    sites: list[Site],
    directory: Directory,
    options: ReadOptions,
    clock_times: bool,
    problems: Problems,
) -> Travel:
    source, names = matrix.sheet.source, [site.id for site in sites]
    values = matrix.read(directory, names, options.decimal, problems)
    if matrix.km_per_unit and (options.speed or clock_times or matrix.unit):
        if not options.speed:
            raise InputError(
                f"{source} holds distances, which need a row 'speed' or instance.speed=...; "
                "if they are times, put 'minutes' in its corner"
            )
        origin = f"the distance in {source} ({matrix.unit or 'km'})"
        times = _at_speed(values * matrix.km_per_unit, origin, options)
    else:
        times = _announced(values, f"as given in {source} ({matrix.unit or 'minutes'})", options)
        if options.speed:
            _log.warning(
                "The speed is not used; if %s holds distances, put km in its corner", source
            )
    return Travel(times, _map(sites))


def from_positions(sites: list[Site], options: ReadOptions, problems: Problems) -> Travel:
    table = sites[-1].table
    if not (keys := _position_keys(sites)):
        raise InputError(
            f"{table.place()}: travel needs the columns x and y, or latitude and longitude, "
            "or a matrix labelled with the ids (a sheet, or instance.travel_path=FILE)"
        )
    points = read_positions(sites, keys, problems)
    if keys == _GLOBE:
        times = _at_speed(great_circle_km(*points.T), "the great-circle distance", options)
        return Travel(times, local_km(*points.T))
    if options.speed:
        distances = euclidean_times(points, "none")
        return Travel(_at_speed(distances, "the straight-line distance in km", options), points)
    rounding = options.rounding or "none"
    return Travel(euclidean_times(points, rounding), points, rounding)


def _position_keys(sites: list[Site]) -> tuple[str, str] | None:
    table = sites[-1].table
    whole = [keys for keys in (_PLANE, _GLOBE) if table.has(*keys)]
    halves = [keys for keys in (_PLANE, _GLOBE) if any(map(table.has, keys))]
    if len(whole) == 2:
        table.used.difference_update(table.column(key) for key in _PLANE)
    return next(reversed(whole or halves), None)


def _map(sites: list[Site]) -> Floats | None:
    """Beside a matrix, positions only serve to draw maps, and are kept if all are sound."""
    keys = _position_keys(sites)
    try:
        points = read_positions(sites, keys, Problems()) if keys else None
    except InputError:
        return None
    if points is None or np.isnan(points).any():
        return None
    return local_km(*points.T) if keys == _GLOBE else points


def _at_speed(km: Floats, origin: str, options: ReadOptions) -> Floats:
    if not options.speed:
        raise InputError(
            f"a speed in km/h is needed to turn {origin} into minutes; "
            "add a row 'speed', or set instance.speed=..."
        )
    return _announced(km * 60 / options.speed, f"{origin} at {options.speed:g} km/h", options)


def _announced(times: Floats, origin: str, options: ReadOptions) -> Floats:
    rounding = options.rounding or "none"
    _log.info("Travel time is %s, %s (rounding=%s)", origin, ROUNDING_WORDS[rounding], rounding)
    return rounded(times, rounding)
