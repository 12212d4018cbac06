"""Builds the model of a task: its objective, and the constraints of the paper.

The paper is Bianchi and Lespay, Mathematics 13(18), 3053, 2025, and numbers in brackets are those
of its equations. `variables.py` explains the letters. The model comes in two forms with the same
optimum: *as printed*, and *tightened*, which is smaller and has the further constraints of
`tightening.py`. Either form gets those of `wider_rules.py` where the instance needs them.

A *big M* is a coefficient that is so large that its constraint binds only if an arc is driven.
Every constraint has its variables on the left, since highspy may otherwise swap the two sides.

In short, x is 1 for an arc driven, y for a customer visited, v for a vehicle that works on a day,
and z for one that is used at all; a is a start of service. A *period* is the days that the
limits on drivers tie together. The first argument of `require` only names the constraint in an export.
`duration[i, j]` is the service at i plus the travel to j, and `horizon` is the latest return.
"""

from collections import defaultdict
from itertools import permutations
from math import inf

import numpy as np

from convrptw.errors import SolverError
from convrptw.model.task.objective import Totals
from convrptw.solvers.milp import tightening, wider_rules
from convrptw.solvers.milp.network import VehicleKind
from convrptw.solvers.milp.programme import Linear, total
from convrptw.solvers.milp.variables import MilpModel, ModelDay, Period
from convrptw.solvers.protocol import Task
from convrptw.solvers.proving import drivers_by_kind

MOST_ARCS = 1_000_000  # over all vehicles and days: many seconds to build, and gigabytes to solve
# A duration up to this share of the horizon counts as no time, since a back end's tolerance on a
# big M can hide it.
INSTANT = 1e-4


def refuse_if_too_large(task: Task, fleet: int, tighten: bool) -> None:
    """Raise `SolverError` if a model for this many vehicles could have too many arcs."""
    instance = task.instance
    vehicles = sum(len(drivers[:fleet]) for drivers in drivers_by_kind(task))
    orders_by_day = filter(None, instance.possible_visits.sum(axis=0).tolist())
    customers_by_day = (orders if tighten else instance.customers for orders in orders_by_day)
    arcs = vehicles * sum(customers * (customers + 1) for customers in customers_by_day)
    if arcs > MOST_ARCS:
        raise SolverError(
            f"{instance.name} is too large for solver=milp: its vehicles have {arcs:,} arcs to "
            f"choose from, over the limit of {MOST_ARCS:,}. Use solver=lns."
        )


def build_model(task: Task, fewest: int, most: int, tighten: bool) -> MilpModel:
    """Build the model of the plans with at most `most` vehicles. None has fewer than `fewest`."""
    refuse_if_too_large(task, most, tighten)
    kinds = [VehicleKind(task.instance, drivers, most) for drivers in drivers_by_kind(task)]
    model = MilpModel(task, kinds, tighten)
    wider_rules.add_patterns(model)
    for period in model.periods:
        for day in period.days:
            model.add_variables(day, period)
            _add_routing(model, day)
            _forbid_instant_subtours(model, day)
            if tighten:
                tightening.add_timing(model, day)
                tightening.add_daily_cuts(model, day)
            else:
                _add_printed_timing(model, day)
            wider_rules.add_shifts(model, day)
            if tighten and task.objective.counts_time:
                tightening.add_time_worked_cuts(model, day)
        if tighten:
            tightening.add_assignment(model, period)
        else:
            _add_printed_assignment(model, period)
    wider_rules.add_driver_limits(model)
    wider_rules.add_spread(model)
    # Each kind may have up to `most` vehicles, so several kinds together can have too many.
    if len(model.z) > most:
        model.require("fleet", total(model.z.values()) <= most)
    if tighten:
        tightening.use_vehicles_in_order(model, fewest)
    model.setObjective(task.objective.value(_totals(model)))
    return model


