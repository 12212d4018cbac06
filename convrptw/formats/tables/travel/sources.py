"""Makes the travel times from a server, from a matrix or list of trips, or from the positions.

A source is *bare* if it states no unit. Its figures are then taken for minutes, or with a speed for
kilometres, and `instance.plausibility` checks afterwards whether that makes sense.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from convrptw.errors import InputError
from convrptw.formats.options import ReadOptions
from convrptw.formats.problems import Problems, warn_of_first
from convrptw.formats.suggestions import RefusalError, Suggestion, warn
from convrptw.formats.tables.cells.directory import Directory
from convrptw.formats.tables.cells.messages import remark
from convrptw.formats.tables.cells.units import KM_PER
from convrptw.formats.tables.cells.words import quoted
from convrptw.formats.tables.guesses.likely_columns import likely_columns
from convrptw.formats.tables.meanings.headings import GLOBE, PLANE
from convrptw.formats.tables.meanings.table import TableContext
from convrptw.formats.tables.meanings.table_parts import TableRow
from convrptw.formats.tables.meanings.trips import Trips
from convrptw.formats.tables.travel.trip_values import read_trips
from convrptw.model.instance import Floats
from convrptw.model.travel import ROUNDING_WORDS, Beeline, euclidean_times, local_km, rounded

_USUAL_SNAP = 200  # metres from a place to the server's nearest road
MAX_SNAP = 1000  # likewise, unless `osrm_max_snap` allows more
_MOST_DEGREES = {"latitude": 90, "longitude": 180}
_EXAMPLE_SPEED = Suggestion("speed", 30, "AN EXAMPLE: put your own average speed, in km/h")


@dataclass
class TravelTimes:
    """The times between the nodes, and how they came about."""

    times: Floats  # infinite where there is no road
    place: str = ""  # of their source, for messages
    has_unit: bool = True  # whether the times are known to be minutes
    is_from_distances: bool = False  # whether they were worked out with a speed
    has_bare_trips: bool = False
    has_bare_plane: bool = False
    # The rest become the fields of `Instance` that have the same names.
    coordinates: Floats | None = None
    rounding: str | None = None
    degrees: Floats | None = None
    given_distance: Floats | None = None
    great_circle: bool = False
    speed: float | None = None
    beeline: Beeline | None = None

    def set_positions(self, points: Floats, keys: Sequence[str]) -> None:
        if keys == GLOBE:
            self.degrees = points
            points = local_km(*points.T)
        self.coordinates = points


def read_travel(
    tables: list[Trips],
    sites: list[TableRow],
    directory: Directory,
    has_clock_times: bool,
    context: TableContext,
) -> TravelTimes:
    """Return the times from the first source that is there, or NaN if that is faulty.

    `tables` are the trips that give the travel, if any, and perhaps a second table of distances.
    """
    with context.problems.noting():
        if url := context.options.osrm_url:
            points = read_positions(sites, GLOBE, context.problems)
            _take_positions(sites, GLOBE)
            if not context.problems:  # nothing is sent until all faults are mended
                return _from_server(url, points, sites, context.options)
        elif tables:
            travel = _from_trips(tables, directory, has_clock_times, context)
            _add_positions_for_maps(travel, sites)
            return travel
        else:
            return _from_positions(sites, context)
    return TravelTimes(np.broadcast_to(np.nan, (len(sites), len(sites))))


def _from_trips(
    tables: list[Trips], directory: Directory, has_clock_times: bool, context: TableContext
) -> TravelTimes:
    """Take the first table's times as they are, or turn its distances into times."""
    trips, *distances = tables
    options, sheet, unit, km_per_unit = context.options, trips.sheet, trips.unit, trips.km_per_unit
    # Without any sign of real time, distances may be meant as times, as they are in benchmarks.
    if km_per_unit and (options.speed or has_clock_times or unit):
        km = read_trips(trips, unit, directory, context) * km_per_unit
        if not options.speed:
            raise RefusalError(
                f"{sheet} holds distances, which need a row 'speed' or instance.speed=...; "
                "if they are times, set instance.units.travel=minutes",
                _EXAMPLE_SPEED,
            )
        speed, rounding = _speed_and_rounding(f"the distance in {sheet} ({unit or 'km'})", options)
        travel = TravelTimes(rounded(km * 60 / speed, rounding), is_from_distances=True)
        if rounding == "none":
            travel.speed = speed
        else:
            travel.given_distance = np.nan_to_num(km, posinf=0)
    else:
        unit = unit or (options.time_unit or "").replace("clock", "")
        minutes = read_trips(trips, unit, directory, context)
        rounding = _announce(f"as given in {sheet} ({unit or 'minutes'})", options)
        travel = TravelTimes(rounded(minutes, rounding), has_unit=bool(unit))
        if distances:
            travel.given_distance = _km_for_reports(distances[0], directory, context)
        if km_per_unit:
            warn(
                f"{sheet} speaks of distances, but they are taken for minutes; if they are km, set "
                "your average speed, as in instance.speed=30"
            )
        elif options.speed and trips.unit:
            remark(f"The speed is not used, as {sheet} holds times")
        elif options.speed:
            warn(f"The speed is not used; if {sheet} holds distances, set instance.units.travel=km")
    return replace(travel, place=sheet.source, has_bare_trips=not trips.unit)


