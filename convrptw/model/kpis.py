"""The key performance indicators (KPIs) of a finished plan.

They follow equations 18 to 28 of Bianchi and Lespay (2025), and docs/concepts/kpis.md defines each.
`wt` is waiting time and `cu` capacity utilisation. The keys that begin with `cv` are coefficients
of variation between the drivers of a day: of route length, of load and of the number of customers.
"""

import math
from collections import defaultdict
from dataclasses import dataclass
from statistics import fmean

from convrptw.model.gap import Figures
from convrptw.model.instance import Instance
from convrptw.model.solution import Solution
from convrptw.model.timetable import Timetable, schedules

# For each coefficient of variation, the field of `RouteKpis` that it is taken over.
_BALANCED_FIELDS = {"cvrl": "travel_time", "cvvc": "load", "cvcv": "customers"}


@dataclass(frozen=True, kw_only=True)
class RouteKpis:
    """One driver's day. `driver` and `day` index `Solution.routes`, so they count from 0."""

    driver: int
    day: int
    customers: int
    travel_time: float
    load: float  # of the first kind
    wt: float  # waiting time, the wait before the first visit included
    cu: float  # load / the driver's capacity, of the kind that fills the vehicle most
    duration: float = 0.0  # from leaving the depot to being back


_Rows = list[RouteKpis]


@dataclass(frozen=True, kw_only=True)
class DriverKpis:
    """One driver's totals over the horizon. `driver` indexes `Solution.routes`."""

    driver: int
    days: int  # on which it works
    visits: int
    travel_time: float
    wt: float
    duration: float  # the time worked
    longest_day: float


def route_kpis(instance: Instance, solution: Solution) -> list[RouteKpis]:
    """A row for every day, idle ones too, of every driver who works at all."""
    return _rows(instance, solution, schedules(instance, solution))


def driver_kpis(instance: Instance, solution: Solution) -> list[DriverKpis]:
    """A row for every driver who works at all."""
    return _weeks(route_kpis(instance, solution))


def summary_kpis(instance: Instance, solution: Solution) -> Figures:
    """The plan's KPIs by key. One that is undefined for this plan is absent, never 0."""
    timetable = schedules(instance, solution)
    rows = _rows(instance, solution, timetable)
    if not any(row.customers for row in rows):
        return {}
    vehicles = solution.vehicles
    weeks = [week.duration for week in _weeks(rows)]
    kpis = {
        "wt": sum(row.wt for row in rows) / vehicles,
        "cu": sum(row.cu for row in rows) / (vehicles * instance.days),
        **(_balance(rows, vehicles) if vehicles > 1 else {}),
        **_service_consistency(timetable),
        "longest_day": max(row.duration for row in rows),
        "time_worked": sum(weeks),
        "week_mean": fmean(weeks),
        "week_max": max(weeks),
    }
    if vehicles > 1:
        kpis["week_cv"] = _variation(weeks)
    return kpis


def _rows(instance: Instance, solution: Solution, timetable: Timetable) -> _Rows:
    capacities = [instance.terms(driver).capacity for driver in solution.driver_ids]
    return [
        RouteKpis(
            driver=driver,
            day=day,
            customers=len(schedule.visits),
            travel_time=schedule.travel_time,
            load=schedule.load,
            wt=schedule.wait,
            cu=max(
                (load / room for load, room in zip(schedule.loads, capacities[driver]) if room),
                default=0.0,
            ),
            duration=schedule.duration,
        )
        for driver, week in enumerate(timetable)
        if any(solution.routes[driver])
        for day, schedule in enumerate(week)
    ]


def _weeks(rows: _Rows) -> list[DriverKpis]:
    """Sum the routes' rows for each driver."""
    weeks = defaultdict(list)
    for row in rows:
        weeks[row.driver].append(row)
    return [
        DriverKpis(
            driver=driver,
            days=sum(row.customers > 0 for row in week),
            visits=sum(row.customers for row in week),
            travel_time=sum(row.travel_time for row in week),
            wt=sum(row.wt for row in week),
            duration=sum(row.duration for row in week),
            longest_day=max(row.duration for row in week),
        )
        for driver, week in weeks.items()
    ]


def _balance(rows: _Rows, vehicles: int) -> Figures:
    """The coefficients of variation, as means over the days. `_active` leaves out idle drivers."""
    working = defaultdict(list)
    for row in rows:
        if row.customers:
            working[row.day].append(row)
    kpis = {}
    for key, field in _BALANCED_FIELDS.items():
        days = [[getattr(row, field) for row in day] for day in working.values()]
        kpis[key] = fmean(_variation(values, idle=vehicles - len(values)) for values in days)
        kpis[f"{key}_active"] = fmean(map(_variation, days))
    return kpis


def _variation(values: list[float], idle: int = 0) -> float:
    """The paper's coefficient of variation: sqrt(sum((value - mean)^2) / m) / mean.

    The mean and the count m are those of the working drivers. Only the sum includes the `idle`
    ones.
    """
    mean = fmean(values)
    if mean == 0:  # all are zero, so they do not vary
        return 0.0
    squares = sum((value - mean) ** 2 for value in values) + idle * mean**2
    return math.sqrt(squares / len(values)) / mean


def _service_consistency(timetable: Timetable) -> Figures:
    """How many drivers a customer sees, and how far apart its starts of service are."""
    drivers = defaultdict(set)  # by node, as are the starts
    starts = defaultdict(list)
    for driver, week in enumerate(timetable):
        for schedule in week:
            for visit in schedule.visits:
                drivers[visit.node].add(driver)
                starts[visit.node].append(visit.start)
    spreads = [max(times) - min(times) for times in starts.values()]
    return {
        "drivers_per_customer": fmean(map(len, drivers.values())),
        "arrival_spread_mean": fmean(spreads),
        "arrival_spread_max": max(spreads),
    }
