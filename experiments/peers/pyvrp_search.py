"""Building and solving one PyVRP problem: fewest vehicles first, then least travel."""

from collections.abc import Sequence
from time import perf_counter

import numpy as np
import pyvrp
from pyvrp.stop import MaxRuntime

from experiments.peers.scaling import Scaled

FLEET_SHARE = 0.6  # of the time, at most, for removing vehicles
# Penalties start at half their maximum and fall slowly: the default is too high for short runs.
PENALTIES = pyvrp.PenaltyParams(max_penalty=100)


class FeasiblePlans(pyvrp.IteratedLocalSearchCallbacks):
    """`minimise_fleet` returns only a fleet size; this saves finding its plan a second time."""

    def __init__(self) -> None:
        self.latest: pyvrp.Solution | None = None

    def on_end(self, result: pyvrp.Result) -> None:
        if result.is_feasible():
            self.latest = result.best


def build(
    scaled: Scaled, customers: Sequence[int], days: Sequence[int], vehicles: int
) -> pyvrp.ProblemData:
    """One route per vehicle through `customers`, with a load dimension for each of `days`."""
    nodes = [0, *customers]
    travel = scaled.travel[np.ix_(nodes, nodes)]
    clients = [
        pyvrp.Client(
            location,
            delivery=scaled.demand[node, days].tolist(),
            service_duration=scaled.service[node],
            tw_early=scaled.ready[node],
            tw_late=scaled.due[node],
        )
        for location, node in enumerate(customers, start=1)
    ]
    fleet = pyvrp.VehicleType(
        vehicles, [scaled.capacity] * len(days), tw_early=scaled.ready[0], tw_late=scaled.due[0]
    )
    locations = [pyvrp.Location(0, 0) for _ in nodes]  # the search reads only the matrices
    return pyvrp.ProblemData(locations, clients, [pyvrp.Depot(0)], [fleet], [travel], [travel])


def minimise(data: pyvrp.ProblemData, seconds: float) -> pyvrp.Solution | None:
    deadline = perf_counter() + seconds
    plans = FeasiblePlans()
    keeping_plans = pyvrp.SolveParams(pyvrp.IteratedLocalSearchParams(callbacks=plans), PENALTIES)
    pyvrp.minimise_fleet(data, MaxRuntime(FLEET_SHARE * seconds), params=keeping_plans)
    if plans.latest is None:
        return shorten(data, None, deadline)
    fleet = data.vehicle_type(0).replace(num_available=plans.latest.num_routes())
    smallest = data.replace(vehicle_types=[fleet])
    return shorten(smallest, pyvrp.Solution(smallest, plans.latest.routes()), deadline)


def shorten(
    data: pyvrp.ProblemData, start: pyvrp.Solution | None, deadline: float
) -> pyvrp.Solution | None:
    result = pyvrp.solve(
        data,
        stop=lambda _cost: perf_counter() >= deadline,
        collect_stats=False,
        params=pyvrp.SolveParams(penalty=PENALTIES),
        initial_solution=start,
    )
    return result.best if result.is_feasible() else None


def routes_of(plan: pyvrp.Solution, customers: Sequence[int]) -> list[list[int]]:
    return [[customers[stop.idx] for stop in route if stop.is_client()] for route in plan.routes()]
