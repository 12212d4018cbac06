"""Each driver's day as people read it: the one source of the route sheets and the plan's page."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any
from weakref import WeakKeyDictionary

from convrptw.model.instance import Instance, Terms
from convrptw.model.labels import count_label, labels_by_id, listed, span_label, time_label
from convrptw.model.schedule import Schedule
from convrptw.model.solution import Solution
from convrptw.model.timetable import schedules


@dataclass(frozen=True, kw_only=True)
class Itinerary:
    driver_id: int
    driver: str
    day: int
    trip: Schedule  # without visits only if the driver is absent
    terms: Terms
    absent: bool
    covering: Mapping[int, str]  # by node, the usual driver where the visit is an exception
    km: float | None
    # With clock times these are differences of whole minutes, so that a sheet's figures add up.
    waits: tuple[float, ...]
    shift: float
    records: list[Any] = field(default_factory=list, compare=False)  # kept by `sheets.records`


# A plan's sheets, page and GeoJSON all start from them, which takes seconds for a large one.
_latest: WeakKeyDictionary[Instance, tuple[Solution, list[Itinerary]]] = WeakKeyDictionary()


def itineraries(instance: Instance, solution: Solution) -> list[Itinerary]:
    """The working days and the absences, by driver and then by day."""
    if instance not in _latest or _latest[instance][0] is not solution:
        _latest[instance] = solution, _itineraries(instance, solution)
    return _latest[instance][1]


def _itineraries(instance: Instance, solution: Solution) -> list[Itinerary]:
    names = labels_by_id(instance, solution)
    weeks = list(zip(solution.driver_ids, schedules(instance, solution)))
    away = dict.fromkeys(id_ for id_, _ in solution.absences if id_ not in solution.driver_ids)
    idle = Schedule(visits=(), travel_time=0.0, return_time=0.0)
    weeks += [(id_, [idle] * instance.days) for id_ in away]

    def between(start: float, end: float) -> float:
        return round(end) - round(start) if instance.clock_times else end - start

    return [
        Itinerary(
            driver_id=id_,
            driver=names[id_],
            day=day,
            trip=trip,
            terms=instance.terms(id_),
            absent=(id_, day) in solution.absences,
            covering={
                visit.node: names[usual]
                for visit in trip.visits
                if (usual := solution.exceptions.get((visit.node, day), id_)) != id_
            },
            km=_km(instance, [[visit.node for visit in trip.visits]]),
            waits=tuple(between(visit.arrival, visit.start) for visit in trip.visits),
            shift=between(trip.departure, trip.return_time),
        )
        for id_, week in weeks
        for day, trip in enumerate(week)
        if trip.visits or (id_, day) in solution.absences
    ]


def summary(instance: Instance, itinerary: Itinerary) -> Iterator[str]:
    """The day's totals, and what its driver should know, in short lines."""
    trip = itinerary.trip
    if not trip.visits:
        return
    leaving, back = (shown_time(instance, time) for time in (trip.departure, trip.return_time))
    yield f"Leave at {leaving}, back at {back}, shift {span_label(instance, itinerary.shift)}."
    km = "" if itinerary.km is None else f" ({itinerary.km:,.1f} km)"
    yield (
        f"{count_label(len(trip.visits), 'stop')}, travel {span_label(instance, trip.travel_time)}"
        f"{km}, waiting {span_label(instance, sum(itinerary.waits))}."
    )
    if itinerary.waits[0] >= 1:
        later = shown_time(instance, trip.departure + trip.visits[0].wait)
        yield f"Leaving at {later} avoids the wait at the first stop."
    if itinerary.covering:
        usual = listed(list(dict.fromkeys(itinerary.covering.values())))
        yield f"Covering for {usual} at {count_label(len(itinerary.covering), 'stop')}."


def shown_time(instance: Instance, time: float) -> str:
    """To the minute on a clock, and else to two decimals."""
    return time_label(instance, round(time, 0 if instance.clock_times else 2))


def plan_km(instance: Instance, solution: Solution) -> float | None:
    return _km(instance, (route for week in solution.routes for route in week))


def _km(instance: Instance, routes: Iterable[Sequence[int]]) -> float | None:
    stops = [0, *(node for route in routes if route for node in (*route, 0))]
    legs = instance.km(stops[:-1], stops[1:])
    return None if legs is None else float(legs.sum())
