"""One description of a plan with its times and names, from which all its views are made.

A `Solution` holds only nodes and ids. `timed_plan` adds what people ask: who drives, when, and
within which windows. The terminal, the route sheets, the pictures, the page and the GeoJSON file
all read the result, so that they agree and the timetable is worked out only once.

An *itinerary* is one driver's day: a route, or else an absence. A *stop* is one visit on it. A
driver *covers* at a stop that the plan exempts from the limit on drivers, because the customer's
usual driver is away. An instance has *choices* if some customer has patterns of days or may see
several drivers. Views then say what the plan has chosen.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain, repeat
from typing import NamedTuple, TypeVar
from weakref import WeakKeyDictionary

from convrptw.analysis.records import grouped
from convrptw.model.instance import Instance, Terms
from convrptw.model.labels import labels_by_id, time_label
from convrptw.model.rules.choices import MaxDrivers
from convrptw.model.schedule import Schedule, Visit
from convrptw.model.solution import Solution
from convrptw.model.timetable import schedules
from convrptw.report.colours import driver_colours

_Value = TypeVar("_Value")
_DAY_AT_HOME = Schedule(visits=(), travel_time=0.0, return_time=0.0)


class ShownDriver(NamedTuple):
    """A driver as every view shows it."""

    position: int  # among the plan's drivers, which for most is their row in the `Solution`
    id: int
    name: str  # as files have it, which may be a mere number
    colour: str
    terms: Terms  # its capacity, working hours, longest shift and days off

    @property
    def title(self) -> str:
        """The name for a heading or a legend, where a number alone would say too little."""
        return f"Driver {self.name}" if self.name.isdigit() else self.name


@dataclass(frozen=True, kw_only=True)
class Stop(Visit):
    """A visit of the timetable, with its window and the names of those concerned."""

    customer: str
    day: int
    driver: str
    covering_for: str | None  # the customer's usual driver, if this one covers
    opens: float
    closes: float  # as the customer states it, without any safety margin
    shown_wait: float  # `wait` as a sheet shows it; see `_shown_length`

    @property
    def times(self) -> tuple[float, ...]:
        """The moments that a schedule draws: the window, and then the visit itself."""
        return self.opens, self.closes, self.arrival, self.start, self.departure


@dataclass(frozen=True, kw_only=True)
class Itinerary(Schedule):
    """The timetable of one driver's day. It has no visits if the driver is absent."""

    visits: tuple[Stop, ...]
    driver: ShownDriver
    day: int
    nodes: list[int]  # of the visits
    km: float | None  # None if the instance has no distances
    shown_wait: float  # the sum over the visits
    shown_duration: float  # `duration` as a sheet shows it


Itineraries = list[Itinerary]


class TimedPlan(NamedTuple):
    """A plan's drivers and their days. The days are ordered by driver, and then by day."""

    drivers: list[ShownDriver]  # one for each row of the `Solution`
    everyone: list[ShownDriver]  # those, and then any who only are absent or are covered for
    routes: Itineraries  # the working days
    routes_and_absences: Itineraries


NodeAndDay = tuple[int, int]  # by which a visit is known
StopsByVisit = Mapping[NodeAndDay, Stop]
Stops = Iterable[Stop]
StopsByNode = dict[int, list[Stop]]


def once_per_plan(
    build: Callable[[Instance, Solution], _Value],
) -> Callable[[Instance, Solution], _Value]:
    """Keep a function's result for each instance's latest plan, as long as the instance lives.

    A run writes a dozen files from the same result, which takes seconds to build for a large plan.
    Plans are told apart by identity, since their equality ignores names and absences.
    """
    latest: WeakKeyDictionary[Instance, tuple[Solution, _Value]] = WeakKeyDictionary()

    def cached(instance: Instance, solution: Solution) -> _Value:
        if instance not in latest or latest[instance][0] is not solution:
            latest[instance] = solution, build(instance, solution)
        return latest[instance][1]

    return cached


