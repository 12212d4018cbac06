"""OR-Tools routing with same-vehicle constraints, started from its own template plan.

A vehicle is a driver whose route runs through all the days, laid end to end in time, so the fixed
cost counts drivers. No OR-Tools move carries all of a customer's visits to another vehicle at
once, which is why the assignment is first searched on a template of all customers.
"""

from collections.abc import Sequence
from itertools import pairwise
from time import perf_counter

import numpy as np
from ortools.constraint_solver import pywrapcp, routing_enums_pb2

from convrptw.model.instance import Instance
from convrptw.model.objective import DEFAULT_VEHICLE_COST
from convrptw.model.solution import Solution
from experiments.peers.scaling import SCALE, Integers, Scaled

TEMPLATE_SHARE = 0.8  # of the time
FIRST_PLAN = routing_enums_pb2.FirstSolutionStrategy.PARALLEL_CHEAPEST_INSERTION

Order = tuple[int, int]  # node, day


class Model:
    """A routing model over stops, of which 0 is the depot. `loads` is [stop, day]."""

    def __init__(
        self,
        vehicles: int,
        costs: Integers,
        durations: Integers,
        windows: Integers,
        loads: Integers,
        capacity: int,
    ) -> None:
        self.manager = pywrapcp.RoutingIndexManager(len(costs), vehicles, 0)
        self.routing = routing = pywrapcp.RoutingModel(self.manager)
        # Matrices, unlike callbacks, keep Python out of the search.
        routing.SetArcCostEvaluatorOfAllVehicles(routing.RegisterTransitMatrix(costs.tolist()))
        routing.SetFixedCostOfAllVehicles(int(DEFAULT_VEHICLE_COST * SCALE))
        for day, load in enumerate(loads.T.tolist()):
            routing.AddVectorDimension(load, capacity, True, f"load {day}")
        opening, closing = windows[0].tolist()
        transit = routing.RegisterTransitMatrix(durations.tolist())
        routing.AddDimension(transit, closing, closing, False, "time")
        clock = routing.GetDimensionOrDie("time")
        for stop, window in enumerate(windows[1:].tolist(), start=1):
            clock.CumulVar(self.manager.NodeToIndex(stop)).SetRange(*window)
        for vehicle in range(vehicles):
            clock.CumulVar(routing.Start(vehicle)).SetMin(opening)

    def keep_together(self, stops: Sequence[int]) -> None:
        vehicles = [self.routing.VehicleVar(self.manager.NodeToIndex(stop)) for stop in stops]
        for one, other in pairwise(vehicles):
            self.routing.solver().Add(one == other)

    def search(
        self, seconds: float, start: list[list[int]] | None = None
    ) -> list[list[int]] | None:
        """The stops of each vehicle in use."""
        settings = pywrapcp.DefaultRoutingSearchParameters()
        settings.first_solution_strategy = FIRST_PLAN
        settings.local_search_metaheuristic = (
            routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
        )
        settings.time_limit.FromMilliseconds(max(1, int(1000 * seconds)))
        self.routing.CloseModelWithParameters(settings)
        if start is None:
            plan = self.routing.SolveWithParameters(settings)
        else:
            indices = [[self.manager.NodeToIndex(stop) for stop in route] for route in start]
            first = self.routing.ReadAssignmentFromRoutes(indices, False)
            plan = self.routing.SolveFromAssignmentWithParameters(first, settings)
        if plan is None:
            return None
        routes = (self._route(plan, vehicle) for vehicle in range(self.routing.vehicles()))
        return [route for route in routes if route]

    def _route(self, plan: pywrapcp.Assignment, vehicle: int) -> list[int]:
        stops, index = [], self.routing.Start(vehicle)
        while not self.routing.IsEnd(index := plan.Value(self.routing.NextVar(index))):
            stops.append(self.manager.IndexToNode(index))
        return stops


def template_model(scaled: Scaled) -> Model:
    nodes = [0, *scaled.customers]
    travel = scaled.travel[np.ix_(nodes, nodes)]
    durations = travel + scaled.service[nodes, None]
    windows = np.column_stack([scaled.ready[nodes], scaled.due[nodes]])
    vehicles = max(25, len(nodes) // 4)  # what Solomon's and Gehring and Homberger's files allow
    return Model(vehicles, travel, durations, windows, scaled.demand[nodes], scaled.capacity)


def same_vehicle_model(scaled: Scaled, orders: list[Order], vehicles: int) -> Model:
    nodes, days = np.array([(0, 0), *orders]).T
    outward, homeward = scaled.travel[0, nodes], scaled.travel[nodes, 0]
    direct, service = scaled.travel[np.ix_(nodes, nodes)], scaled.service[nodes]
    costs = np.where(days[:, None] == days, direct, homeward[:, None] + outward)

    # A day's first and last legs are not arcs here, so every window leaves room for them.
    opening, closing = scaled.ready[0], scaled.due[0]
    ready = np.maximum(scaled.ready[nodes], opening + outward)
    due = np.minimum(scaled.due[nodes], closing - service - homeward)
    windows = np.column_stack([ready, due]) + (days * closing)[:, None]
    windows[0] = opening, len(scaled.days) * closing

    loads = scaled.demand[nodes] * (days[:, None] == scaled.days)
    model = Model(vehicles, costs, costs + service[:, None], windows, loads, scaled.capacity)
    for customer in scaled.customers:
        model.keep_together(np.flatnonzero(nodes == customer).tolist())
    return model


def solve(instance: Instance, seconds: float) -> Solution | None:
    scaled = Scaled.of(instance)
    customers = scaled.customers
    model = template_model(scaled)
    began = perf_counter()
    template = model.search(TEMPLATE_SHARE * seconds)
    remaining = seconds - (perf_counter() - began)
    if template is None:
        return None

    orders = [(node, day) for day in scaled.days for node in scaled.visits(customers, day)]
    stop_of = {order: stop for stop, order in enumerate(orders, start=1)}
    assigned = ([customers[stop - 1] for stop in route] for route in template)
    start = [
        [stop_of[node, day] for day in scaled.days for node in scaled.visits(route, day)]
        for route in assigned
    ]
    routes = same_vehicle_model(scaled, orders, len(start)).search(remaining, start) or start
    weeks = ([orders[stop - 1] for stop in route] for route in routes)
    return Solution.from_routes(
        [[node for node, when in week if when == day] for day in scaled.days] for week in weeks
    )
