"""A plan: who visits whom, on which day and in which order."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import count, filterfalse, pairwise

import numpy as np

from convrptw.model.instance import Flags, Instance
from convrptw.model.objective import Objective

Route = tuple[int, ...]  # customer nodes in visiting order, without the depot
Week = tuple[Route, ...]  # one driver's routes, by day
Times = tuple[float, ...]  # of a route: its departure, then each start of service; none if idle
Renumbering = Mapping[int, int]  # the new number of each node or driver, by its old one


@dataclass(frozen=True)
class Solution:
    """A plan, valid or not: one row of routes for each driver.

    Attributes:
        routes: By row and day, the customers' nodes in visiting order, without the depot.
        consistent: Whether it is meant to keep each customer's limit on drivers, usually one.
        driver_ids: Whose row each one is, so that a driver stays the same when other rows are
            dropped or reordered. Unless it has one number for each row, the rows are numbered
            from 0. With a roster, it is the driver's index there. It plays no part in equality.
        times: For a flexible schedule, by row and day, the departure followed by each start of
            service, and nothing for an idle day. A solver may leave them to `solve`.
        names: By driver's id, what outputs call it where there is no roster. The default is the
            number of its row.
        exceptions: The visits, as node and day, that are exempt from the one-driver rule, each
            with the id of the customer's usual driver.
        absences: Each driver's id and day on which it cannot work.
        promised: Only for a start: by node and day, the start of service that the customer was
            told, which its routes may no longer give. If it is empty, the plan's own times count.

    Example:
        >>> plan = convrptw.Solution.from_routes([[[], []], [[2, 1], [1]]])
        >>> plan.routes, plan.driver_ids, plan.vehicles
        ((((2, 1), (1,)),), (1,), 1)
    """

    routes: tuple[Week, ...]
    consistent: bool = True
    driver_ids: tuple[int, ...] = field(default=(), compare=False, repr=False)
    times: tuple[tuple[Times, ...], ...] = field(default=(), repr=False)
    names: Mapping[int, str] = field(default_factory=dict, compare=False, repr=False)
    exceptions: Mapping[tuple[int, int], int] = field(
        default_factory=dict, compare=False, repr=False
    )
    absences: tuple[tuple[int, int], ...] = field(default=(), compare=False, repr=False)
    promised: Mapping[tuple[int, int], float] = field(
        default_factory=dict, compare=False, repr=False
    )

    def __post_init__(self) -> None:
        if len(self.driver_ids) != len(self.routes):
            object.__setattr__(self, "driver_ids", tuple(range(len(self.routes))))

    @classmethod
    def from_routes(
        cls, drivers: Iterable[Iterable[Iterable[int]]], consistent: bool = True
    ) -> "Solution":
        """Build a plan from nested sequences, leaving out drivers who never work.

        A driver's id is its place in `drivers`.
        """
        return cls.from_weeks(enumerate(drivers), consistent)

    @classmethod
    def from_weeks(
        cls, weeks: Iterable[tuple[int, Iterable[Iterable[int]]]], consistent: bool = True
    ) -> "Solution":
        """Build a plan from pairs of a driver's id and its routes, leaving out idle drivers."""
        routes = []
        driver_ids = []
        for driver, given in weeks:
            if any(week := tuple(tuple(map(int, route)) for route in given)):
                routes.append(week)
                driver_ids.append(int(driver))
        return cls(tuple(routes), consistent, tuple(driver_ids))

    @property
    def weeks(self) -> list[tuple[int, Week]]:
        """Each driver's id with its routes."""
        return list(zip(self.driver_ids, self.routes, strict=True))

    def renumbered(self, nodes: Renumbering) -> "Solution":
        """The plan with each node replaced as the mapping says. Nodes that it lacks are dropped."""
        weeks = (
            (id_, ([nodes[node] for node in route if node in nodes] for route in week))
            for id_, week in self.weeks
        )
        return Solution.from_weeks(weeks, self.consistent)

    @property
    def vehicles(self) -> int:
        """The drivers who work on any day."""
        return sum(map(any, self.routes))

    def visited(self, instance: Instance) -> Flags:
        """By node and day of that instance, the visits that it makes."""
        visited = np.zeros(instance.service.shape, bool)
        for week in self.routes:
            for day, route in enumerate(week[: instance.days]):
                visited[[node for node in route if 0 < node <= instance.customers], day] = True
        return visited

    def chosen_days(self, instance: Instance) -> Flags:
        """By node and day, the visits that it has to make, given the patterns that it has chosen.

        If a customer's visits match none of its patterns, this takes the one that leaves the fewest
        of them out, and then lacks the fewest.
        """
        chosen = instance.needs_visit
        visited = self.visited(instance)
        for node, patterns in instance.day_choices.items():
            shared = (patterns & visited[node]).sum(axis=1)
            chosen[node] = patterns[np.lexsort((patterns.sum(axis=1), -shared))[0]]
        return chosen

    def unserved(self, instance: Instance) -> Flags:
        """By node and day, the orders of that instance that it does not visit."""
        return self.chosen_days(instance) & ~self.visited(instance)

    def travel_time(self, instance: Instance) -> float:
        """The total on that instance, without waiting or service."""
        trips = (route for week in self.routes for route in week if route)
        return float(sum(instance.travel[leg] for trip in trips for leg in pairwise((0, *trip, 0))))

    def objective(
        self,
        instance: Instance,
        vehicle_cost: float,
        time_cost: float = 0.0,
        balance_cost: float = 0.0,
    ) -> float:
        """The travel time, plus these costs for each vehicle, time worked and the longest week."""
        return Objective(vehicle_cost, time_cost, balance_cost).of(instance, self)


def unused_ids(solution: Solution) -> Iterator[int]:
    """The drivers' ids that the plan does not use, from the lowest on, without end."""
    return filterfalse(set(solution.driver_ids).__contains__, count())
