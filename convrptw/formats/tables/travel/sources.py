"""Makes the travel times from a server, from a matrix or list of trips, or from the positions.

A source is *bare* if it states no unit. Its figures are then taken for minutes, or with a speed for
kilometres, and `instance/plausibility.py` checks afterwards whether that makes sense.

A *site* is the table row of the depot or of a customer. A *trip* goes from one node to another, and
a table of them has a `km_per_unit` only if it holds distances. `GLOBE` has the keys latitude and
longitude, and `PLANE` x and y. `report` records a problem, for which the file is refused once all
have been gathered. `warn` and `remark` only log.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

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
from convrptw.formats.tables.travel.sites import Sites, read_positions, take_positions
from convrptw.formats.tables.travel.trip_values import read_trips
from convrptw.model.instance import Floats
from convrptw.model.travel import ROUNDING_WORDS, Beeline, euclidean_times, local_km, rounded

InstanceFields = dict[str, Any]  # values for an `Instance`, by the names of its fields

# The server *snaps* each place to its nearest road. These limits on that move are in metres.
_USUAL_SNAP = 200  # a longer move gets a warning
MAX_SNAP = 1000  # a longer move is refused, unless `osrm_max_snap` sets another limit
_EXAMPLE_SPEED = Suggestion("speed", 30, "AN EXAMPLE: put your own average speed, in km/h")


@dataclass
class TravelTimes:
    """The times between the nodes, and how they came about."""

    times: Floats  # infinite where there is no road
    instance_fields: InstanceFields  # what `Instance` keeps of their origin, such as the speed
    place: str = ""  # of their source, for messages
    # The flags below serve only those checks. With `has_unit`, they judge the instance's times as
    # minutes. A bare source also makes them ask whether it was meant in another unit, such as
    # metres. Both can hold: bare distances and a speed give minutes.
    has_unit: bool = True  # whether the times are known to be minutes
    is_from_distances: bool = False  # whether they were worked out with a speed
    has_bare_trips: bool = False  # whether they come from a table of trips that states no unit
    has_bare_plane: bool = False  # whether they come from x and y that state no unit of distance


def read_travel(
    tables: list[Trips],
    sites: Sites,
    directory: Directory,
    has_clock_times: bool,
    context: TableContext,
) -> TravelTimes:
    """Return the times from the first source that is there, or NaN if that is faulty.

    `tables` are the trips that give the travel, if any, and perhaps a second table of distances.
    """
    # An `InputError` in this block is recorded as a problem, and the NaN times below are returned.
    with context.problems.noting():
        if url := context.options.osrm_url:
            points = read_positions(sites, GLOBE, context.problems)
            take_positions(sites, GLOBE)
            if not context.problems:  # nothing is sent until all faults are mended
                return _from_server(url, points, sites, context.options)
        elif tables:
            travel = _from_trips(tables, directory, has_clock_times, context)
            travel.instance_fields |= _positions_for_maps(sites)
            return travel
        else:
            return _from_positions(sites, context)
    return TravelTimes(np.broadcast_to(np.nan, (len(sites), len(sites))), {})


def _from_trips(
    tables: list[Trips], directory: Directory, has_clock_times: bool, context: TableContext
) -> TravelTimes:
    """Take the first table's times as they are, or turn its distances into times."""
    trips, *distances = tables
    options = context.options
    sheet = trips.sheet
    unit = trips.unit
    speed = options.speed
    travel = partial(TravelTimes, place=sheet.source, has_bare_trips=not unit)
    fields: InstanceFields = {}
    # Without any sign of real time, distances may be meant as times, as they are in benchmarks.
    if trips.km_per_unit and (speed or has_clock_times or unit):
        km = read_trips(trips, unit, directory, context) * trips.km_per_unit
        if not speed:
            raise RefusalError(
                f"{sheet} holds distances, which need a row 'speed' or instance.speed=...; "
                "if they are times, set instance.units.travel=minutes",
                _EXAMPLE_SPEED,
            )
        rounding = _announce(f"the distance in {sheet} ({unit or 'km'}) at {speed:g} km/h", options)
        if rounding == "none":
            fields["speed"] = speed
        else:  # the distances cannot be worked out from rounded times
            fields["given_distance"] = np.nan_to_num(km, posinf=0)
        return travel(rounded(km * 60 / speed, rounding), fields, is_from_distances=True)

    # The time unit "clock" says how windows are written, and leaves travel in minutes.
    time_unit = unit or (options.time_unit or "").replace("clock", "")
    minutes = read_trips(trips, time_unit, directory, context)
    rounding = _announce(f"as given in {sheet} ({time_unit or 'minutes'})", options)
    if distances:
        fields["given_distance"] = _km_for_reports(distances[0], directory, context)
    if trips.km_per_unit:
        warn(
            f"{sheet} speaks of distances, but they are taken for minutes; if they are km, set "
            "your average speed, as in instance.speed=30"
        )
    elif speed and unit:
        remark(f"The speed is not used, as {sheet} holds times")
    elif speed:
        warn(f"The speed is not used; if {sheet} holds distances, set instance.units.travel=km")
    return travel(rounded(minutes, rounding), fields, has_unit=bool(time_unit))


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


