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
    """A plan, which gives each driver a route for each day. It is not necessarily valid.

    Customers appear as their nodes, so node i is the customer `instance.ids[i - 1]`. Days count
    from 0. Each driver has a row in `routes`, and a number in `driver_ids` that is called its id.
    `from_routes` is the easiest way to build a plan.

    Attributes:
        routes: The routes, as nested tuples. `routes[row][day]` holds the nodes that one driver
            visits on that day, in order and without the depot. It is empty on an idle day.
        consistent: Whether the plan is meant to keep the limit on each customer's number of
            different drivers. That limit is usually one.
        driver_ids: A tuple with the id of each row's driver, which stays the same when rows are
            dropped or reordered. With a roster, an id is an index into `Instance.drivers`. Unless
            one id is given for each row, the rows are numbered from 0. Ids are ignored when plans
            are compared with `==`.
        times: The times of the routes, if the instance has a flexible schedule. `times[row][day]`
            holds the departure from the depot and then each start of service, and is empty on an
            idle day. If a solver leaves the times out, `solve` works them out.
        names: A dict from a driver's id to the name that outputs show if there is no roster. A
            driver without a name is shown as the number of its row, counted from 1.
        exceptions: The visits at which a stand-in replaces the customer's usual driver, as a dict
            from `(node, day)` to the usual driver's id. These visits are exempt from the limit on a
            customer's drivers.
        absences: A tuple with a pair `(driver_id, day)` for each day on which a driver is absent.
        promised: The starts of service that the customers were told, as a dict from `(node, day)`
            to a time. It matters only in a plan that a search starts from, whose routes may no
            longer give those times. If it is empty, the plan's own times count as promised.

    Example:
        >>> idle, busy = [[], []], [[2, 1], [1]]  # two drivers, two days
        >>> plan = convrptw.Solution.from_routes([idle, busy])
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
        """Build a plan from nested lists, in which `drivers[driver][day]` is a list of nodes.

        A driver's id is its index in `drivers`. Drivers who never work are left out. `consistent`
        sets the attribute of that name.
        """
        return cls.from_weeks(enumerate(drivers), consistent)

    @classmethod
    def from_weeks(
        cls, weeks: Iterable[tuple[int, Iterable[Iterable[int]]]], consistent: bool = True
    ) -> "Solution":
        """Build a plan from pairs of a driver's id and that driver's routes, one for each day.

        Drivers who never work are left out. `consistent` sets the attribute of that name.
        """
        routes = []
        driver_ids = []
        for driver, given in weeks:
            if any(week := tuple(tuple(map(int, route)) for route in given)):
                routes.append(week)
                driver_ids.append(int(driver))
        return cls(tuple(routes), consistent, tuple(driver_ids))

    @property
    def weeks(self) -> list[tuple[int, Week]]:
        """A list with a pair for each driver, of its id and its routes on all days."""
        return list(zip(self.driver_ids, self.routes, strict=True))

    def renumbered(self, nodes: Renumbering) -> "Solution":
        """Return a plan in which the nodes are renumbered by `nodes`, a dict from old to new.

        Visits to nodes that are not in the dict are dropped. The new plan keeps only the routes,
        the drivers' ids and `consistent`.
        """
        weeks = (
            (id_, ([nodes[node] for node in route if node in nodes] for route in week))
            for id_, week in self.weeks
        )
        return Solution.from_weeks(weeks, self.consistent)

    @property
    def vehicles(self) -> int:
        """The number of vehicles used, which is the number of drivers who work on any day."""
        return sum(map(any, self.routes))

    def visited(self, instance: Instance) -> Flags:
        """Return the visits that the plan makes, as a Boolean array of shape (nodes, days)."""
        visited = np.zeros(instance.service.shape, bool)
        for week in self.routes:
            for day, route in enumerate(week[: instance.days]):
                visited[[node for node in route if 0 < node <= instance.customers], day] = True
        return visited

    def chosen_days(self, instance: Instance) -> Flags:
        """Return the visits that the plan has to make, as a Boolean array of shape (nodes, days).

        This is `instance.needs_visit`, except that a customer with a choice of days has the days of
        the pattern that the plan follows. If the visits match none of the customer's patterns, the
        pattern that contains the most of them is taken, and the shortest one in a tie.
        """
        chosen = instance.needs_visit
        visited = self.visited(instance)
        for node, patterns in instance.day_choices.items():
            shared = (patterns & visited[node]).sum(axis=1)
            chosen[node] = patterns[np.lexsort((patterns.sum(axis=1), -shared))[0]]
        return chosen

    def unserved(self, instance: Instance) -> Flags:
        """Return the orders that the plan misses, as a Boolean array of shape (nodes, days)."""
        return self.chosen_days(instance) & ~self.visited(instance)

    def travel_time(self, instance: Instance) -> float:
        """Return the total travel time of all routes on all days, without waiting or service."""
        trips = (route for week in self.routes for route in week if route)
        return float(sum(instance.travel[leg] for trip in trips for leg in pairwise((0, *trip, 0))))

    def objective(
        self,
        instance: Instance,
        vehicle_cost: float,
        time_cost: float = 0.0,
        balance_cost: float = 0.0,
    ) -> float:
        """Return the plan's objective value, which is its travel time plus the given costs.

        `vehicle_cost` is the cost of each vehicle, and `time_cost` that of each unit of time
        worked. `balance_cost` is the cost of each unit of time that the busiest driver works over
        all days.
        """
        return Objective(vehicle_cost, time_cost, balance_cost).of(instance, self)


def unused_ids(solution: Solution) -> Iterator[int]:
    """The drivers' ids that the plan does not use, from the lowest on, without end."""
    return filterfalse(set(solution.driver_ids).__contains__, count())
