"""Choosing the departures and waits of a finished plan, so that they cost least.

This applies only under a flexible schedule, where the times are part of the plan. Solvers may
return routes alone, and `with_times` adds the times. A *shift* is the time from a route's departure
to its return. A visit *moves* if it starts at another time than was promised.

A `Trip` names one route by its row in the plan and its day.
"""

from collections.abc import Iterable
from dataclasses import replace
from math import inf

from convrptw.model.changes import Starts, Visit, moved_visits, starts_of_service, visitors
from convrptw.model.feasibility import violations
from convrptw.model.instance import Instance
from convrptw.model.objective import Objective
from convrptw.model.solution import Solution
from convrptw.model.timetable import Trip, schedules
from convrptw.model.tolerances import SLACK
from convrptw.solvers.time_programme import TimeProgramme, tie_cost

NO_TIME_COSTS = Objective()


def with_times(
    instance: Instance,
    solution: Solution,
    objective: Objective = NO_TIME_COSTS,
    retime_cost: float = 0.0,
) -> Solution:
    """Give a plan the times that cost least, with `retime_cost` for each visit that moves.

    Ties go to the fewest moves from the starts in `solution.promised`, then to the least sum of
    shifts, and then to the earliest times. The plan is returned as it is if it has times already,
    or if the schedule is not flexible.
    """
    if instance.schedule != "flexible" or solution.times or _is_malformed(instance, solution):
        return solution
    cheapest = _with_cheapest_times(instance, solution, objective)
    if not (solution.promised and _moved(instance, cheapest)):
        return cheapest

    def rank(plan: Solution) -> tuple[int, float]:
        cost_of_moves = (retime_cost + tie_cost(objective)) * len(_moved(instance, plan))
        return len(violations(instance, plan)), objective.of(instance, plan) + cost_of_moves

    # A programme that stops at its limit may have found a worse choice than one that is known.
    return min(*_keeping_promises(instance, cheapest, objective, retime_cost), cheapest, key=rank)


def with_fixed_starts(instance: Instance, starts: Starts) -> Instance:
    """Narrow the window of each of those visits to that one time."""
    ready = instance.opens.astype(float)
    due = instance.closes.astype(float)
    for visit, time in starts.items():
        ready[visit] = due[visit] = time
    return replace(instance, ready=ready, due=due, safety_margin=0.0)  # `closes` has it taken off


def _is_malformed(instance: Instance, solution: Solution) -> bool:
    """Tell whether it has nodes or days that the instance lacks, as the check will report."""
    has_unknown_node = any(not 0 < node <= instance.customers for node, _ in visitors(solution))
    return has_unknown_node or any(len(week) != instance.days for week in solution.routes)


def _with_cheapest_times(instance: Instance, solution: Solution, objective: Objective) -> Solution:
    """Time a plan that has no times yet, without regard to what was promised."""
    # Without a spread limit, `schedules` gives each route its shortest shift. With one, it only
    # keeps the shifts within the drivers' limits.
    earliest = _timed(instance, solution, {})
    if instance.max_arrival_spread == inf:  # then each route is shortest on its own
        return earliest
    shifts = TimeProgramme(instance, solution, _trips(solution)).best_shifts(objective)
    shortest = _timed(instance, solution, shifts)
    # The linear programme's tolerance differs from the feasibility check's, and the check decides.
    is_worse = len(violations(instance, shortest)) > len(violations(instance, earliest))
    return earliest if is_worse else shortest


def _timed(instance: Instance, solution: Solution, shifts: dict[Trip, float]) -> Solution:
    """Give the plan the earliest times at which no route is longer than its entry in `shifts`."""
    weeks = schedules(instance, solution, shifts)
    return replace(solution, times=tuple(tuple(day.times for day in week) for week in weeks))


def _keeping_promises(
    instance: Instance, cheapest: Solution, objective: Objective, retime_cost: float
) -> list[Solution]:
    """Time the plan anew so that promises are kept. The last result to be found comes first.

    One programme for a large plan would be slow. So each group of routes is solved by itself, and
    only if the `cheapest` times move a visit of it. The cost of the longest week ties the groups,
    so those whose shifts could be shorter are then solved once more, together.
    """
    promised = cheapest.promised
    moved = _moved(instance, cheapest)
    kept = (promised.keys() & visitors(cheapest).keys()) - moved

    def choose_anew(trips: list[Trip], costs: Objective, other_work: dict[int, float]) -> None:
        programme = TimeProgramme(instance, cheapest, trips)
        if (chosen := programme.visits_to_keep(promised, costs, retime_cost, other_work)) is None:
            return
        kept.difference_update(_visits(cheapest, trips))
        kept.update(chosen)

    def timed() -> Solution:
        fixed = with_fixed_starts(instance, {visit: promised[visit] for visit in kept})
        return _with_cheapest_times(fixed, replace(cheapest, times=()), objective)

    groups = _tied_groups(instance, cheapest)
    for group in groups:
        if moved & _visits(cheapest, group):
            choose_anew(group, replace(objective, balance_cost=0.0), {})
    plan = timed()
    if not objective.balance_cost:
        return [plan]

    shifts, least_shifts = _shifts(instance, plan), _shifts(instance, cheapest)
    unsettled = []
    for group in groups:
        has_several_drivers = len({row for row, _ in group}) > 1
        if has_several_drivers or sum(shifts[trip] - least_shifts[trip] for trip in group) > SLACK:
            unsettled += group
    if not unsettled:
        return [plan]
    other_work = dict.fromkeys(range(len(plan.routes)), 0.0)
    for trip in sorted(shifts.keys() - unsettled):
        other_work[trip[0]] += shifts[trip]
    choose_anew(unsettled, objective, other_work)
    return [timed(), plan]


def _tied_groups(instance: Instance, plan: Solution) -> list[list[Trip]]:
    """Group the routes whose times depend on each other. Only a spread limit ties any."""
    if instance.max_arrival_spread == inf:
        return [[trip] for trip in _trips(plan)]
    groups: list[tuple[set[int], list[Trip]]] = []  # the customers and the routes of each
    for row, day in _trips(plan):
        nodes, trips = set(plan.routes[row][day]), [(row, day)]
        for tied in [group for group in groups if group[0] & nodes]:
            groups.remove(tied)
            nodes |= tied[0]
            trips += tied[1]
        groups.append((nodes, trips))
    return [trips for _, trips in groups]


def _trips(plan: Solution) -> list[Trip]:
    weeks = enumerate(plan.routes)
    return [(row, day) for row, week in weeks for day, route in enumerate(week) if route]


def _visits(plan: Solution, trips: Iterable[Trip]) -> set[Visit]:
    return {(node, day) for row, day in trips for node in plan.routes[row][day]}


def _shifts(instance: Instance, plan: Solution) -> dict[Trip, float]:
    timetable = schedules(instance, plan)
    return {(row, day): timetable[row][day].duration for row, day in _trips(plan)}


def _moved(instance: Instance, plan: Solution) -> set[Visit]:
    return moved_visits(plan.promised, starts_of_service(instance, plan))
