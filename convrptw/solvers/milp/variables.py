"""The model's variables, and their translation to and from plans.

The names are the paper's, where i and j are nodes, k is a vehicle and d is a day:

    x_ijkd  is 1 if the vehicle drives from i to j on that day.
    y_ikd   is 1 if it visits i on that day.
    v_kd    is 1 if it works on that day.
    z_k     is 1 if it is used on any day.
    a_id    is the start of service at i on that day.

If the objective counts time, there is also t_kd, the time that the vehicle works on that day.

`MilpModel` holds z and the periods, a `ModelDay` holds a, and a `VehicleDay` holds x, y, v and t.
`formulation.py` adds the constraints and the objective, and says how the *tightened* model differs
from the one *as printed*. Two customers *conflict* if no route can serve both on some day.
"""

from collections.abc import Iterator, Sequence
from itertools import chain, pairwise, repeat
from typing import NamedTuple

import numpy as np

from convrptw.model.fleet_bound.conflicts import large_clique
from convrptw.model.instance import Flags
from convrptw.model.solution import Route, Solution, Week
from convrptw.model.timetable import schedules
from convrptw.solvers.milp.network import Network, VehicleKind
from convrptw.solvers.milp.programme import Linear, Programme
from convrptw.solvers.protocol import Task
from convrptw.solvers.proving import days_by_period


class VehicleDay(NamedTuple):
    """The variables of one vehicle on one day."""

    kind: VehicleKind
    v: Linear
    y: dict[int, Linear]  # by customer, for those whom it may serve
    x: dict[tuple[int, int], Linear]  # by arc, for those that it may drive
    t: Linear  # the number 0 if the objective counts no time

    def route(self, values: Sequence[float]) -> Iterator[int]:
        """Follow the arcs that a solution has chosen, from the depot until back there."""
        successor = {i: j for (i, j), x in self.x.items() if values[x.index] > 0.5}
        node = 0
        while node := successor.pop(node, 0):
            yield node


class ModelDay(Network):
    """A day's network with its variables, which `MilpModel.add_variables` creates."""

    vehicles: dict[int, VehicleDay]
    a: dict[int, Linear]  # by customer
    x: dict[tuple[int, int], Linear]  # by arc, the sum of x over all vehicles


class Period:
    """Days that the limits on drivers tie together: all of them, or in the baseline just one.

    A *group* is visits that share their y. In the tightened model, those are all the visits to a
    customer who keeps one vehicle on fixed days. Any other visit is a group by itself.

    Vehicles of one kind could swap their groups in many equal solutions. To leave only one of
    those, the groups are ranked, and such vehicles are numbered by their best-ranked group.

    Attributes:
        days: The days of the period.
        numbers_vehicles: Whether they are numbered so. A cost on the longest week makes it matter
            which routes of different periods share a vehicle, so then only the first period is.
        cliques: Sets of groups of which no two can share a vehicle, the largest set first.
        ranking: All groups, beginning with the largest clique.
        fixed: The number of groups at the head of the ranking whose rank is their vehicle.
            They are that clique if it numbers vehicles that are all of one kind, and else none.
        y: By group, the y of each vehicle that can have it.
    """

    def __init__(self, model: "MilpModel", days: list[ModelDay], numbers_vehicles: bool) -> None:
        shares_y = model.keeps_vehicle & model.tighten
        numbers: dict[object, int] = {}
        for i in range(len(shares_y)):
            for day in days:
                if i in day.customers:
                    day.groups[i] = numbers.setdefault(i if shares_y[i] else (i, day), len(numbers))
        conflicts = np.zeros((len(numbers), len(numbers)), bool)
        for day in days:
            groups = list(day.groups.values())
            conflicts[np.ix_(groups, groups)] |= day.conflicts[day.customers][:, day.customers]
        by_conflicts = np.argsort(-conflicts.sum(axis=1), stable=True).tolist()
        cliques = {_clique_around(group, conflicts) for group in by_conflicts}
        self.cliques = sorted(cliques, key=lambda clique: (-len(clique), clique))
        self.ranking = list(dict.fromkeys([*self.cliques[0], *by_conflicts]))
        self.fixed = len(self.cliques[0]) if numbers_vehicles and len(model.kinds) == 1 else 0
        self.days = days
        self.numbers_vehicles = numbers_vehicles
        self.y: dict[int, dict[int, Linear]] = {}

    def vehicles_for(self, group: int, kinds: list[VehicleKind]) -> list[int]:
        """List the vehicles that can have this group, given how vehicles are numbered."""
        rank = self.ranking.index(group)
        # Each vehicle before the group's own, of its kind, needs a better-ranked group. So the
        # group of rank r, from 0, can have only one of the first r + 1.
        first = rank if rank < self.fixed else 0
        end = rank + 1 if self.numbers_vehicles else None
        return [k for kind in kinds for k in kind.vehicles[first:end]]

    def best_rank(self, week: Week) -> int:
        """Return the best rank among a driver's groups, or one past the last if it has none."""
        ranks = (self.ranking.index(day.groups[i]) for day in self.days for i in week[day.index])
        return min(ranks, default=len(self.ranking))


