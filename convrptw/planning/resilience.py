"""How well a plan copes when one driver is absent for one day."""

from convrptw.model.instance import Instance
from convrptw.model.solution import Solution
from convrptw.planning.vacancy import Vacancy, visited, without
from convrptw.solvers.lns import LargeNeighbourhoodSearch
from convrptw.solvers.timetabling import with_times

EFFORT_PER_ORDER = 100_000  # of the absent driver: about a millisecond


def resilience_kpis(
    instance: Instance, solution: Solution, effort: int = EFFORT_PER_ORDER
) -> dict[str, float]:
    """Over every route of a valid plan in turn, what its other drivers can add to their own."""
    plan, insert = with_times(instance, solution), LargeNeighbourhoodSearch(effort=0).solve
    fleet = [(id_, week) for id_, week in plan.weeks if any(week)]
    routes = [(id_, day, route) for id_, week in fleet for day, route in enumerate(week) if route]
    served, complete, detours = 0, 0, 0.0
    for absent, day, route in routes:
        team = [id_ for id_, _ in fleet if id_ != absent and (id_, day) not in plan.absences]
        vacancy = Vacancy(instance, without(plan, absent, [day]), route, day)
        search = LargeNeighbourhoodSearch(effort=effort * len(route), population=1).solve
        way = vacancy.absorbed(team, search, insert)
        if taken := len(set(route).intersection(visited(way))):
            served, complete = served + taken, complete + (taken == len(route))
            detours += way.travel_time(instance) - vacancy.others.travel_time(instance)
    if not routes:
        return {}
    return {
        "resilience": served / sum(len(route) for _, _, route in routes),
        "resilience_full": complete / len(routes),
        **({"resilience_travel": detours / served} if served else {}),
    }
