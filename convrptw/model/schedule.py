"""The timetable of a route when every visit starts as early as it can."""

from dataclasses import dataclass

from convrptw.model.instance import Instance
from convrptw.model.solution import Route


@dataclass(frozen=True, kw_only=True)
class Visit:
    node: int
    arrival: float
    wait: float
    start: float
    departure: float
    load: float  # delivered so far, this visit included


@dataclass(frozen=True, kw_only=True)
class Schedule:
    visits: tuple[Visit, ...]
    travel_time: float
    return_time: float  # the depot's opening time when there are no visits

    @property
    def load(self) -> float:
        return self.visits[-1].load if self.visits else 0.0

    @property
    def wait(self) -> float:
        return sum((visit.wait for visit in self.visits), 0.0)


def earliest_schedule(instance: Instance, route: Route, day: int) -> Schedule:
    """Leave when the depot opens and wait where early. A late visit starts on arrival."""
    visits = []
    here, clock, load, travel_time = 0, float(instance.ready[0]), 0.0, 0.0
    for node in route:
        leg = float(instance.travel[here, node])
        arrival = clock + leg
        start = max(arrival, float(instance.ready[node]))
        here, clock = node, start + float(instance.service[node, day])
        load += float(instance.demand[node, day])
        travel_time += leg
        wait = start - arrival
        visits.append(
            Visit(node=node, arrival=arrival, wait=wait, start=start, departure=clock, load=load)
        )
    way_back = float(instance.travel[here, 0]) if visits else 0.0
    return Schedule(
        visits=tuple(visits), travel_time=travel_time + way_back, return_time=clock + way_back
    )
