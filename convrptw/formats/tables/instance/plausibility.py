"""Looks in the finished instance for signs that a table was misread, most often in another unit.

Such a sign is a *doubt*. It is a warning, with the setting that would explain it. If no plan can
serve the instance and some setting might change that, the doubts head the error instead.

Another misreading is one customer under several ids, as where the ids are those of visits. Each id
may then get another driver. Its sign is one name at one place, under several ids on different days.

A *site* is the table row of the depot or of a customer. The depot's comes first.

A figure is *bare* if the file states no unit for it. `travel.has_bare_trips` says so of a table of
trips, and `has_bare_plane` of the coordinates x and y. `has_unit` says that times are known to be
minutes. *Usual* means the median. The thresholds are rules of thumb for real deliveries: a value
beyond one raises a doubt, and is never changed.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from convrptw.formats.options import ReadOptions
from convrptw.formats.suggestions import Suggestion, naming_column, plain_spelling, warn
from convrptw.formats.tables.cells.messages import remark
from convrptw.formats.tables.cells.sheet import Sheet
from convrptw.formats.tables.cells.times import DAY
from convrptw.formats.tables.cells.words import quote, quoted
from convrptw.formats.tables.guesses.samples import look_like_degrees
from convrptw.formats.tables.instance.customers import Customers
from convrptw.formats.tables.instance.roster import has_shift_limit
from convrptw.formats.tables.instance.windows import FIRST_TIMESTAMP, StatedWindows
from convrptw.formats.tables.meanings.headings import key_of
from convrptw.formats.tables.meanings.table import InputTable
from convrptw.formats.tables.meanings.table_parts import Column, TableRow
from convrptw.formats.tables.travel.sites import Sites
from convrptw.formats.tables.travel.sources import TravelTimes
from convrptw.model.diagnosis import obstacles
from convrptw.model.instance import Flags, Floats, Instance
from convrptw.model.travel import great_circle_km

# Times are in minutes, and speeds in km/h.
_LONGEST_DAY = 2 * DAY  # of the depot's working day; `DAY` is 24 hours
_LONGEST_BARE_DAY = 7 * DAY  # benchmarks count time in units of distance, up to several thousand
_SHORTEST_USUAL_VISIT = 0.9  # of the median visit
_LONGEST_USUAL_VISIT = 240
_LONGEST_USUAL_TRIP = 240  # of the median trip from the depot
_LONGEST_TRIP = 720  # a single customer who is farther away may have a wrong position
_MOST_SECONDS = 7200  # of the median trip; larger figures are more likely metres
_SHORTEST_LONGEST_TRIP = 3  # if even the farthest customer is nearer, the unit may be hours
_LOWEST_SPEED, _HIGHEST_SPEED = 3, 150
_LOWEST_IMPLIED_SPEED = 1.5  # as the crow flies, short trips in a town are slow
_MINUTES_PER = {"minutes": 1.0, "seconds": 1 / 60, "hours": 60.0}
_ADVICE = "if they are one customer, give them one id"


class _Doubt(NamedTuple):
    text: str
    suggestions: Sequence[Suggestion] = ()


def _doubt(place: object, sign: str, *settings: tuple[str, str]) -> _Doubt:
    """Return a doubt that suggests these keys and values, leaving out any with a blank value."""
    likely = [Suggestion(key, value, sign) for key, value in settings if value]
    advice = f"set {' '.join(map(str, likely))} if that is meant" if likely else "check the units"
    return _Doubt(f"{place}: {sign}; {advice}", likely)


def question_units(
    instance: Instance,
    sites: Sites,
    windows: StatedWindows,
    travel: TravelTimes,
    options: ReadOptions,
) -> None:
    """Warn of each doubt, or report them all as problems."""
    # Any customer will do, as it only gives access to the customers' table and its units.
    customer = sites[-1]

    def doubts(in_minutes: bool) -> Iterator[_Doubt]:
        """Yield the doubts. Most apply only if the times are taken to be real minutes."""
        yield from _window_doubts(sites[0].sheet, windows, in_minutes)
        if in_minutes:
            yield from _visit_doubts(instance, customer, options)
        if in_minutes or travel.has_bare_trips:
            yield from _trip_doubts(instance, sites, travel, options)
        points = instance.coordinates
        if travel.has_bare_plane and points is not None and look_like_degrees(points):
            yield _degrees_doubt(customer.table, points, "km" if options.speed else "minutes")
        if options.speed and not _LOWEST_SPEED <= options.speed <= _HIGHEST_SPEED:
            yield _Doubt(f"a speed of {options.speed:g} km/h is unusual; instance.speed is in km/h")

    # `obstacles` lists reasons why no plan can exist. If there are any, even bare times are tested
    # as real minutes. Adding to `problems` makes the caller refuse the file.
    possible = list(doubts(in_minutes=True))
    if any(doubt.suggestions for doubt in possible) and obstacles(instance):
        for text, suggestions in possible:
            customer.table.context.problems.add(text, *suggestions)
    else:
        for text, suggestions in doubts(in_minutes=windows.has_unit or travel.has_unit):
            warn(text, *suggestions)

    # Visits that take no time matter only where time can run short.
    if not instance.service[instance.possible_visits].any():
        message = f"{customer.sheet} has no service times, so visits take no time"
        if windows.has_unit and (instance.closes[1:] < instance.closes[0]).any():
            warn(
                f"{message}; add a column 'service', or if each visit lasts from the start of its "
                "window to the end, set instance.window_rule=appointment"
            )
        elif has_shift_limit(instance):
            warn(message)
        else:
            remark(message)


def _window_doubts(sheet: Sheet, windows: StatedWindows, in_minutes: bool) -> Iterator[_Doubt]:
    """Yield the first sign, if any, that the windows are in another unit than was assumed."""
    # `of_sites` has the nodes' usual windows, and `of_others` those by day and the drivers' hours.
    times = np.append(windows.of_sites, windows.of_others)
    times = times[np.isfinite(times) & (times > 0)]
    if not len(times):
        return
    opens, closes = windows.of_sites[0]
    latest = times.max()
    length = (closes if np.isfinite(closes) else latest) - opens
    is_too_long = max(length, opens) > (_LONGEST_DAY if in_minutes else _LONGEST_BARE_DAY)
    if windows.has_unit:
        if is_too_long:
            yield _doubt(sheet, f"the working day lasts {length / DAY:.1f} days")
        return

    def look_like(guess: str, unit: str) -> _Doubt:
        sign = f"times such as {latest:.10g} are read as minutes, but look like {guess}"
        return _doubt(sheet, sign, ("time_unit", unit))

    # As hours, 30 is six o'clock on the next morning. A benchmark's day starts at 0, so bare times
    # look like hours only if the depot opens at 3 or later.
    may_be_hours = latest <= 30 and (in_minutes or opens >= 3)
    # These are the two digits after the point, which are below 60 in a clock time like 8.45.
    decimals = np.round(times % 1 * 100, 6)
    if latest >= FIRST_TIMESTAMP:
        yield look_like("timestamps", "seconds")
    elif _look_like_clock_times(times, in_minutes):
        yield look_like("clock times without a colon", "clock")
    elif is_too_long:
        yield look_like(f"seconds, as the day would end after {latest / DAY:.1f} days", "seconds")
    # A spreadsheet stores noon as 0.5, so 1.5 is noon on the next day.
    elif in_minutes and latest <= 1.5:
        yield look_like("a spreadsheet's fractions of a day", "days")
    elif may_be_hours and decimals.any() and np.isin(decimals, range(60)).all():
        sign = f"{times[decimals > 0].max():.2f} is read as minutes, but looks like a clock time"
        # If all fractions are multiples of .25, 8.5 more likely means 8.5 hours than 8:50.
        yield _doubt(sheet, sign, ("time_unit", "clock" if any(decimals % 25) else "hours"))
    elif may_be_hours:
        yield look_like("hours", "hours")


def _look_like_clock_times(times: Floats, in_minutes: bool) -> bool:
    """Return whether times like 830 are too late for minutes, or round only as clock times."""
    # Clock times without a colon are expected from 3:00 to 24:00, with minutes below 60.
    if times.min() < 300 or times.max() > 2400 or any(times % 100 >= 60):
        return False
    # 830 is on a quarter of an hour as 8:30, but not as 830 minutes.
    are_round_only_on_the_clock = not any(times % 100 % 15) and any(times % 15)
    return bool(times.max() > DAY or (in_minutes and are_round_only_on_the_clock))


def _likelier_unit(minutes: float, options: ReadOptions, least: float, most: float) -> str:
    """Return the unit that puts the cell's own figure between `least` and `most` minutes, or ""."""
    figure = minutes / _MINUTES_PER.get(options.time_unit or "", 1)
    return next((unit for unit, size in _MINUTES_PER.items() if least <= figure * size <= most), "")


