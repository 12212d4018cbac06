"""PyVRP on one day, for a cost per vehicle plus the distance.

It takes a roster, allowed drivers, shift limits and several kinds of load.
"""

from collections import defaultdict

import numpy as np
import pyvrp
from pyvrp.constants import MAX_VALUE
from pyvrp.stop import MaxRuntime

from convrptw.model.eligibility import driver_kinds
from convrptw.model.instance import Floats, Instance
from convrptw.model.solution import Solution
from experiments.peers.pyvrp_search import routes_of
from experiments.peers.scaling import SCALE

WHOLE_LOAD_SCALE = 4  # where times are whole numbers already; generated capacities are in quarters
CUSTOMERS_PER_VEHICLE = 4  # without a roster, as Solomon's and Gehring and Homberger's files allow


def solve(
    instance: Instance, seconds: float, vehicle_cost: float, max_penalty: float
) -> Solution | None:
    drivers_by_kind = defaultdict(list)
    unnamed = [0] * (instance.customers // CUSTOMERS_PER_VEHICLE)
    for driver, kind in enumerate(driver_kinds(instance) or unnamed):
        drivers_by_kind[kind].append(driver)
    data = _problem(instance, drivers_by_kind, vehicle_cost)
    params = pyvrp.SolveParams(penalty=pyvrp.PenaltyParams(max_penalty=max_penalty))
    result = pyvrp.solve(data, MaxRuntime(seconds), collect_stats=False, params=params)
    if not result.is_feasible():
        return None
    free = list(drivers_by_kind.values())
    drivers = (free[route.vehicle_type()].pop() for route in result.best.routes())
    routes = routes_of(result.best, range(1, instance.customers + 1))
    return Solution.from_weeks(zip(drivers, ([route] for route in routes)))


def _problem(
    instance: Instance, drivers_by_kind: dict[int, list[int]], vehicle_cost: float
) -> pyvrp.ProblemData:
    """A vehicle type for each kind of driver. Its matrix bars those whom it may not serve."""
    is_whole = not (instance.travel % 1).any()
    time_scale, load_scale = (1, WHOLE_LOAD_SCALE) if is_whole else (SCALE, SCALE)

    def up(values: Floats | float, scale: int = time_scale) -> list[int] | int:
        return np.ceil(np.multiply(values, scale)).astype(np.int64).tolist()

    def down(values: Floats | float, scale: int = time_scale) -> list[int] | int:
        return np.floor(np.multiply(values, scale)).astype(np.int64).tolist()

    travel = np.ceil(instance.travel * time_scale).astype(np.int64)
    matrices, profiles, fleet = [], {}, []
    for kind, drivers in drivers_by_kind.items():
        barred = ~instance.may_serve[:, kind] if instance.drivers else np.zeros(len(travel), bool)
        barred[0] = False
        if barred.tobytes() not in profiles:
            profiles[barred.tobytes()] = len(matrices)
            matrices.append(np.where(barred & ~np.eye(len(travel), dtype=bool), MAX_VALUE, travel))
        terms = instance.terms(kind)
        fleet.append(
            pyvrp.VehicleType(
                len(drivers),
                down(terms.capacity, load_scale),
                fixed_cost=up(vehicle_cost),
                tw_early=up(terms.ready),
                tw_late=down(terms.due),
                shift_duration=down(terms.longest_shift),
                profile=profiles[barred.tobytes()],
            )
        )
    clients = [
        pyvrp.Client(
            node,
            delivery=up(instance.loads[node, 0], load_scale),
            service_duration=up(instance.service[node, 0]),
            tw_early=up(instance.opens[node, 0]),
            tw_late=down(instance.closes[node, 0]),
        )
        for node in range(1, instance.customers + 1)
    ]
    locations = [pyvrp.Location(0, 0) for _ in travel]  # the search reads only the matrices
    return pyvrp.ProblemData(locations, clients, [pyvrp.Depot(0)], fleet, matrices, matrices)
