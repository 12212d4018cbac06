"""A route without its driver, and the ways in which other drivers can take it over on its day.

A way is a plan of that one day, with the nodes and the drivers' ids of the whole plan. It keeps
every rule but the one-driver rule, and may leave out orders.
"""

import math
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import replace

import numpy as np

from convrptw.model.changes import driver_changes, visitors
from convrptw.model.diagnosis import obstacles
from convrptw.model.instance import Instance
from convrptw.model.solution import Route, Solution
from convrptw.model.timetable import schedules
from convrptw.model.translation import mapped
from convrptw.planning.attempts import violations_where_served, with_team
from convrptw.planning.freezing import Days, with_orders
from convrptw.solvers.protocol import NoPlanError, Outcome, Task
from convrptw.solvers.timetabling import with_times

Search = Callable[[Task], Outcome]


class Vacancy:
    def __init__(self, instance: Instance, rest: Solution, route: Route, day: int) -> None:
        """`rest` is the plan without the route, and with its times under a flexible schedule."""
        self.instance, self.rest, self.route, self.day = instance, rest, route, day
        self.others = Solution.from_weeks(((id_, [week[day]]) for id_, week in rest.weeks), False)
        self.nodes = sorted([*route, *visited(self.others)])
        # Where drivers cannot wait, no window can keep a visit from being too early.
        coupled = instance.schedule == "earliest" and instance.max_arrival_spread < math.inf
        self.days = list(range(instance.days)) if coupled else [day]
        self.searched = instance if coupled else _with_steady_windows(instance, rest, day)

    def rank(self, way: Solution) -> tuple[int, int, int, float]:
        """A sort key that puts the best way first.

        In order of weight, it has the orders that the present drivers lose, all the orders left
        out, the present drivers' visits that change hands, and the travel time.
        """
        left_out = set(self.nodes).difference(visited(way))
        changes, travel = driver_changes(self.others, way), way.travel_time(self.instance)
        return len(left_out.difference(self.route)), len(left_out), changes, travel

    def is_complete(self, way: Solution) -> bool:
        return len(visited(way)) == len(self.nodes)

    def handed_over(self, drivers: Iterable[int]) -> Solution | None:
        """The route as it is, for the first of them who is idle that day and can drive it."""
        for driver in (id_ for id_ in drivers if id_ not in self.others.driver_ids):
            way = Solution.from_weeks([*self.others.weeks, (driver, [self.route])], False)
            part = _Part(self, way.driver_ids, self.nodes)
            if found := part.up(part.down(way)):
                return found
        return None

    def is_hopeless(self, team: Sequence[int]) -> bool:
        return not team or bool(obstacles(_Part(self, team, self.nodes).instance, False))

    def shared_out(self, team: Sequence[int], search: Search, nodes: Collection[int]) -> Solution:
        """Those orders among the team, whose own visits change hands only where they must."""
        # No detour that a change could save is likely to outweigh all of the day's travel.
        dear = 1 + Solution(((self.route,), *self.others.routes)).travel_time(self.instance)
        return self._searched(team, search, nodes, self.others, dear, pinned=False)

    def absorbed(self, team: Sequence[int], search: Search, insert: Search) -> Solution:
        """As much of the route as the team can add to its own visits, which it keeps.

        `insert` is a search that stops at its first plan.
        """

        def extended(way: Solution, by: Search) -> Solution:
            return self._searched(team, by, self.nodes, way, 1.0, pinned=True)

        if whole := self.handed_over(team):
            return whole
        found = extended(self.others, search)
        own, weeks = dict(self.others.weeks), dict(found.weeks)
        lacking = {id_: own[id_] for id_ in own if {*own[id_][0]} - {*weeks.get(id_, [()])[0]}}
        if not lacking:
            return found
        # To a search, any order is as good to leave out as any other.
        mended = Solution.from_weeks((weeks | lacking).items(), False)
        return min((extended(way, insert) for way in (mended, self.others)), key=self.rank)

    def _searched(
        self,
        team: Sequence[int],
        search: Search,
        nodes: Collection[int],
        way: Solution,
        change_cost: float,
        pinned: bool,
    ) -> Solution:
        if not (team and nodes):
            return way
        part, today = _Part(self, team, nodes), self.days.index(self.day)
        start = part.down(way)
        # A replan leaves an exception with its driver, and lets it differ from the other days'.
        kept = {at: one for at, one in visitors(start).items() if pinned or at[1] != today}
        task = Task(
            part.instance,
            vehicle_cost=0.0,
            start=replace(start, exceptions=kept),
            change_cost=change_cost,
            frozen_days=tuple(day for day in range(len(self.days)) if day != today),
        )
        try:
            found = search(task).solution
        except NoPlanError as error:
            found = error.attempt or start
        return part.up(found) or way

    def filled(self, way: Solution) -> Solution:
        """The whole plan. A route that is the same as before keeps its times."""
        rest, day, idle = self.rest, self.day, ((),) * self.instance.days
        weeks, times = dict(rest.weeks), dict(zip(rest.driver_ids, rest.times))
        routes, new_times = dict(way.weeks), dict(zip(way.driver_ids, way.times))
        for id_ in {**weeks, **routes}:
            week, route = weeks.get(id_, idle), routes.get(id_, idle)[0]
            if route != week[day]:
                weeks[id_], own = (*week[:day], route, *week[day + 1 :]), times.get(id_, idle)
                times[id_] = (*own[:day], new_times.get(id_, idle)[0], *own[day + 1 :])
        ids = tuple(id_ for id_ in weeks if any(weeks[id_]))
        return replace(
            rest,
            routes=tuple(weeks[id_] for id_ in ids),
            driver_ids=ids,
            times=tuple(times[id_] for id_ in ids if self.instance.schedule == "flexible"),
        )


