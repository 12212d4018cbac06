"""The times of a whole plan: its own, or else the earliest that keep the rules.

Under a flexible schedule, windows, travel, shifts and the arrival spread are all difference
constraints. Raising a time only where one of them forces it ends at valid times if there are any.

A route's *shift* lasts from its departure to its return. The *spread limit*, `max_arrival_spread`,
bounds the difference between one customer's starts of service on different days.
"""

import math
from collections import defaultdict
from collections.abc import Mapping

from convrptw.model.instance import Instance, Terms
from convrptw.model.schedule import Schedule, given_schedule, route_schedule
from convrptw.model.solution import Solution
from convrptw.model.tolerances import SLACK

Trip = tuple[int, int]  # a row of the plan, and a day
Timetable = list[list[Schedule]]  # by row and day


def schedules(
    instance: Instance, solution: Solution, longest: Mapping[Trip, float] | None = None
) -> Timetable:
    """The schedule of each route of the plan, by row and day.

    Nodes that are no customers, and days beyond the horizon, are left out. Where the times are
    still to be chosen under a spread limit, `longest` can set shorter shifts for some routes.
    """
    terms = [instance.terms(id_ if any(week) else None) for id_, week in solution.weeks]
    routes = {
        (row, day): tuple(node for node in route if 1 <= node <= instance.customers)
        for row, week in enumerate(solution.routes)
        for day, route in enumerate(week[: instance.days])
    }
    flexible = instance.schedule == "flexible"
    # Only a spread limit makes the choice of one route's times depend on the others.
    must_align = flexible and instance.max_arrival_spread < math.inf and not solution.times
    not_before: dict[int, float] = {}  # by node, the earliest start that the limit allows

    def schedule_of(trip: Trip) -> Schedule:
        row, day = trip
        route = routes[trip]
        if flexible and solution.times and route:
            return given_schedule(instance, route, day, solution.times[row][day])
        # `route_schedule` leaves late enough for a shift of at most this, so 0 gives the shortest.
        most = (longest or {}).get(trip, terms[row].max_duration) if must_align else 0.0
        return route_schedule(instance, route, day, terms[row], most, not_before)

    found = {trip: schedule_of(trip) for trip in routes}
    trips_of = defaultdict(list)  # by node
    for trip, route in routes.items():
        for node in route:
            trips_of[node].append(trip)
    changed = found if must_align else {}  # the routes whose times may delay others
    # As in Bellman and Ford's algorithm, times that still rise after a round for each customer show
    # that the constraints contradict each other.
    for _ in range(len(trips_of) + 1):
        delayed: set[Trip] = set()
        # Each visit delays its customer's other visits to within the limit of its own start.
        for visit in (visit for schedule in changed.values() for visit in schedule.visits):
            soonest = visit.start - instance.max_arrival_spread
            # A rise far below the check's tolerance, `SLACK`, is only rounding error.
            if soonest > not_before.get(visit.node, -math.inf) + SLACK / 1000:
                not_before[visit.node] = soonest
                delayed.update(trips_of[visit.node])
        # A route that cannot wait any longer keeps its times, so the fault shows as spread.
        changed = {
            (row, day): schedule
            for row, day in delayed
            if _is_punctual(instance, schedule := schedule_of((row, day)), day, terms[row])
        }
        found |= changed
    timetable: Timetable = [[] for _ in terms]
    for (row, _), schedule in found.items():
        timetable[row].append(schedule)
    return timetable


def weeks_worked(instance: Instance, solution: Solution) -> list[float]:
    """By row, the sum of the driver's shifts."""
    return [sum(day.duration for day in week) for week in schedules(instance, solution)]


def _is_punctual(instance: Instance, schedule: Schedule, day: int, terms: Terms) -> bool:
    """Whether the route keeps its windows, its driver's hours and its longest shift."""
    late = [visit.start - instance.closes[visit.node, day] for visit in schedule.visits]
    overtime = schedule.duration - terms.max_duration
    return max(schedule.return_time - terms.due, overtime, *late) <= SLACK
