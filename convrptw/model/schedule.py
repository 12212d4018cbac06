"""The times of one route: its departure, each visit's arrival and start, and its return.

A driver's `terms.ready` is its earliest departure. Under a *flexible* schedule it may leave later,
and otherwise it leaves then.
`not_before` holds back some visits, by node, to keep a limit on the arrival spread.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial

from convrptw.model.instance import Instance, Terms
from convrptw.model.roster import ByKind
from convrptw.model.solution import Route, Times


@dataclass(frozen=True, kw_only=True)
class Visit:
    node: int
    arrival: float
    wait: float
    start: float
    departure: float
    load: float  # of the first kind, delivered so far, this visit included


@dataclass(frozen=True, kw_only=True)
class Schedule:
    visits: tuple[Visit, ...]
    travel_time: float
    return_time: float  # the departure when there are no visits
    departure: float = 0.0
    loads: ByKind = ()

    @property
    def load(self) -> float:
        return self.visits[-1].load if self.visits else 0.0

    @property
    def wait(self) -> float:
        return sum((visit.wait for visit in self.visits), 0.0)

    @property
    def duration(self) -> float:
        return self.return_time - self.departure

    @property
    def times(self) -> Times:
        return (self.departure, *(visit.start for visit in self.visits)) if self.visits else ()


def earliest_schedule(instance: Instance, route: Route, day: int) -> Schedule:
    """Leave when the depot opens and wait where early. A late visit starts on arrival."""
    return _walk(instance, route, day, instance.terms().ready, {})


def given_schedule(instance: Instance, route: Route, day: int, times: Times) -> Schedule:
    """The route at these times, whether or not they can be kept."""
    return _walk(instance, route, day, times[0], {}, times[1:])


def route_schedule(
    instance: Instance,
    route: Route,
    day: int,
    terms: Terms,
    longest: float = 0.0,
    not_before: Mapping[int, float] | None = None,
) -> Schedule:
    """The earliest times, with no visit ahead of its time in `not_before`.

    Under a flexible schedule, the driver leaves late enough for the shift to last `longest` at
    most, or as nearly so as the windows allow. The default thus gives the shortest shift.
    """
    leaving_at = partial(_walk, instance, route, day, not_before=not_before or {})
    early = leaving_at(terms.ready)
    if instance.schedule != "flexible" or early.duration <= longest:
        return early
    closes = instance.closes[:, day]
    waited = 0.0
    room = math.inf
    for visit in early.visits:  # Savelsbergh's forward time slack
        waited += visit.wait
        room = min(room, waited + max(float(closes[visit.node]) - visit.start, 0.0))
    # Leaving later shortens the shift only while it removes waiting, and `room` is the most delay
    # that makes no visit late, or later than it already is.
    delay = min(early.duration - longest, waited, room)
    return leaving_at(terms.ready + delay)


def _walk(
    instance: Instance,
    route: Route,
    day: int,
    departure: float,
    not_before: Mapping[int, float],
    starts: Times = (),
) -> Schedule:
    """Follow the route from this departure. Visits start as early as they can, or at `starts`."""
    visits = []
    clock = departure
    legs = instance.travel[[0, *route], [*route, 0]].tolist() if route else [0.0]
    orders = list(route), day  # their place in the instance's arrays
    opens = instance.opens[orders].tolist()
    service = instance.service[orders].tolist()
    loads = instance.loads[orders].cumsum(axis=0, dtype=float).tolist()
    for index, node in enumerate(route):
        arrival = clock + legs[index]
        earliest = max(arrival, opens[index], not_before.get(node, -math.inf))
        start = float(starts[index] if starts else earliest)
        clock = start + service[index]
        visits.append(
            Visit(
                node=node,
                arrival=arrival,
                wait=max(start - arrival, 0.0),  # An invalid plan may start before it arrives.
                start=start,
                departure=clock,
                load=loads[index][0],
            )
        )
    return Schedule(
        visits=tuple(visits),
        travel_time=float(sum(legs[:-1]) + legs[-1]),
        departure=departure,
        return_time=clock + legs[-1],
        loads=tuple(loads[-1]) if visits else (0.0,) * instance.loads.shape[2],
    )