def _positions_for_maps(sites: Sites) -> InstanceFields:
    """Return the sites' positions if all are sound. Beside trips, no plan depends on them."""
    with suppress(InputError):
        if keys := sites[-1].table.position_keys:
            points = read_positions(sites, keys, Problems())
            if not np.isnan(points).any():
                take_positions(sites, keys)
                return _position_fields(points, keys)
    return {}


def _position_fields(points: Floats, keys: Sequence[str]) -> InstanceFields:
    """Return the positions as the fields of an instance, whose coordinates are always flat."""
    if keys == GLOBE:
        return {"degrees": points, "coordinates": local_km(*points.T)}
    return {"coordinates": points}


def _from_positions(sites: Sites, context: TableContext) -> TravelTimes:
    """Work out the times from straight lines. On a plane without a speed, distances are minutes."""
    table = sites[-1].table  # the customers' table; the depot may have one of its own
    options = context.options
    if not (keys := table.position_keys):
        raise table.error(
            "travel needs the columns x and y, or latitude and longitude, "
            "or a matrix labelled with the ids (a sheet, or instance.travel_path=FILE); "
            "addresses are not looked up",
            *likely_columns(table, ("position", *PLANE, *GLOBE)),
        )
    points = read_positions(sites, keys, context.problems)
    unit = take_positions(sites, keys)  # marks the cells as used, and gives the headings' unit
    fields = _position_fields(points, keys)
    speed = options.speed
    if keys == GLOBE:
        if not speed:
            raise RefusalError(
                "a speed in km/h is needed to turn the great-circle distance into minutes; "
                "add a row 'speed', or set instance.speed=...",
                _EXAMPLE_SPEED,
            )
        # A `Beeline` turns the direct distances between points into minutes.
        beeline = Beeline(speed, _announce(f"the great-circle distance at {speed:g} km/h", options))
        if lost := [site for site in sites if not points[site.node].any()]:
            names = quoted(site.id for site in lost)
            lost[0].warn(f"0, 0 lies in the Atlantic; check the position of {names}")
        # With `great_circle`, the instance works out each trip's kilometres from the positions.
        fields |= {"great_circle": True, "beeline": beeline}
        return TravelTimes(beeline.minutes(points), fields, is_from_distances=True)

    is_bare = unit not in KM_PER
    travel = partial(TravelTimes, place=f"{table}, x and y", has_bare_plane=is_bare)
    if not speed:
        if not is_bare:
            warn(
                f"Without instance.speed, a distance in {unit} is taken for minutes", _EXAMPLE_SPEED
            )
        fields["rounding"] = rounding = options.rounding or "none"
        return travel(euclidean_times(points, rounding), fields, has_unit=False)

    distance = f"the straight-line distance in {'km' if is_bare else unit}"
    rounding = _announce(f"{distance} at {speed:g} km/h", options)
    km_per_unit = KM_PER.get(unit, 1)
    fields["beeline"] = beeline = Beeline(speed, rounding, km_per_unit)
    if rounding == "none":
        fields["speed"] = speed
    else:  # the distances cannot be worked out from rounded times
        fields["given_distance"] = euclidean_times(points, "none") * km_per_unit
    return travel(beeline.minutes(points), fields, is_from_distances=True)


def _from_server(url: str, points: Floats, sites: Sites, options: ReadOptions) -> TravelTimes:
    """Ask an OSRM server for the times by road between the points."""
    from convrptw.formats.roads.fetching import by_road  # most runs need no HTTP

    roads = by_road(points, [site.id for site in sites], url, options)
    _question_snapping(sites, roads.metres_off, options.osrm_max_snap or MAX_SNAP)
    rounding = _announce(f"by road, as {url} gives it", options)
    if options.speed:
        remark("The speed is not used")
    fields = {"given_distance": roads.km, **_position_fields(points, GLOBE)}
    return TravelTimes(rounded(roads.minutes, rounding), fields)


def _question_snapping(sites: Sites, metres: Floats, most: float) -> None:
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


def _announce(origin: str, options: ReadOptions) -> str:
    """Tell the user where the travel times come from, and return their rounding."""
    rounding = options.rounding or "none"
    remark(f"Travel time is {origin}, {ROUNDING_WORDS[rounding]} (rounding={rounding})")
    return rounding
