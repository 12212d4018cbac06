"""Signs that bare numbers are in another unit than the one that they were read in."""

import logging
from collections.abc import Iterator

import numpy as np

from convrptw.formats.options import ReadOptions
from convrptw.formats.problems import Problems
from convrptw.formats.tables.sites import Site
from convrptw.formats.tables.travel import Travel
from convrptw.formats.tables.values import DAY
from convrptw.formats.tables.windows import FIRST_TIMESTAMP, Windows
from convrptw.model.diagnosis import obstacles
from convrptw.model.instance import Floats, Instance

_log = logging.getLogger(__name__)

_LONGEST_DAY = 2 * DAY
_LONGEST_BARE_DAY = 7 * DAY  # benchmarks count time in units of distance, up to several thousand
_LONGEST_USUAL_STEP = 240  # minutes, of the median visit or trip from the depot
_SHORTEST_LONGEST_TRIP = 3  # minutes
_WIDEST_AREA = 15  # degrees
_USUAL_SPEEDS = (3, 150)  # km/h


def question_units(
    instance: Instance,
    sites: list[Site],
    windows: Windows,
    travel: Travel,
    options: ReadOptions,
    problems: Problems,
) -> None:
    """A doubt is a warning, or heads the list of problems if the instance cannot be served."""

    def doubts(in_minutes: bool) -> list[str]:
        return [
            *_window_doubts(sites, windows, in_minutes),
            *(_duration_doubts(instance, sites, travel) if in_minutes else ()),
            *_position_doubts(travel, options),
        ]

    # Where nothing has a unit, any scale may be meant, until it turns out not to work.
    if (possible := doubts(in_minutes=True)) and obstacles(instance):
        for doubt in possible:
            problems.add(doubt)
    else:
        for doubt in doubts(in_minutes=windows.has_unit or travel.has_unit):
            _log.warning("%s", doubt)


def _window_doubts(sites: list[Site], windows: Windows, in_minutes: bool) -> Iterator[str]:
    times = np.concatenate([windows.ready, windows.due, windows.others.ravel()])
    times = times[np.isfinite(times) & (times > 0)]
    if not len(times):
        return
    source, latest = sites[0].table.sheet.source, times.max()
    length = (windows.due[0] if np.isfinite(windows.due[0]) else latest) - windows.ready[0]
    too_long = max(length, windows.ready[0]) > (_LONGEST_DAY if in_minutes else _LONGEST_BARE_DAY)
    if windows.has_unit:
        if too_long:
            yield f"{source}: the working day lasts {length / DAY:.1f} days; check its unit"
        return

    def advice(example: float, guess: str, setting: str) -> str:
        return (
            f"{source}: times such as {example:.10g} are read as minutes, but look like {guess}; "
            f"set instance.time_unit={setting}, or minutes if they are"
        )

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
        yield (
            f"{source}: {example:.2f} is read as minutes, but looks like a clock time; write "
            f"{f'{example:.2f}'.replace('.', ':')}, or set instance.time_unit=clock"
        )
    elif starts_late and latest <= 30:
        yield advice(latest, "hours", "hours")


def _look_like_clock_times(times: Floats, in_minutes: bool) -> bool:
    """Such as 830: too late for minutes of a day, or round only as hours and minutes."""
    if times.min() < 300 or times.max() > 2400 or (times % 100 >= 60).any():
        return False
    round_as_clock = not (times % 100 % 15).any() and (times % 15).any()
    return bool(times.max() > DAY or (in_minutes and round_as_clock))


def _duration_doubts(instance: Instance, sites: list[Site], travel: Travel) -> Iterator[str]:
    service, customer = np.median(instance.service[1:, 0]), sites[-1]
    if service > _LONGEST_USUAL_STEP and not customer.unit("service"):
        yield (
            f"{customer.table.sheet.source}: a usual visit takes {service / 60:.1f} hours; "
            "give its unit in the heading, as in 'service (s)' or 'service (min)'"
        )
    roads = travel.times[0, 1:][np.isfinite(travel.times[0, 1:])]
    if not (source := travel.bare_matrix or travel.bare_plane) or not len(roads):
        return
    advice = "give the unit in a heading or corner, such as (s), (h), (min), (m) or (km)"
    if (usual := np.median(roads)) > _LONGEST_USUAL_STEP:
        yield f"{source}: a usual trip takes {usual / 60:.1f} hours; {advice}"
    elif travel.bare_matrix and 0 < roads.max() < _SHORTEST_LONGEST_TRIP:
        yield f"{source}: no customer is over {roads.max():.2g} minutes away; {advice}"


def _position_doubts(travel: Travel, options: ReadOptions) -> Iterator[str]:
    points = travel.coordinates
    if travel.bare_plane and points is not None and _look_like_degrees(points):
        east, north = ("y", "x") if np.abs(points[:, 1]).max() > 90 else ("x", "y")
        yield (
            f"{travel.bare_plane} are read as {'km' if options.speed else 'minutes'}, but look "
            f"like degrees; if so, set instance.columns.longitude={east} "
            f"instance.columns.latitude={north}"
        )
    if options.speed and not _USUAL_SPEEDS[0] <= options.speed <= _USUAL_SPEEDS[1]:
        yield f"a speed of {options.speed:g} km/h is unusual; instance.speed is in km/h"


def _look_like_degrees(points: Floats) -> bool:
    """They have decimals, and lie close together for their distance from zero."""
    if not len(points := points[points.any(axis=1)]):  # an address that was not found has 0, 0
        return False
    reach, extent = np.abs(points).max(axis=0), np.ptp(points, axis=0).max()
    on_the_globe = reach.max() <= 180 and reach.min() <= 90
    return bool(
        on_the_globe
        and len(points) > 1
        and (points % 1).any()
        and extent < min(_WIDEST_AREA, reach.max() / 3)
    )