def _km_for_reports(distances: Trips, directory: Directory, context: TableContext) -> Floats | None:
    """Return the distances that stand beside the times, or None if any is faulty.

    No plan depends on them, so a fault only gets a warning.
    """
    trial = replace(context, problems=Problems())
    with suppress(InputError):
        values = read_trips(distances, distances.unit, directory, trial)
        if distances.km_per_unit and not trial.problems:
            return np.nan_to_num(values * distances.km_per_unit, posinf=0)
    distances.sheet.warn("the distances are not used, as some are faulty")
    return None


def _add_positions_for_maps(travel: TravelTimes, sites: list[TableRow]) -> None:
    """Add the sites' positions if all are sound. Beside trips, no plan depends on them."""
    with suppress(InputError):
        if keys := sites[-1].table.position_keys:
            points = read_positions(sites, keys, Problems())
            if not np.isnan(points).any():
                _take_positions(sites, keys)
                travel.set_positions(points, keys)


def _from_positions(sites: list[TableRow], context: TableContext) -> TravelTimes:
    """Work out the times from the straight lines between the sites."""
    table, options = sites[-1].table, context.options
    if not (keys := table.position_keys):
        raise table.error(
            "travel needs the columns x and y, or latitude and longitude, "
            "or a matrix labelled with the ids (a sheet, or instance.travel_path=FILE); "
            "addresses are not looked up",
            *likely_columns(table, ("position", *PLANE, *GLOBE)),
        )
    points = read_positions(sites, keys, context.problems)
    unit = _take_positions(sites, keys)
    if keys == GLOBE:
        beeline = Beeline(*_speed_and_rounding("the great-circle distance", options))
        if lost := [site for site, point in zip(sites, points) if not point.any()]:
            names = quoted(site.id for site in lost)
            lost[0].warn(f"0, 0 lies in the Atlantic; check the position of {names}")
        travel = TravelTimes(
            beeline.minutes(points), is_from_distances=True, great_circle=True, beeline=beeline
        )
    else:
        travel = _on_a_plane(points, unit, options)
        travel.place = f"{table}, x and y"
        travel.has_bare_plane = unit not in KM_PER
    travel.set_positions(points, keys)
    return travel


def _on_a_plane(points: Floats, unit: str, options: ReadOptions) -> TravelTimes:
    """Work out the times from x and y. Without a speed, a distance is taken for minutes."""
    if not options.speed:
        if unit in KM_PER:
            warn(
                f"Without instance.speed, a distance in {unit} is taken for minutes", _EXAMPLE_SPEED
            )
        rounding = options.rounding or "none"
        return TravelTimes(euclidean_times(points, rounding), has_unit=False, rounding=rounding)
    distance = f"the straight-line distance in {unit if unit in KM_PER else 'km'}"
    speed, rounding = _speed_and_rounding(distance, options)
    km_per_unit = KM_PER.get(unit, 1)
    beeline = Beeline(speed, rounding, km_per_unit)
    travel = TravelTimes(beeline.minutes(points), is_from_distances=True, beeline=beeline)
    if rounding == "none":
        travel.speed = speed
    else:  # the distances cannot be worked out from rounded times
        travel.given_distance = euclidean_times(points, "none") * km_per_unit
    return travel


