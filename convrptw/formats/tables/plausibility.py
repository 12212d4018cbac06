"""Signs in the finished instance that a table was misread, most often in another unit."""

import logging
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from convrptw.formats.options import ReadOptions
from convrptw.formats.problems import Problems
from convrptw.formats.suggestions import (
    Suggestion,
    plain_spelling,
    warn,
)
from convrptw.formats.tables.columns import look_like_degrees
from convrptw.formats.tables.sites import Site
from convrptw.formats.tables.travel import Travel
from convrptw.formats.tables.values import DAY
from convrptw.formats.tables.windows import FIRST_TIMESTAMP, Windows
from convrptw.model.diagnosis import obstacles
from convrptw.model.instance import Floats, Instance
from convrptw.model.travel import great_circle_km

_log = logging.getLogger(__name__)

_LONGEST_DAY = 2 * DAY
_LONGEST_BARE_DAY = 7 * DAY  # benchmarks count time in units of distance, up to several thousand
_USUAL_VISITS = (0.9, 240)  # minutes, of the median one
_LONGEST_USUAL_TRIP = 240  # minutes, of the median one from the depot
_LONGEST_TRIP = 720  # minutes
_MOST_SECONDS = 7200  # of the median trip; larger figures are more likely metres
_SHORTEST_LONGEST_TRIP = 3  # minutes
_USUAL_SPEEDS = (3, 150)  # km/h
_IMPLIED_SPEEDS = (1.5, 150)  # km/h; as the crow flies, short trips in a town are slow
_MINUTES_PER = {"minutes": 1.0, "seconds": 1 / 60, "hours": 60.0}


class _Doubt(NamedTuple):
    text: str
    suggestions: Sequence[Suggestion] = ()


def _doubt(place: str, sign: str, *settings: tuple[str, str]) -> _Doubt:
    """With the settings that would explain the sign, if there are any."""
    likely = [Suggestion(key, value, sign) for key, value in settings if value]
    advice = f"set {' '.join(map(str, likely))} if that is meant" if likely else "check the units"
    return _Doubt(f"{place}: {sign}; {advice}", likely)


def question_units(
    instance: Instance,
    sites: list[Site],
    windows: Windows,
    travel: Travel,
    options: ReadOptions,
    problems: Problems,
) -> None:
    """Doubts are warnings. If a setting may explain why nothing works, they head the problems."""

    def doubts(in_minutes: bool) -> list[_Doubt]:
        trips = _trip_doubts(instance, sites, travel, options)
        return [
            *_window_doubts(sites, windows, in_minutes),
            *(_visit_doubts(instance, sites[-1], options) if in_minutes else ()),
            *(trips if in_minutes or travel.bare_matrix else ()),
            *_position_doubts(sites[-1], travel, options),
        ]

    # Where nothing has a unit, any scale may be meant, until it turns out not to work.
    possible = doubts(in_minutes=True)
    if any(doubt.suggestions for doubt in possible) and obstacles(instance):
        for doubt in possible:
            problems.add(doubt.text, *doubt.suggestions)
    else:
        for doubt in doubts(in_minutes=windows.has_unit or travel.has_unit):
            warn(doubt.text, *doubt.suggestions)
    _question_instant_visits(instance, sites[-1], windows)


def _window_doubts(sites: list[Site], windows: Windows, in_minutes: bool) -> Iterator[_Doubt]:
    times = np.concatenate([windows.ready, windows.due, windows.others.ravel()])
    times = times[np.isfinite(times) & (times > 0)]
    if not len(times):
        return
    source, latest = sites[0].table.sheet.source, times.max()
    length = (windows.due[0] if np.isfinite(windows.due[0]) else latest) - windows.ready[0]
    too_long = max(length, windows.ready[0]) > (_LONGEST_DAY if in_minutes else _LONGEST_BARE_DAY)
    if windows.has_unit:
        if too_long:
            yield _doubt(source, f"the working day lasts {length / DAY:.1f} days")
        return

    def advice(example: float, guess: str, unit: str) -> _Doubt:
        sign = f"times such as {example:.10g} are read as minutes, but look like {guess}"
        return _doubt(source, sign, ("time_unit", unit))

    starts_late = in_minutes or windows.ready[0] >= 3  # a benchmark's day starts at 0
    decimals = np.round(times % 1 * 100, 6)
    if latest >= FIRST_TIMESTAMP:
        yield advice(latest, "timestamps", "seconds")
    elif _look_like_clock_times(times, in_minutes):
        yield advice(latest, "clock times without a colon", "clock")
    elif too_long:
        yield advice(
            latest, f"seconds, as the day would end after {latest / DAY:.1f} days", "seconds"
        )
    elif in_minutes and latest <= 1.5:
        yield advice(latest, "a spreadsheet's fractions of a day", "days")
    elif starts_late and latest <= 30 and decimals.any() and np.isin(decimals, range(60)).all():
        example = times[decimals > 0].max()
        sign = f"{example:.2f} is read as minutes, but looks like a clock time"
        # Where every fraction is a half or a quarter, 8.5 is hardly ten to nine.
        yield _doubt(source, sign, ("time_unit", "clock" if (decimals % 25).any() else "hours"))
    elif starts_late and latest <= 30:
        yield advice(latest, "hours", "hours")


def _look_like_clock_times(times: Floats, in_minutes: bool) -> bool:
    """Such as 830: too late for minutes of a day, or round only as hours and minutes."""
    if times.min() < 300 or times.max() > 2400 or (times % 100 >= 60).any():
        return False
    round_as_clock = not (times % 100 % 15).any() and (times % 15).any()
    return bool(times.max() > DAY or (in_minutes and round_as_clock))


