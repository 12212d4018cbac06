"""Travel times from a matrix or list of trips, a server, latitude and longitude, or x and y."""

import logging
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from convrptw.errors import InputError
from convrptw.formats.options import ReadOptions
from convrptw.formats.problems import Problems, warn_of_first
from convrptw.formats.suggestions import (
    RefusalError,
    Suggestion,
    warn,
)
from convrptw.formats.tables.guesses import likely_columns
from convrptw.formats.tables.matrix import Matrix
from convrptw.formats.tables.pairs import Pairs
from convrptw.formats.tables.sites import GLOBE, PLANE, Site, position_keys, read_positions
from convrptw.formats.tables.values import KM_PER
from convrptw.formats.tables.words import Directory, quoted
from convrptw.model.instance import Floats
from convrptw.model.travel import (
    ROUNDING_WORDS,
    Beeline,
    euclidean_times,
    local_km,
    rounded,
)

_log = logging.getLogger(__name__)

Trips = Matrix | Pairs

_USUAL_SNAP, MAX_SNAP = 200, 1000  # metres from a place to the nearest road
_SOME_SPEED = Suggestion("speed", 30, "AN EXAMPLE: put your own average speed, in km/h")


@dataclass(frozen=True)
class Travel:
    times: Floats  # infinite where there is no road
    coordinates: Floats | None
    rounding: str | None = None  # only if the times are the distances between the coordinates
    has_unit: bool = False  # the times are known to be minutes, rather than bare numbers
    source: str = ""  # for messages
    bare_matrix: bool = False  # it came from a matrix or list that has no unit
    bare_plane: bool = False  # likewise from x and y
    from_distances: bool = False  # at the speed of a setting
    degrees: Floats | None = None
    given_distance: Floats | None = None  # this and the rest are as in `Instance`
    great_circle: bool = False
    speed: float | None = None
    beeline: Beeline | None = None


def from_trips(
    trips: Trips,
    lengths: Trips | None,
    sites: list[Site],
    directory: Directory,
    options: ReadOptions,
    clock_times: bool,
    problems: Problems,
) -> Travel:
    """`lengths` are the distances of the same trips, if those are times."""
    source, unit = trips.sheet.source, trips.unit
    if trips.km_per_unit and (options.speed or clock_times or unit):
        values = trips.read(directory, unit, options.decimal, problems)
        if not options.speed:
            raise RefusalError(
                f"{source} holds distances, which need a row 'speed' or instance.speed=...; "
                "if they are times, set instance.units.travel=minutes",
                _SOME_SPEED,
            )
        origin = f"the distance in {source} ({unit or 'km'})"
        travel = _at_speed(values * trips.km_per_unit, origin, options)
    else:
        unit = unit or (options.time_unit or "").replace("clock", "")
        values = trips.read(directory, unit, options.decimal, problems)
        times = rounded(values, _announce(f"as given in {source} ({unit or 'minutes'})", options))
        travel = Travel(times, None, given_distance=_km(lengths, directory, options))
        if trips.km_per_unit:
            _log.warning(
                "%s speaks of distances, but they are taken for minutes; if they are km, set your "
                "average speed, as in instance.speed=30",
                source,
            )
        elif options.speed and trips.unit:
            _log.info("The speed is not used, as %s holds times", source)
        elif options.speed:
            _log.warning(
                "The speed is not used; if %s holds distances, set instance.units.travel=km", source
            )
    has_unit = bool(unit or (trips.km_per_unit and options.speed))
    return replace(
        _mapped(travel, sites), has_unit=has_unit, source=source, bare_matrix=not trips.unit
    )


def _km(lengths: Trips | None, directory: Directory, options: ReadOptions) -> Floats | None:
    """Beside times, distances only serve the reports, and are kept if all are sound."""
    if not lengths:
        return None
    with suppress(InputError):
        values = lengths.read(directory, lengths.unit, options.decimal, faults := Problems())
        if lengths.km_per_unit and not faults:
            return np.nan_to_num(values * lengths.km_per_unit, posinf=0)
    _log.warning("%s: the distances are not used, as some are faulty", lengths.sheet.source)
    return None


