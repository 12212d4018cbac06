"""An absent driver's route, and the methods by which other drivers can take it over on its day.

Each method returns a *day plan*: a plan with the whole plan's nodes, days and drivers' ids, but
with routes on that one day only. It keeps every rule except the limits on drivers, and may leave
out orders. `covering.py` picks the best day plan, and `resilience.py` counts what one serves.

A `Subproblem` is some of the instance's customers, days and drivers. `restrict` expresses a plan in
its terms, and `lift` takes one back. An *exception* is a visit that is exempt from the limit on
drivers. A change cost is charged for each visit that a search gives another driver.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from math import inf

import numpy as np

from convrptw.model.changes import regular_drivers, retimed_visits, starts_of_service, visitors
from convrptw.model.diagnosis import obstacles
from convrptw.model.instance import Instance, with_orders
from convrptw.model.solution import Route, Solution
from convrptw.planning.attempts import violations_where_served
from convrptw.solvers.lns import LargeNeighbourhoodSearch
from convrptw.solvers.protocol import NoPlanError, Outcome, Task
from convrptw.solvers.subproblems.editing import only_days, with_routes_from
from convrptw.solvers.subproblems.replanning import prohibitive_change_cost
from convrptw.solvers.subproblems.subproblem import Subproblem
from convrptw.solvers.timetabling import with_times

DaySearch = Callable[[Task], Outcome]  # the LNS, with a limit that the caller has chosen


class UncoveredRoute:
    """A route that has lost its driver, and the plan around it.

    Attributes:
        rest: The whole plan without the route. Under a flexible schedule, it has its times.
            Its `promised` starts, if it has any, include those of the route.
        other_routes: The day plan in which nothing is taken over: the others' routes as they are.
        nodes: The customers of that day, sorted: those of the route and of the other routes.
        familiar: By node, the drivers who are no strangers to a customer that may have several.
    """

    def __init__(self, task: Task, rest: Solution, route: Route, day: int) -> None:
        """`task` has the costs on time and on moving a visit, and an instance without patterns."""
        self.instance = instance = task.instance
        # The drivers are already chosen, so using fewer of them saves nothing.
        self._task = replace(task, vehicle_cost=0.0)
        self.rest = rest
        self.route = route
        self.day = day
        self._routes = {id_: week[day] for id_, week in rest.weeks if week[day]}
        self.other_routes = self._day_plan(self._routes)
        self.nodes = sorted([*route, *served_nodes(self.other_routes)])
        self.familiar = {
            node: drivers
            for node, drivers in regular_drivers(rest).items()
            if rest.consistent and instance.driver_limits[node] > 1
        }
        # Under a flexible schedule, a limit on the arrival spread can be turned into windows for
        # the day. Under the earliest schedule it cannot, because drivers wait only for the real
        # windows. The other days must then be part of each subproblem.
        has_spread_limit = instance.max_arrival_spread < inf and instance.days > 1
        self._needs_other_days = has_spread_limit and instance.schedule == "earliest"
        # Subproblems are derived from this. Their lists of drivers replace the fleet's limit.
        self._whole = replace(instance, max_vehicles=None)
        if has_spread_limit and not self._needs_other_days:
            self._whole = _with_spread_as_windows(self._whole, rest, day)

    def rank(self, day_plan: Solution) -> tuple[int, int, int, float]:
        """Return a sort key that puts the best day plan first.

        In order of weight, it has the orders that the present drivers lose, all the orders left
        out, the visits that pass to a stranger, and the costs.
        """
        task = self._task
        # The longest week, and a route's own times, are known only within the whole plan.
        plan = self.whole_plan(day_plan) if task.objective.counts_time else day_plan
        cost = task.objective.of(self.instance, plan)
        if task.retime_cost:
            moved = retimed_visits(self.instance, self.rest, self.whole_plan(day_plan))
            cost += task.retime_cost * moved
        left_out = set(self.nodes).difference(served_nodes(day_plan))
        passed_on = visitors(day_plan).items() - visitors(self.other_routes).items()
        strangers = sum(id_ not in self.familiar.get(node, ()) for (node, _), id_ in passed_on)
        return len(left_out.difference(self.route)), len(left_out), strangers, cost

    def is_hopeless(self, drivers: Sequence[int]) -> bool:
        """Tell whether the diagnosis alone shows that these drivers cannot serve the whole day."""
        if not drivers:
            return True
        return bool(obstacles(self._subproblem(drivers, self.nodes).instance, consistent=False))

    def hand_over(self, drivers: Iterable[int]) -> Solution | None:
        """Give the route as it is to the first of the drivers who is idle and can drive it."""
        for driver in drivers:
            if driver not in self._routes:
                day_plan = self._day_plan({**self._routes, driver: self.route})
                part = self._subproblem(day_plan.driver_ids, self.nodes)
                if checked := self._lift_if_valid(part, self._restrict(part, day_plan)):
                    return checked
        return None

    def reassign_visits(
        self, drivers: Sequence[int], nodes: Sequence[int], search: DaySearch
    ) -> Solution:
        """Share those customers among the drivers, who pass on their own only if they must."""
        original_day = self._day_plan(dict(enumerate([self.route, *self._routes.values()])))
        prohibitive_cost = prohibitive_change_cost(self._task, original_day)
        # A visit that starts out with a familiar driver pays that cost too, if a stranger gets it.
        routes = dict(self._routes)
        for node in self.route:
            if known := self.familiar.get(node, set()).intersection(drivers):
                routes[min(known)] = (*routes.get(min(known), ()), node)
        start = self._day_plan(routes)
        found = self._replan(start, drivers, nodes, search, prohibitive_cost, pin=False)
        return found or self.other_routes

    def insert_visits(self, drivers: Sequence[int], search: DaySearch) -> Solution:
        """Add as many of the route's visits as fit to the drivers' own, all of which they keep."""

        def extended(day_plan: Solution, by: DaySearch) -> Solution:
            return self._replan(day_plan, drivers, self.nodes, by, 1.0, pin=True) or day_plan

        if unchanged := self.hand_over(drivers):
            return unchanged
        found = extended(self.other_routes, search)
        # To a search, any order is as good to leave out as any other, so it may have dropped a
        # driver's own. Give such drivers their old routes back, and fill up by insertion alone.
        lost_visits = visitors(self.other_routes).items() - visitors(found).items()
        if not lost_visits:
            return found
        affected = {driver for _, driver in lost_visits}
        mended = with_routes_from(
            self.instance, found, self.other_routes, lambda id_, _: id_ in affected
        )
        insertion = LargeNeighbourhoodSearch(effort=0).solve  # it stops at its first plan
        return min(
            extended(mended, insertion), extended(self.other_routes, insertion), key=self.rank
        )

    def whole_plan(self, day_plan: Solution) -> Solution:
        """Put a day plan into the rest of the plan. A route that is unchanged keeps its times."""
        new = {id_: week[self.day] for id_, week in day_plan.weeks}
        return with_routes_from(
            self.instance,
            self.rest,
            day_plan,
            lambda id_, day: day == self.day and self._routes.get(id_) != new.get(id_),
        )

    def _day_plan(self, routes: Mapping[int, Route]) -> Solution:
        """Make a day plan from each driver's route."""
        days = range(self.instance.days)
        weeks = ((id_, [routes[id_] if day == self.day else () for day in days]) for id_ in routes)
        return Solution.from_weeks(weeks, consistent=False)

    def _replan(
        self,
        day_plan: Solution,
        drivers: Sequence[int],
        nodes: Sequence[int],
        search: DaySearch,
        change_cost: float,
        pin: bool,
    ) -> Solution | None:
        """Search from a day plan. The result is None if nothing valid is found.

        With `pin`, its visits must keep their drivers. Otherwise each change costs `change_cost`.
        """
        if not (drivers and nodes):
            return None
        part = self._subproblem(drivers, nodes)
        start = self._restrict(part, day_plan)
        # Without consistency, each visit is free of its customer's other days. With it, a replan
        # keeps each exception with its driver, and leaves that driver out of the customer's limit.
        task = replace(
            self._task,
            instance=part.instance,
            consistent=pin,
            # A search of one day cannot see the longest week. `rank` counts it.
            balance_cost=self._task.balance_cost if self._needs_other_days else 0.0,
            start=replace(start, exceptions=visitors(start) if pin else {}),
            change_cost=change_cost,
            frozen_days=tuple(own for own, day in enumerate(part.days) if day != self.day),
        )
        try:
            found = search(task).solution
        except NoPlanError as error:
            # The attempt is the search's best plan that keeps the rules but leaves orders out.
            found = error.attempt or start
        return self._lift_if_valid(part, found)

    def _subproblem(self, drivers: Sequence[int], nodes: Sequence[int]) -> Subproblem:
        """Derive the problem in which those drivers serve those customers on the day."""
        whole = self._whole
        if not self._needs_other_days:
            return Subproblem(whole, nodes, [self.day], drivers)
        orders = self.rest.visited(whole)
        orders[:, self.day] = np.isin(range(len(orders)), nodes)
        # The plan's other drivers are needed for their other days, but must not work on this one.
        others = [id_ for id_ in self.rest.driver_ids if id_ not in drivers]
        return Subproblem(
            with_orders(whole, orders),
            range(1, len(orders)),
            drivers=[*drivers, *others],
            absences=[(id_, self.day) for id_ in others],
        )

    def _restrict(self, part: Subproblem, day_plan: Solution) -> Solution:
        """Express a day plan's routes in the subproblem, with the other days if it has them."""
        plan = self.whole_plan(day_plan) if self._needs_other_days else day_plan
        return part.restrict(replace(Solution.from_weeks(plan.weeks), promised=self.rest.promised))

    def _lift_if_valid(self, part: Subproblem, plan: Solution) -> Solution | None:
        """Turn a plan of the subproblem into a day plan with times, unless it breaks a rule."""
        routes = Solution.from_weeks(plan.weeks, consistent=False)
        plan = with_times(
            part.instance,
            replace(routes, promised=part.restrict(self.rest).promised),
            replace(self._task.objective, balance_cost=0.0),
            self._task.retime_cost,
        )
        if violations_where_served(part.instance, plan):
            return None
        return only_days(part.lift(plan), [self.day])


def served_nodes(day_plan: Solution) -> list[int]:
    """List the customers that a day plan serves, sorted."""
    return sorted(node for node, _ in visitors(day_plan))


def _with_spread_as_windows(instance: Instance, plan: Solution, day: int) -> Instance:
    """Replace the spread limit by windows on that day, around the plan's times on other days."""
    spread = instance.max_arrival_spread
    ready = instance.opens.astype(float)
    due = instance.closes.astype(float)
    for (node, its_day), time in starts_of_service(instance, plan).items():
        if its_day != day:
            ready[node, day] = max(ready[node, day], time - spread)
            due[node, day] = min(due[node, day], time + spread)
    # `closes` has the safety margin taken off already.
    return replace(instance, ready=ready, due=due, max_arrival_spread=inf, safety_margin=0.0)