def _visit_doubts(instance: Instance, customer: TableRow, options: ReadOptions) -> Iterator[_Doubt]:
    """Yield a doubt if service times without a unit make the usual visit very short or long."""
    lengths = instance.service[instance.possible_visits & (instance.service > 0)]
    if not len(lengths) or customer.unit("service"):
        return
    usual = np.median(lengths)
    if not _SHORTEST_USUAL_VISIT <= usual <= _LONGEST_USUAL_VISIT:
        length = f"{usual / 60:.1f} hours" if usual > 1 else f"{usual * 60:.0f} seconds"
        unit = _likelier_unit(usual, options, _SHORTEST_USUAL_VISIT, _LONGEST_USUAL_VISIT)
        yield _doubt(customer.sheet, f"a usual visit takes {length}", ("units.service", unit))


def _trip_doubts(
    instance: Instance, sites: Sites, travel: TravelTimes, options: ReadOptions
) -> Iterator[_Doubt]:
    """Yield the first sign that the trips from the depot show, if any."""
    from_depot = travel.times[0]
    nodes = np.flatnonzero(np.isfinite(from_depot) & (from_depot > 0)).tolist()
    if not nodes:
        return
    minutes = from_depot[nodes]
    usual = np.median(minutes)
    longest = minutes.max()
    # 0 means unknown. Times that were worked out from distances would only repeat their own speed.
    speed = 0 if travel.is_from_distances else _implied_speed(instance, nodes, minutes)
    are_bare_times = travel.has_bare_trips and not travel.is_from_distances
    has_given_distances = instance.given_distance is not None

    key, unit = "units.travel", ""  # the setting that would explain the sign
    if usual > _LONGEST_USUAL_TRIP:
        sign = f"a usual trip takes {usual / 60:.1f} hours"
        if are_bare_times:
            # Read as minutes, metres along a road give a speed of about 0.05 km/h, and seconds 0.5.
            in_metres = speed < 0.08 if speed and not has_given_distances else usual > _MOST_SECONDS
            unit = "metres" if in_metres else _likelier_unit(usual, options, 1, _LONGEST_USUAL_TRIP)
            sign += ", so its figures may be seconds or metres"
        # The times come from bare distances, and ones this large are likely to be in metres.
        elif (travel.has_bare_plane or travel.has_bare_trips) and usual > 1000:
            key, unit = "units.distance", "metres"
    elif are_bare_times and longest < _SHORTEST_LONGEST_TRIP:
        sign = f"no customer is over {longest:.2g} minutes away"
        unit = _likelier_unit(longest, options, _SHORTEST_LONGEST_TRIP, DAY)
    elif speed and not _LOWEST_IMPLIED_SPEED <= speed <= _HIGHEST_SPEED:
        sign = f"the distances and times of the trips imply a speed of {speed:,.1f} km/h"
        # Metres that are read as kilometres make the speed 1,000 times too high.
        if has_given_distances and speed > 1000 * _LOWEST_SPEED:
            key, unit = "units.distance", "metres"
        elif are_bare_times and speed < _LOWEST_IMPLIED_SPEED:
            unit = "seconds"
    else:
        if longest > _LONGEST_TRIP:
            far = sites[nodes[minutes.argmax()]]
            yield _Doubt(
                f"{far}: the trip to {far.id} takes {longest / 60:.1f} hours; check where it is"
            )
        return
    yield _doubt(travel.place or sites[-1].sheet, sign, (key, unit))