def _totals(model: MilpModel) -> Totals:
    """Express each figure that the objective counts as a sum of the model's variables (1).

    `Objective` weighs these sums just as it weighs a plan's numbers. So a further term of the
    objective needs only its sum here.
    """
    travel = model.instance.travel
    legs = (x * travel.item(arc) for day in model.days.values() for arc, x in day.x.items())
    totals = Totals(vehicles=total(model.z.values()), travel_time=total(legs))
    if not model.task.objective.counts_time:
        return totals
    weeks = [total(day.vehicles[k].t for day in model.days.values()) for k in model.z]
    longest_week: Linear = model.addVariable(name="longest_week")
    for week in weeks:
        model.require("week", week - longest_week <= 0)
    return totals._replace(time_worked=total(weeks), longest_week=longest_week)


def _add_routing(model: MilpModel, day: ModelDay) -> None:
    """Make each vehicle's arcs lead through its visits, and its loads fit, if it works that day."""
    for k, vehicle in day.vehicles.items():
        leaving = defaultdict(list)
        entering = defaultdict(list)
        for (i, j), x in vehicle.x.items():
            leaving[i].append(x)
            entering[j].append(x)
        for i, stops_here in {0: vehicle.v, **vehicle.y}.items():  # (2) to (5)
            model.require("leave", total(leaving[i]) - stops_here == 0)
            model.require("enter", total(entering[i]) - stops_here == 0)
        for amounts, capacity in zip(day.loads.T, map(float, vehicle.kind.capacity)):  # (6)
            if capacity < inf:
                load = total(y * amounts[i] for i, y in vehicle.y.items())
                fits = load - vehicle.v * capacity <= 0 if model.tighten else load <= capacity
                model.require("capacity", fits)
        for y in vehicle.y.values():  # (7)
            model.require("works", y - vehicle.v <= 0)
        model.require("used", vehicle.v - model.z[k] <= 0)  # (8)


def _add_printed_assignment(model: MilpModel, period: Period) -> None:
    """Have each order served once (9), and by the same vehicle on all days of the period (10)."""
    for i in range(1, model.instance.customers + 1):
        for day in period.days:
            visits = total(vehicle.y[i] for vehicle in day.vehicles.values())
            model.require("served", visits - day.is_visited[i] == 0)
        tied_days = [day for day in period.days if day.has_order[i] and model.keeps_vehicle[i]]
        for one, other in permutations(tied_days, 2):
            for k in model.z:
                model.require("consistent", one.vehicles[k].y[i] - other.vehicles[k].y[i] <= 0)


def _add_printed_timing(model: MilpModel, day: ModelDay) -> None:
    """Leave time for each arc (11) and for the return (12). The windows (13) are a's bounds."""
    for i, j in day.x:
        if j != 0:
            starts_apart = day.a.get(i, 0) - day.a[j]  # vehicles leave the depot at time 0
            big_m = day.duration[i, j] + day.horizon
            for vehicle in day.vehicles.values():
                model.require("time", starts_apart + vehicle.x[i, j] * big_m <= day.horizon)
    # The paper asks every customer for the direct trip home, which assumes the triangle inequality.
    # Here only a route's last customer needs that trip, and the others need the quickest way.
    for i in day.customers:
        if day.has_order[i]:
            quickest = day.quickest_home[i]
            extra_if_last = day.x[i, 0] * (day.duration[i, 0] - quickest)
            way_home = extra_if_last + day.is_visited[i] * quickest
            model.require("return", day.a[i] + way_home <= day.horizon)


def _forbid_instant_subtours(model: MilpModel, day: ModelDay) -> None:
    """Forbid cycles that miss the depot, among visits that take no time.

    The starts of service cannot order such visits. So each gets a position u, which must rise along
    the arcs between them, as in the constraints of Miller, Tucker and Zemlin.
    """
    is_instant = day.duration <= INSTANT * day.horizon
    is_instant &= np.outer(day.has_order, day.has_order)
    arcs = [arc for arc in day.x if is_instant[arc]]
    nodes = sorted({node for arc in arcs for node in arc})
    last = len(nodes)
    position = {i: model.addVariable(1, last, name=f"u_{i}_{day.index + 1}") for i in nodes}
    for i, j in arcs:
        model.require("sequence", position[i] - position[j] + day.x[i, j] * last <= last - 1)