class _Part:
    """The day's orders as an instance of their own, with the other days if they bear on it."""

    def __init__(self, vacancy: Vacancy, team: Sequence[int], nodes: Collection[int]) -> None:
        self._vacancy, whole, day, days = vacancy, vacancy.searched, vacancy.day, vacancy.days
        self._today, self._nodes = days.index(day), dict(enumerate(sorted(nodes), start=1))
        ids = [*team]
        if len(days) > 1:
            orders = whole.needs_visit & ~vacancy.rest.unserved(whole)
            orders[:, day] = np.isin(np.arange(len(orders)), list(nodes))
            whole, ids = (
                with_orders(whole, orders),
                [*dict.fromkeys([*ids, *vacancy.rest.driver_ids])],
            )
            self._nodes = {node: node for node in range(1, whole.customers + 1)}
        part, self._ids = (
            with_team(whole.select(self._nodes.values(), days), ids),
            dict(enumerate(ids)),
        )
        off = (replace(one, days_off=(*one.days_off, day)) for one in part.drivers[len(team) :])
        self.instance = replace(part, drivers=(*part.drivers[: len(team)], *off))

    def down(self, way: Solution) -> Solution:
        days = self._vacancy.days
        plan = self._vacancy.filled(way) if len(days) > 1 else way
        nodes, ids = ({old: new for new, old in one.items()} for one in (self._nodes, self._ids))
        return mapped(Solution.from_weeks(plan.weeks), nodes, range(len(days)), ids)

    def up(self, plan: Solution) -> Solution | None:
        """None if it breaks a rule."""
        plan = with_times(self.instance, Solution.from_weeks(plan.weeks, consistent=False))
        if violations_where_served(self.instance, plan):
            return None
        return mapped(plan, self._nodes, [self._today], self._ids)


def without(plan: Solution, driver: int, days: Collection[int]) -> Solution:
    """The plan with that driver idle on those days."""

    def cut(weeks: Sequence[Days]) -> tuple[Days, ...]:
        return tuple(
            tuple(() if id_ == driver and day in days else one for day, one in enumerate(week))
            for id_, week in zip(plan.driver_ids, weeks)
        )

    return replace(plan, routes=cut(plan.routes), times=cut(plan.times))


def visited(way: Solution) -> list[int]:
    return [node for (route,) in way.routes for node in route]


def _with_steady_windows(instance: Instance, plan: Solution, day: int) -> Instance:
    """The spread limit as that day's windows, around the plan's starts on the other days."""
    if (spread := instance.max_arrival_spread) == math.inf:
        return instance
    ready, due = instance.opens.astype(float), instance.closes.astype(float)
    trips = (trip for week in schedules(instance, plan) for trip in week[:day] + week[day + 1 :])
    for visit in (visit for trip in trips for visit in trip.visits):
        ready[visit.node, day] = max(ready[visit.node, day], visit.start - spread)
        due[visit.node, day] = min(due[visit.node, day], visit.start + spread)
    return replace(instance, ready=ready, due=due, max_arrival_spread=math.inf)