def _likelier_unit(minutes: float, unit: str | None, usual: tuple[float, float]) -> str:
    """The unit in which a figure, so far read in `unit`, would be a usual number of minutes."""
    figure = minutes / _MINUTES_PER.get(unit or "", 1)
    fitting = (name for name, size in _MINUTES_PER.items() if usual[0] <= figure * size <= usual[1])
    return next(fitting, "")


def _visit_doubts(instance: Instance, customer: Site, options: ReadOptions) -> Iterator[_Doubt]:
    lengths = instance.service[instance.needs_visit & (instance.service > 0)]
    if not len(lengths) or customer.unit("service"):
        return
    if not _USUAL_VISITS[0] <= (usual := float(np.median(lengths))) <= _USUAL_VISITS[1]:
        length = f"{usual / 60:.1f} hours" if usual > 1 else f"{usual * 60:.0f} seconds"
        unit = _likelier_unit(usual, options.time_unit, _USUAL_VISITS)
        source = customer.table.sheet.source
        yield _doubt(source, f"a usual visit takes {length}", ("units.service", unit))


def _question_instant_visits(instance: Instance, customer: Site, windows: Windows) -> None:
    """It matters only where time can run short."""
    if instance.service[instance.needs_visit].any():
        return
    has_windows = (instance.closes[1:] < instance.closes[0]).any()
    has_shifts = instance.max_duration < np.inf or any(d.max_duration for d in instance.drivers)
    message = f"{customer.table.sheet.source} has no service times, so visits take no time"
    if windows.has_unit and has_windows:
        _log.warning(
            "%s; add a column 'service', or if each visit lasts from the start of its window to "
            "the end, set instance.window_rule=appointment",
            message,
        )
    else:
        _log.log(logging.WARNING if has_shifts else logging.INFO, "%s", message)


def _trip_doubts(
    instance: Instance, sites: list[Site], travel: Travel, options: ReadOptions
) -> Iterator[_Doubt]:
    """From the trips that leave the depot, the first sign that fits."""
    nodes = np.flatnonzero(np.isfinite(travel.times[0]) & (travel.times[0] > 0))
    if not len(nodes):
        return
    minutes = travel.times[0, nodes]
    usual, source = float(np.median(minutes)), travel.source or sites[-1].table.sheet.source
    km = None if travel.given_distance is None else travel.given_distance[0, nodes]
    if km is None and travel.degrees is not None:
        km = great_circle_km(travel.degrees[0], travel.degrees[nodes])
    speed = None if km is None or not km.any() else float(np.median(km / minutes * 60))
    is_measured = travel.given_distance is not None and not travel.from_distances

    if usual > _LONGEST_USUAL_TRIP:
        # Read as minutes, metres along a road give a speed of about 0.05 km/h, and seconds 0.5.
        in_metres = speed < 0.08 if speed and not is_measured else usual > _MOST_SECONDS
        unit = _likelier_unit(usual, options.time_unit, (1, _LONGEST_USUAL_TRIP))
        setting = ("units.travel", "metres" if in_metres else unit)
        if not travel.bare_matrix or travel.from_distances:
            is_bare = travel.bare_plane or travel.bare_matrix
            setting = ("units.distance", "metres" if is_bare and usual > 1000 else "")
        sign = f"a usual trip takes {usual / 60:.1f} hours"
        if setting[0] == "units.travel":
            sign += ", so its figures may be seconds or metres"
        yield _doubt(source, sign, setting)
    elif (
        travel.bare_matrix and not travel.from_distances and minutes.max() < _SHORTEST_LONGEST_TRIP
    ):
        unit = _likelier_unit(minutes.max(), options.time_unit, (_SHORTEST_LONGEST_TRIP, DAY))
        sign = f"no customer is over {minutes.max():.2g} minutes away"
        yield _doubt(source, sign, ("units.travel", unit))
    elif (
        speed
        and not travel.from_distances
        and not _IMPLIED_SPEEDS[0] <= speed <= _IMPLIED_SPEEDS[1]
    ):
        setting = (
            "units.travel",
            "seconds" if travel.bare_matrix and speed < _IMPLIED_SPEEDS[0] else "",
        )
        if is_measured and speed > 1000 * _USUAL_SPEEDS[0]:
            setting = ("units.distance", "metres")
        sign = f"the distances and times of the trips imply a speed of {speed:,.1f} km/h"
        yield _doubt(source, sign, setting)
    elif minutes.max() > _LONGEST_TRIP:
        far = sites[nodes[minutes.argmax()]]
        hours = minutes.max() / 60
        yield _Doubt(
            f"{far.place()}: the trip to {far.id} takes {hours:.1f} hours; check where it is"
        )


def _position_doubts(customer: Site, travel: Travel, options: ReadOptions) -> Iterator[_Doubt]:
    points = travel.coordinates
    if travel.bare_plane and points is not None and look_like_degrees(points):
        x, y = (plain_spelling(customer.table.headings[customer.table.column(key)]) for key in "xy")
        east, north = (y, x) if np.abs(points[:, 1]).max() > 90 else (x, y)
        sign = f"x and y are read as {'km' if options.speed else 'minutes'}, but look like degrees"
        settings = ("columns.longitude", east), ("columns.latitude", north)
        yield _doubt(customer.table.place(), sign, *settings)
    if options.speed and not _USUAL_SPEEDS[0] <= options.speed <= _USUAL_SPEEDS[1]:
        yield _Doubt(f"a speed of {options.speed:g} km/h is unusual; instance.speed is in km/h")