def from_positions(sites: list[Site], options: ReadOptions, problems: Problems) -> Travel:
    table = sites[-1].table
    if not (keys := position_keys(sites[-1].table)):
        raise RefusalError(
            f"{table.place()}: travel needs the columns x and y, or latitude and longitude, "
            "or a matrix labelled with the ids (a sheet, or instance.travel_path=FILE); "
            "addresses are not looked up",
            *likely_columns(table, ("position", *PLANE, *GLOBE)),
        )
    points = read_positions(sites, keys, problems)
    unit = _take_positions(sites, keys)
    if keys == GLOBE:
        beeline = Beeline(*_speed("the great-circle distance", options))
        if lost := [site for site, point in zip(sites, points, strict=True) if not point.any()]:
            names = quoted(site.id for site in lost)
            _log.warning(
                "%s: 0, 0 lies in the Atlantic; check the position of %s", lost[0].place(), names
            )
        travel = Travel(beeline.minutes(points), local_km(*points.T), has_unit=True)
        return replace(
            travel, degrees=points, great_circle=True, from_distances=True, beeline=beeline
        )
    source, is_bare = f"{table.place()}, x and y", unit not in KM_PER
    if options.speed:
        origin = f"the straight-line distance in {unit if unit in KM_PER else 'km'}"
        beeline = Beeline(*_speed(origin, options), KM_PER.get(unit, 1))
        travel = Travel(
            beeline.minutes(points),
            points,
            has_unit=True,
            source=source,
            bare_plane=is_bare,
            from_distances=True,
        )
        if beeline.rounding == "none":
            return replace(travel, beeline=beeline, speed=beeline.speed)
        km = euclidean_times(points, "none") * KM_PER.get(unit, 1)
        return replace(travel, beeline=beeline, given_distance=km)
    if unit in KM_PER:
        warn(f"Without instance.speed, a distance in {unit} is taken for minutes", _SOME_SPEED)
    rounding = options.rounding or "none"
    return Travel(
        euclidean_times(points, rounding), points, rounding, source=source, bare_plane=is_bare
    )


def from_server(
    url: str, sites: list[Site], options: ReadOptions, problems: Problems
) -> Travel | None:
    """None if the tables have faults, as nothing is sent until they are mended."""
    from convrptw.formats.roads.fetching import by_road  # most runs need no HTTP

    points = read_positions(sites, GLOBE, problems)
    _take_positions(sites, GLOBE)
    if problems:
        return None
    roads = by_road(points, [site.id for site in sites], url, options)
    _question_snapping(sites, roads.metres_off, options.osrm_max_snap or MAX_SNAP, problems)
    times = rounded(roads.minutes, _announce(f"by road, as {url} gives it", options))
    if options.speed:
        _log.info("The speed is not used")
    return Travel(
        times, local_km(*points.T), has_unit=True, degrees=points, given_distance=roads.km
    )


def _question_snapping(sites: list[Site], metres: Floats, most: float, problems: Problems) -> None:
    """The server moves each place to the nearest road of its map, however far that is."""

    def apart(node: int) -> str:
        far = metres[node]
        length = f"{far / 1000:,.1f} km" if far >= 1000 else f"{far:.0f} m"
        return f"{sites[node].place()}: {sites[node].id} is {length} from the server's nearest road"

    if metres.min() > max(most, MAX_SNAP):
        raise InputError(
            f"{apart(0)}, and no place is near one; "
            "check that its map covers them, and that latitude and longitude are not swapped"
        )
    farthest_first = np.argsort(-metres, kind="stable").tolist()
    for node in (node for node in farthest_first if metres[node] > most):
        problems.add(f"{apart(node)}; check its position, or raise osrm_max_snap ({most:g} m)")
    doubtful = (node for node in farthest_first if _USUAL_SNAP < metres[node] <= most)
    warn_of_first([f"{apart(node)}, which its travel times leave out" for node in doubtful])


def _take_positions(sites: list[Site], keys: tuple[str, str]) -> str:
    """Returns their unit."""
    for site in sites:
        for key in keys:
            site.take(key)
    units = {site.unit(key) for site in (sites[0], sites[-1]) for key in keys} - {""}
    if len(units) > 1:
        raise InputError(
            f"{sites[-1].table.place()}: positions are in {' and '.join(sorted(units))}"
        )
    return next(iter(units), "")


def _mapped(travel: Travel, sites: list[Site]) -> Travel:
    """Beside a matrix, positions only serve to draw maps, and are kept if all are sound."""
    if not (keys := position_keys(sites[-1].table)):
        return travel
    try:
        points = read_positions(sites, keys, Problems())
        if np.isnan(points).any():
            return travel
        _take_positions(sites, keys)
    except InputError:
        return travel
    if keys == GLOBE:
        return replace(travel, coordinates=local_km(*points.T), degrees=points)
    return replace(travel, coordinates=points)


def _at_speed(km: Floats, origin: str, options: ReadOptions) -> Travel:
    speed, rounding = _speed(origin, options)
    travel = Travel(rounded(km * 60 / speed, rounding), None, has_unit=True, from_distances=True)
    if rounding == "none":
        return replace(travel, speed=speed)
    return replace(travel, given_distance=np.nan_to_num(km, posinf=0))


def _speed(origin: str, options: ReadOptions) -> tuple[float, str]:
    """With the rounding."""
    if not options.speed:
        raise RefusalError(
            f"a speed in km/h is needed to turn {origin} into minutes; "
            "add a row 'speed', or set instance.speed=...",
            _SOME_SPEED,
        )
    return options.speed, _announce(f"{origin} at {options.speed:g} km/h", options)


def _announce(origin: str, options: ReadOptions) -> str:
    """Returns the rounding."""
    rounding = options.rounding or "none"
    _log.info("Travel time is %s, %s (rounding=%s)", origin, ROUNDING_WORDS[rounding], rounding)
    return rounding