class MilpModel(Programme):
    """The programme of one task, together with the meaning of its variables.

    It starts with only its z. `days` has the days with orders, and `periods` groups them.
    """

    def __init__(self, task: Task, kinds: list[VehicleKind], tighten: bool) -> None:
        super().__init__()
        self.task = task
        self.instance = instance = task.instance
        self.kinds = kinds
        self.tighten = tighten
        has_fixed_days = (instance.needs_visit == instance.possible_visits).all(axis=1)
        # By node, whether the paper's one-driver rule applies as it stands.
        self.keeps_vehicle = task.consistent & has_fixed_days & (instance.driver_limits == 1)
        self.z = {k: self.addBinary(name=f"z_{k + 1}") for kind in kinds for k in kind.vehicles}
        self.always_used = 0  # the number of vehicles whose z is fixed at 1
        # By customer and day, the binary that is 1 if the driver waits for the window to open.
        # `wider_rules.py` adds these, under a spread limit with the earliest schedule.
        self.waits: dict[tuple[int, int], Linear] = {}
        self.periods = [
            Period(
                self,
                [ModelDay(instance, d, kinds, tighten) for d in days],
                numbers_vehicles=index == 0 or not task.balance_cost,
            )
            for index, days in enumerate(days_by_period(task))
        ]
        self.days = {day.index: day for period in self.periods for day in period.days}

    def add_variables(self, day: ModelDay, period: Period) -> None:
        """Create the a, y, v, x and t of one day. Their names count vehicles and days from 1."""
        d = day.index
        day.a = {}
        day.x = {}
        day.vehicles = {}
        for i, group in day.groups.items():
            day.a[i] = self.addVariable(day.earliest[i], day.latest[i], name=f"a_{i}_{d + 1}")
            if group not in period.y:
                able = period.vehicles_for(group, self.kinds) if self.tighten else self.z
                period.y[group] = {k: self.addBinary(name=f"y_{i}_{k + 1}_{d + 1}") for k in able}
        for kind, arcs in zip(self.kinds, day.arcs_by_kind):
            is_barred = day.has_order & ~(kind.may_visit[:, d] & day.is_open)
            for k in kind.vehicles:
                visits = {i: period.y[g][k] for i, g in day.groups.items() if k in period.y[g]}
                for i, y in visits.items():
                    if is_barred[i]:
                        self.changeColBounds(y.index, 0, 0)
                works = self.addBinary(name=f"v_{k + 1}_{d + 1}")
                stops = {0, *visits}
                drives = {}
                for i, j in filter(stops.issuperset, arcs):
                    drives[i, j] = self.addBinary(name=f"x_{i}_{j}_{k + 1}_{d + 1}")
                    day.x[i, j] = drives[i, j] + day.x.get((i, j), 0)
                time_worked: Linear = 0
                if self.task.objective.counts_time:
                    time_worked = self.addVariable(0, kind.longest_shift, name=f"t_{k + 1}_{d + 1}")
                day.vehicles[k] = VehicleDay(kind, works, visits, drives, time_worked)
        day.x = dict(sorted(day.x.items()))

    def plan(self, values: Sequence[float]) -> Solution:
        """Read the routes off a solution. A driver's id in the plan is its vehicle's number."""
        weeks: dict[int, list[Route]] = {k: [()] * self.instance.days for k in sorted(self.z)}
        for d, day in self.days.items():
            for k, vehicle in day.vehicles.items():
                weeks[k][d] = tuple(vehicle.route(values))
        return Solution.from_weeks(weeks.items(), self.task.consistent)

    def start_values(self, plan: Solution) -> dict[int, float]:
        """By index, give the integer variables the values that stand for a feasible plan.

        The result is empty if the model lacks a variable that the plan needs. That happens where
        the plan is feasible only within the tolerance of the feasibility check.
        """
        try:
            ones = {variable.index for variable in self._variables_used_by(plan)}
        except KeyError:
            return {}
        integers = np.flatnonzero(np.array(self.getLp().integrality_, int)).tolist()
        return {index: float(index in ones) for index in integers}

    def _variables_used_by(self, plan: Solution) -> Iterator[Linear]:
        """Yield the binaries that are 1 for this plan, and raise `KeyError` if one is missing."""
        for period in self.periods:
            for k, week in self._weeks_by_vehicle(plan, period):
                for day in period.days:
                    if route := week[day.index]:
                        vehicle = day.vehicles[k]
                        yield from (self.z[k], vehicle.v)
                        yield from (vehicle.y[i] for i in route)
                        yield from (vehicle.x[arc] for arc in pairwise((0, *route, 0)))
        for timetable in schedules(self.instance, plan) if self.waits else ():
            for d, schedule in enumerate(timetable):
                yield from (self.waits[visit.node, d] for visit in schedule.visits if visit.wait)

    def _weeks_by_vehicle(self, plan: Solution, period: Period) -> Iterator[tuple[int, Week]]:
        """Pair each week with the vehicle that the period's ranking gives it, or else with -1.

        No vehicle has the number -1, so a route for it raises the `KeyError` that `start_values`
        expects.
        """
        has_roster = bool(self.instance.drivers)
        best_rank = (period if period.numbers_vehicles else self.periods[0]).best_rank
        for kind in self.kinds:
            weeks = [week for id_, week in plan.weeks if not has_roster or id_ in kind.drivers]
            yield from zip(chain(kind.vehicles, repeat(-1)), sorted(weeks, key=best_rank))


def _clique_around(customer: int, conflicts: Flags) -> tuple[int, ...]:
    """Return a large set with this customer in it, of whom every two are in conflict."""
    rivals = np.flatnonzero(conflicts[customer])
    others = rivals[large_clique(conflicts[rivals][:, rivals])]
    return tuple(sorted([customer, *others.tolist()]))