def _implied_speed(instance: Instance, nodes: list[int], minutes: Floats) -> float:
    """Return the median speed from the depot to these nodes, or 0 if there are no distances."""
    if instance.given_distance is not None:
        km = instance.given_distance[0, nodes]
    elif instance.degrees is not None:
        km = great_circle_km(instance.degrees[0], instance.degrees[nodes])
    else:
        return 0
    return float(np.median(km / minutes * 60))


def _degrees_doubt(table: InputTable, points: Floats, assumed_unit: str) -> _Doubt:
    """Return the doubt about x and y that look like degrees."""
    east, north = (plain_spelling(table.column(key).heading) for key in "xy")
    # A latitude cannot exceed 90, so y must then be the longitude.
    if np.abs(points[:, 1]).max() > 90:
        east, north = north, east
    sign = f"x and y are read as {assumed_unit}, but look like degrees"
    return _doubt(table, sign, ("columns.longitude", east), ("columns.latitude", north))


def question_ids(customers: Customers, visits: Flags) -> None:
    """Warn of the sign. If another column could be the id, and no setting has chosen, refuse it.

    `visits` says by node and day whether there is an order.
    """
    table = customers.table
    # These name the two columns of a position, and are empty if the table has no positions.
    keys = table.position_keys
    sites = [site for site in customers.sites[1:] if visits[site.node].any()]
    places = {site: tuple(map(site.cell, keys)) for site in sites}
    has_one_visit_each = (visits.sum(axis=1) <= 1).all()

    def could_be_the_id(column: Column) -> bool:
        """Return whether each id has a single visit, and each name in the column a single place."""
        names = [column.text(site.row) for site in sites]
        has_one_place_each = len(set(names)) == len(set(zip(names, places.values())))
        return has_one_visit_each and all(names) and has_one_place_each

    def recurring(name_in_row: Callable[[int], str]) -> list[Sites]:
        """Return the groups of sites with one name and place, whose visits are on several days."""
        groups = defaultdict(list)
        for site in sites:
            if name := name_in_row(site.row):
                groups[name, places[site]].append(site)
        return [
            group
            for group in groups.values()
            if len(group) > 1 and visits[[site.node for site in group]].any(axis=0).sum() > 1
        ]

    # These are the columns to which no reader has given a meaning. `key_of` says what a heading
    # suggests, so "id" here means a second heading that could have been the id's.
    free = [column for column in table.headed_columns if not column.is_used]
    named_like_ids = [column for column in free if key_of(column.heading) == "id"]
    can_go_by_place = keys and has_one_visit_each
    could_name_places = filter(could_be_the_id, free if can_go_by_place else ())
    for column in named_like_ids or could_name_places:
        if not (groups := recurring(column.text)):
            continue
        site = groups[0][0]
        name = quote(column.cell(site.row))
        sign = _sign(name, groups[0])
        if not could_be_the_id(column):
            return site.warn(f"{sign}; {_ADVICE}")
        reason = f"{name} stands under several ids, so those seem to be ids of visits"
        # This suggestion prints as the setting that makes the column the id.
        likely = naming_column("id", column.heading, reason)
        question = f"{sign}. Which column is the customer? Set {likely}"
        # The user has already chosen the column of ids, so that choice stands.
        if table.options.heading("id"):
            return site.warn(f"{question} if it is that one", likely)
        return site.report(
            f"{question} or {naming_column('id', table.column('id').heading)}", likely
        )
    if can_go_by_place:  # no column has names, but most places recur
        # With the same name for all, the sites are grouped by their place alone.
        groups = recurring(lambda _: "any name")
        if sum(map(len, groups)) > max(len(sites) / 2, 2):
            groups[0][0].warn(f"{_sign('one place', groups[0])}; {_ADVICE}")


def _sign(name: str, group: Sites) -> str:
    ids = quoted((site.id for site in group), most=3)
    return f"{name} stands under the ids {ids}, which may get different drivers"
