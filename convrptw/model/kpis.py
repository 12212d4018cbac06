"""Indicators of a finished plan, after Bianchi and Lespay (2025), equations 18-28."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from statistics import fmean

from convrptw.model.instance import Instance
from convrptw.model.schedule import Schedule, earliest_schedule
from convrptw.model.solution import Solution

_Schedules = dict[tuple[int, int], Schedule]  # by (driver, day)
_BALANCED_FIELDS = {"cvrl": "travel_time", "cvvc": "load", "cvcv": "customers"}


@dataclass(frozen=True, kw_only=True)
class RouteKpis:
    """One driver's day. `driver` and `day` index `Solution.routes`, so they count from 0."""

    driver: int
    day: int
    customers: int
    travel_time: float
    load: float
    wt: float  # waiting time, the wait before the first visit included
    cu: float  # load / capacity


def route_kpis(instance: Instance, solution: Solution) -> list[RouteKpis]:
    """A row for every day, idle ones too, of every driver who works at all."""
    return _rows(instance, _schedules(instance, solution))


def summary_kpis(instance: Instance, solution: Solution) -> dict[str, float]:
    """The plan's KPIs by key. One that is undefined for this plan is absent, never 0."""
    schedules = _schedules(instance, solution)
    rows = _rows(instance, schedules)
    if not any(row.customers for row in rows):
        return {}
    vehicles = solution.vehicles
    return {
        "wt": sum(row.wt for row in rows) / vehicles,
        "cu": sum(row.cu for row in rows) / (vehicles * instance.days),
        **(_balance(rows, vehicles) if vehicles > 1 else {}),
        **_service_consistency(schedules),
    }


def _schedules(instance: Instance, solution: Solution) -> _Schedules:
    return {
        (driver, day): earliest_schedule(instance, route, day)
        for driver, week in enumerate(solution.routes)
        if any(week)
        for day, route in enumerate(week[: instance.days])
    }


def _rows(instance: Instance, schedules: _Schedules) -> list[RouteKpis]:
    return [
        RouteKpis(
            driver=driver,
            day=day,
            customers=len(schedule.visits),
            travel_time=schedule.travel_time,
            load=schedule.load,
            wt=schedule.wait,
            cu=schedule.load / instance.capacity,
        )
        for (driver, day), schedule in schedules.items()
    ]


def _balance(rows: Iterable[RouteKpis], vehicles: int) -> dict[str, float]:
    working: dict[int, list[RouteKpis]] = defaultdict(list)
    for row in rows:
        if row.customers:
            working[row.day].append(row)
    kpis = {}
    for key, field in _BALANCED_FIELDS.items():
        days = [[getattr(row, field) for row in day] for day in working.values()]
        kpis[key] = fmean(_variation(values, idle=vehicles - len(values)) for values in days)
        kpis[f"{key}_active"] = fmean(_variation(values, idle=0) for values in days)
    return kpis


def _variation(values: list[float], idle: int) -> float:
    """sqrt(sum((value - mean)^2) / m) / mean, where only the sum includes the idle drivers."""
    mean = fmean(values)
    if mean == 0:  # all are zero, so they do not vary
        return 0.0
    squares = sum((value - mean) ** 2 for value in values) + idle * mean**2
    return math.sqrt(squares / len(values)) / mean


def _service_consistency(schedules: _Schedules) -> dict[str, float]:
    drivers: dict[int, set[int]] = defaultdict(set)
    starts: dict[int, list[float]] = defaultdict(list)
    for (driver, _), schedule in schedules.items():
        for visit in schedule.visits:
            drivers[visit.node].add(driver)
            starts[visit.node].append(visit.start)
    spreads = [max(times) - min(times) for times in starts.values()]
    return {
        "drivers_per_customer": fmean(map(len, drivers.values())),
        "arrival_spread_mean": fmean(spreads),
        "arrival_spread_max": max(spreads),
    }