def _from_server(
    url: str, points: Floats, sites: list[TableRow], options: ReadOptions
) -> TravelTimes:
    """Ask an OSRM server for the times by road between the points."""
    from convrptw.formats.roads.fetching import by_road  # most runs need no HTTP

    roads = by_road(points, [site.id for site in sites], url, options)
    _question_snapping(sites, roads.metres_off, options.osrm_max_snap or MAX_SNAP)
    rounding = _announce(f"by road, as {url} gives it", options)
    if options.speed:
        remark("The speed is not used")
    travel = TravelTimes(rounded(roads.minutes, rounding), given_distance=roads.km)
    travel.set_positions(points, GLOBE)
    return travel


def _question_snapping(sites: list[TableRow], metres: Floats, most: float) -> None:
    """Name the sites that are far from a road. The server has moved each by its `metres`."""

    def how_far(site: TableRow) -> str:
        gap = metres[site.node]
        length = f"{gap / 1000:,.1f} km" if gap >= 1000 else f"{gap:.0f} m"
        return f"{site.id} is {length} from the server's nearest road"

    if metres.min() > max(most, MAX_SNAP):
        raise sites[0].error(
            f"{how_far(sites[0])}, and no place is near one; "
            "check that its map covers them, and that latitude and longitude are not swapped"
        )
    doubts = []
    for site in sorted(sites, key=lambda site: -metres[site.node]):
        if metres[site.node] > most:
            site.report(f"{how_far(site)}; check its position, or raise osrm_max_snap ({most:g} m)")
        elif metres[site.node] > _USUAL_SNAP:
            doubts.append(f"{site}: {how_far(site)}, which its travel times leave out")
    warn_of_first(doubts)


def read_positions(sites: list[TableRow], keys: Sequence[str], problems: Problems) -> Floats:
    """Return the position of each site. The cells are not taken, as they may yet go unused."""

    def coordinate(site: TableRow, key: str) -> float:
        if site is not sites[0] and all(site.cell(each) == "" for each in keys):
            raise InputError("the value is missing; if the row is not a customer, delete it")
        number = site.table.numbers.number(site.cell(key), signed=True)
        if abs(number) > _MOST_DEGREES.get(key, np.inf):
            raise InputError(f"a {key} is at most {_MOST_DEGREES[key]} degrees, not {number:g}")
        return number

    for site in (sites[0], sites[-1]):  # the depot may have a table of its own
        if missing := [key for key in keys if not site.has(key)]:
            raise site.table.missing_columns_error(missing)
    return np.array(
        [
            [problems.number(coordinate, site, key, place=str(site.at(key))) for key in keys]
            for site in sites
        ]
    )


def _take_positions(sites: list[TableRow], keys: Sequence[str]) -> str:
    """Take the cells of the positions, and return their unit."""
    for site in sites:
        for key in keys:
            site.take(key)
    units = sorted({site.unit(key) for site in (sites[0], sites[-1]) for key in keys} - {""})
    if len(units) > 1:
        raise sites[-1].table.error(f"positions are in {' and '.join(units)}")
    return "".join(units)


def _speed_and_rounding(distance: str, options: ReadOptions) -> tuple[float, str]:
    """Return what turns a distance into minutes, and tell the user. `distance` describes it."""
    if not options.speed:
        raise RefusalError(
            f"a speed in km/h is needed to turn {distance} into minutes; "
            "add a row 'speed', or set instance.speed=...",
            _EXAMPLE_SPEED,
        )
    return options.speed, _announce(f"{distance} at {options.speed:g} km/h", options)


def _announce(origin: str, options: ReadOptions) -> str:
    """Tell the user where the travel times come from, and return their rounding."""
    rounding = options.rounding or "none"
    remark(f"Travel time is {origin}, {ROUNDING_WORDS[rounding]} (rounding={rounding})")
    return rounding
