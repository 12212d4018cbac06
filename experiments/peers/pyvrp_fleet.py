"""PyVRP on one day with a roster, shift limits and several kinds of load, all in whole numbers."""

from collections import defaultdict

import numpy as np
import pyvrp
from pyvrp.stop import MaxRuntime

from convrptw.model.instance import Instance, Terms
from convrptw.model.solution import Solution
from experiments.peers.pyvrp_search import PENALTIES, routes_of

LOAD_SCALE = 4  # generated capacities come in quarters


def solve(
    instance: Instance, seconds: float, vehicle_cost: float, seed: int, gentle: bool
) -> Solution | None:
    """`gentle` takes the lower penalties of the other benchmarks, in place of PyVRP's defaults."""
    alike: dict[Terms, list[int]] = defaultdict(list)
    for driver in range(len(instance.drivers)):
        alike[instance.terms(driver)].append(driver)
    fleet = [
        pyvrp.VehicleType(
            len(drivers),
            [int(LOAD_SCALE * limit) for limit in terms.capacity],
            fixed_cost=int(vehicle_cost),
            tw_early=int(terms.ready),
            tw_late=int(terms.due),
            shift_duration=int(terms.max_duration),
        )
        for terms, drivers in alike.items()
    ]
    customers = list(range(1, instance.customers + 1))
    clients = [
        pyvrp.Client(
            node,
            delivery=[int(LOAD_SCALE * amount) for amount in instance.loads[node, 0]],
            service_duration=int(instance.service[node, 0]),
            tw_early=int(instance.opens[node, 0]),
            tw_late=int(instance.closes[node, 0]),
        )
        for node in customers
    ]
    travel = instance.travel.astype(np.int64)
    locations = [pyvrp.Location(0, 0) for _ in travel]
    data = pyvrp.ProblemData(locations, clients, [pyvrp.Depot(0)], fleet, [travel], [travel])
    params = pyvrp.SolveParams(penalty=PENALTIES) if gentle else pyvrp.SolveParams()
    result = pyvrp.solve(data, MaxRuntime(seconds), seed, collect_stats=False, params=params)
    if not result.is_feasible():
        return None
    free = list(alike.values())
    drivers = (free[route.vehicle_type()].pop() for route in result.best.routes())
    return Solution.from_weeks(
        zip(drivers, ([route] for route in routes_of(result.best, customers)))
    )