@once_per_plan
def timed_plan(instance: Instance, solution: Solution) -> TimedPlan:
    """Describe any plan, valid or not, at its own times or else at the earliest."""
    names = labels_by_id(instance, solution)
    colours = driver_colours(names, bool(instance.drivers))
    # Only the keys matter here: they are the ids of all drivers, with the absent ones first.
    mentioned = dict(solution.absences) | names
    ids = [*solution.driver_ids, *(id_ for id_ in mentioned if id_ not in solution.driver_ids)]
    everyone = [
        ShownDriver(number, id_, names[id_], colours[id_], instance.terms(id_))
        for number, id_ in enumerate(ids)
    ]

    def describe_day(schedule: Schedule, driver: ShownDriver, day: int) -> Itinerary:
        stops = []
        for visit in schedule.visits:
            order = visit.node, day
            # `exceptions` has the id of the usual driver for each visit that is covered.
            usual_id = solution.exceptions.get(order, driver.id)
            stop = Stop(
                **vars(visit),
                customer=instance.ids[visit.node - 1],
                day=day,
                driver=driver.name,
                covering_for=None if usual_id == driver.id else names[usual_id],
                opens=instance.opens.item(order),
                closes=instance.stated_closes.item(order),
                shown_wait=_shown_length(instance, visit.arrival, visit.start),
            )
            stops.append(stop)
        nodes = [stop.node for stop in stops]
        return Itinerary(
            **vars(replace(schedule, visits=tuple(stops))),
            driver=driver,
            day=day,
            nodes=nodes,
            km=total_km(instance, [[nodes]]),
            shown_wait=sum(stop.shown_wait for stop in stops),
            shown_duration=_shown_length(instance, schedule.departure, schedule.return_time),
        )

    weeks_at_home = repeat([_DAY_AT_HOME] * instance.days)  # for the drivers without a row
    days = [
        describe_day(schedule, driver, day)
        for driver, week in zip(everyone, chain(schedules(instance, solution), weeks_at_home))
        for day, schedule in enumerate(week)
        if schedule.visits or (driver.id, day) in solution.absences
    ]
    routes = [itinerary for itinerary in days if itinerary.visits]
    return TimedPlan(everyone[: len(solution.routes)], everyone, routes, days)


def _shown_length(instance: Instance, start: float, end: float) -> float:
    """Return the time between two moments, as the difference of the times that a sheet shows.

    Clock times are shown to the minute, and a sheet's figures must still add up.

    An instance has `clock_times` if its times are minutes after midnight, which are shown as HH:MM.
    """
    return round(end) - round(start) if instance.clock_times else end - start


def stops_by_visit(instance: Instance, solution: Solution) -> StopsByVisit:
    """Return the plan's stops by node and day, in the order in which its routes list them."""
    routes = timed_plan(instance, solution).routes
    return {(stop.node, stop.day): stop for route in routes for stop in route.visits}


def stops_by_customer(instance: Instance, solution: Solution) -> StopsByNode:
    """Return the stops at each customer whom the plan visits, in the order of nodes and days."""
    stops = stops_by_visit(instance, solution)
    return by_node(map(stops.__getitem__, sorted(stops)))


def by_node(stops: Stops) -> StopsByNode:
    return grouped(stops, lambda stop: stop.node)


def driver_rule(instance: Instance) -> str:
    """Name the rule that a consistent plan keeps, and that `consistent=false` lifts."""
    return "the limit on drivers" if MaxDrivers.key in instance.rules else "the one-driver rule"


def total_km(instance: Instance, weeks: Iterable[Iterable[Sequence[int]]]) -> float | None:
    """Return the length of all routes in these weeks, or None if distances are not known."""
    # All routes are joined into one tour through the depot, so that a single call measures them.
    tour = [0, *(node for route in chain(*weeks) if route for node in (*route, 0))]
    legs = instance.km(tour[:-1], tour[1:])
    return None if legs is None else float(legs.sum())


def shown_time(instance: Instance, time: float) -> str:
    """Word a clock time to the minute, and any other time to two decimals."""
    return time_label(instance, round(time, 0 if instance.clock_times else 2))


def short_day(instance: Instance, day: int) -> str | int:
    """Return what a table's cell calls the day: its name, or else its number from 1."""
    return instance.day_names[day] if instance.day_names else day + 1


def drivers_in_words(stops: Stops) -> str:
    """Name the drivers of these stops, each once."""
    return ", ".join(dict.fromkeys(stop.driver for stop in stops))


def days_of(instance: Instance, stops: Stops) -> str:
    """Word the days of these stops, such as "Mon + Thu". The reader of tables understands this."""
    return " + ".join(str(short_day(instance, stop.day)) for stop in stops)
