"""The shortest visiting sequence known for each day's set of customers.

Routes are independent once their customers are fixed, so any plan may take the best of each.
Under a spread limit they are not, and the pool does nothing.
"""

from dataclasses import replace

from convrptw.model.solution import Route
from convrptw.solvers.core.objective import route_travel
from convrptw.solvers.core.problem import Problem, kind_ids
from convrptw.solvers.core.spread import has_spread
from convrptw.solvers.slicing.incumbent import Scored


class RoutePool:
    """Keeps a route for each kind of driver, day and set of customers."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        # By driver's id, its kind. It is empty without a roster, where all drivers are alike.
        self._kinds = kind_ids(problem)
        # Maps a kind, a day and the customers to the least travel time and its route.
        self._best: dict[tuple[int, int, frozenset[int]], tuple[float, Route]] = {}

    def improved(self, found: Scored) -> Scored:
        """Enter a feasible plan's routes, and return it with any shorter ones known."""
        if has_spread(self._problem):
            return found
        objective = found.objective
        weeks = []
        for driver, week in found.solution.weeks:
            routes = []
            kind = self._kinds[driver] if self._kinds else 0
            for day, route in enumerate(week):
                length = route_travel(self._problem, route)
                key = kind, day, frozenset(route)
                self._best[key] = best = min(self._best.get(key, (length, route)), (length, route))
                # The driver keeps its customers, so only the travel in the objective changes.
                objective += best[0] - length
                routes.append(best[1])
            weeks.append(tuple(routes))
        return Scored(objective, replace(found.solution, routes=tuple(weeks)))
