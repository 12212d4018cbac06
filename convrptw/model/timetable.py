"""The times of a whole plan: its own, or else the earliest that keep the rules.

Under a flexible schedule, windows, travel, shifts and the arrival spread are all difference
constraints. Raising a time only where one of them forces it ends at valid times if there are any.
"""

import math
from collections import defaultdict
from collections.abc import Mapping

from convrptw.model.instance import Instance
from convrptw.model.schedule import Schedule, given_schedule, route_schedule
from convrptw.model.solution import Solution
from convrptw.model.tolerances import SLACK

Trip = tuple[int, int]  # a row of the plan, and a day


def schedules(
    instance: Instance, solution: Solution, longest: Mapping[Trip, float] | None = None
) -> list[list[Schedule]]:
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
    not_before: dict[int, float] = {}

    def schedule_of(trip: Trip) -> Schedule:
        (row, day), route = trip, routes[trip]
        if flexible and solution.times and route:
            return given_schedule(instance, route, day, solution.times[row][day])
        most = (longest or {}).get(trip, terms[row].max_duration) if must_align else 0.0
        return route_schedule(instance, route, day, terms[row], most, not_before)

    found = {trip: schedule_of(trip) for trip in routes}
    trips_of: dict[int, list[Trip]] = defaultdict(list)
    for trip, route in routes.items():
        for node in route:
            trips_of[node].append(trip)
    changed = list(routes) if must_align else []
    for _ in range(len(trips_of) + 1):  # with more rounds than customers, the days contradict
        raised = [
            node
            for trip in changed
            for node in _raise_earliest_starts(instance, found[trip], not_before)
        ]
        delayed = {trip: schedule_of(trip) for trip in {t for n in raised for t in trips_of[n]}}
        # A route that cannot wait any longer keeps its times, so the fault shows as spread.
        changed = [
            (row, day)
            for (row, day), schedule in delayed.items()
            if _is_punctual(instance, schedule, day, terms[row].due, terms[row].max_duration)
        ]
        found |= {trip: delayed[trip] for trip in changed}
    days = [range(len(week[: instance.days])) for week in solution.routes]
    return [[found[row, day] for day in its_days] for row, its_days in enumerate(days)]


def _raise_earliest_starts(
    instance: Instance, schedule: Schedule, not_before: dict[int, float]
) -> list[int]:
    """Delay each customer's other visits, through `not_before`, to within the limit of this one.

    Returns the customers whose earliest start that has raised.
    """
    raised = []
    for visit in schedule.visits:
        soonest = visit.start - instance.max_arrival_spread
        if soonest > not_before.get(visit.node, -math.inf) + SLACK / 1000:
            not_before[visit.node] = soonest
            raised.append(visit.node)
    return raised


def _is_punctual(
    instance: Instance, schedule: Schedule, day: int, due: float, max_duration: float
) -> bool:
    """Whether the route keeps its windows, its driver's hours and its longest shift."""
    closes = instance.closes[:, day]
    late = [visit.start - closes[visit.node] for visit in schedule.visits]
    return bool(max(schedule.return_time - due, schedule.duration - max_duration, *late) <= SLACK)
