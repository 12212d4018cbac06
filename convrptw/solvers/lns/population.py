"""A few good plans that differ from each other, and the crossing of two of them."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import pairwise
from random import Random

from convrptw.model.solution import Route, Solution
from convrptw.solvers.compiling import Array
from convrptw.solvers.core.construction import compatible_visits
from convrptw.solvers.core.problem import Problem, chooses, kind_ids
from convrptw.solvers.core.spread_groups import has_spread
from convrptw.solvers.core.time_costs import has_time_costs
from convrptw.solvers.lns import constants as tuned
from convrptw.solvers.slicing.incumbent import Scored


class Population:
    def __init__(self, size: int, problem: Problem) -> None:
        self.size = size
        self._problem = problem
        # By id, a number for each driver of a roster. Drivers with the same number can stand in for
        # each other. It is empty without a roster, where all drivers are alike.
        self.kinds = kind_ids(problem)
        # Maps a kind, a day and a set of customers to the least travel time known and its route.
        self._routes: dict[tuple[int, int, frozenset[int]], tuple[float, Route]] = {}
        self.members: list[Scored] = []  # best first
        self._legs = lru_cache(2 * size)(_legs)  # enough to remember those of all members

    def add(self, found: Scored) -> Scored:
        """Admit a plan, unless a very similar one is as good. It replaces similar, worse plans.

        The plan first takes any shorter routes that are known, and is returned with them.
        """
        found = self._with_shortest_routes(found)
        legs = self._legs(found.solution)
        most_shared = tuned.ALIKE * len(legs)
        alike = [m for m in self.members if len(legs & self._legs(m.solution)) > most_shared]
        if all(member.objective > found.objective for member in alike):
            members = [member for member in self.members if member not in alike] + [found]
            self.members = sorted(members, key=lambda member: member.objective)[: self.size]
        return found

    def _with_shortest_routes(self, found: Scored) -> Scored:
        """Note a plan's routes, and give it the shortest order known for each one's customers.

        Routes are independent once their customers are fixed, except under a spread limit. And
        the shortest order is the cheapest, unless times have a cost.
        """
        if has_spread(self._problem) or has_time_costs(self._problem):
            return found
        objective = found.objective
        weeks = []
        for driver, week in found.solution.weeks:
            routes = []
            kind = self.kinds[driver] if self.kinds else 0
            for day, route in enumerate(week):
                length = float(sum(map(self._problem.travel.item, pairwise((0, *route, 0)))))
                key = kind, day, frozenset(route)
                self._routes[key] = best = min(
                    self._routes.get(key, (length, route)), (length, route)
                )
                # The driver keeps its customers, so only the travel in the objective changes.
                objective += best[0] - length
                routes.append(best[1])
            weeks.append(tuple(routes))
        return Scored(objective, replace(found.solution, routes=tuple(weeks)))

    def child(self, rng: Random, neighbours: Array) -> Solution:
        """Cross two random members, the *host* and the *donor*.

        The donor's weeks around a random customer go into the host. This is selective route
        exchange (Nagata and Kobayashi, 2010) on whole weeks. Each donated week replaces the host's
        week that has the fewest other customers. The child lacks those customers, and annealing
        places them. Its drivers are the host's, as far as that has enough of each kind.
        `neighbours` lists each node's nearest customers, nearest first.
        """
        parents = rng.sample(self.members, min(2, len(self.members)))
        host = parents[0].solution
        donor = parents[-1].solution
        hosted = _customers(host)
        donated = _customers(donor)
        driver_of = {node: driver for driver, nodes in enumerate(donated) for node in nodes}
        centre = rng.choice(sorted(driver_of))
        # `given` is the donor's first few drivers by nearness to the centre, and `taken` their
        # customers. Drivers are rows of their solution here, whereas `weeks` is keyed by id.
        nearest = dict.fromkeys(driver_of[node] for node in [centre, *neighbours[centre].tolist()])
        given = list(nearest)[: rng.randint(1, max(1, host.vehicles // 2))]
        taken = set().union(*(donated[driver] for driver in given))
        by_remainder = sorted(range(host.vehicles), key=lambda driver: len(hosted[driver] - taken))
        weeks: dict[int, Sequence[Sequence[int]]] = {}
        for driver in given:
            ids = [host.driver_ids[row] for row in by_remainder]
            alike = self._alike(donor.driver_ids[driver], ids)
            # Prefer a suitable host driver with few customers left, and else take an idle one.
            id_ = next(one for one in (*ids, *alike) if one in alike and one not in weeks)
            weeks[id_] = donor.routes[driver]
            # An idle driver displaces the first host week too, so the fleet does not grow.
            del by_remainder[ids.index(id_) if id_ in ids else 0]
        if chooses(self._problem):  # the host keeps whatever still fits the customers' rules
            weeks |= (host.weeks[row] for row in by_remainder)
            return compatible_visits(self._problem, weeks.items())
        for row in by_remainder:
            rest = [[node for node in route if node not in taken] for route in host.routes[row]]
            weeks[host.driver_ids[row]] = rest
        return Solution.from_weeks(weeks.items())

    def _alike(self, driver: int, working: list[int]) -> list[int]:
        """The ids of the drivers who could take over this one's week.

        Without a roster all are alike, and the answer is the host's remaining `working` drivers.
        """
        if not self.kinds:
            return working
        return [other for other, kind in enumerate(self.kinds) if kind == self.kinds[driver]]


def _customers(solution: Solution) -> list[set[int]]:
    """Each driver's customers."""
    return [set().union(*week) for week in solution.routes]


def _legs(solution: Solution) -> set[tuple[int, int, int]]:
    """The plan's legs, as day, origin and destination. Similar plans share most of them."""
    return {
        (day, *leg)
        for week in solution.routes
        for day, route in enumerate(week)
        for leg in pairwise((0, *route))
    }
