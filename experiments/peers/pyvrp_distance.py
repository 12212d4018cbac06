"""PyVRP on a one-day instance, for the least distance with any number of vehicles."""

import pyvrp
from pyvrp.stop import MaxRuntime

from convrptw.model.instance import Instance
from convrptw.model.solution import Solution
from experiments.peers.pyvrp_search import PENALTIES, build, routes_of
from experiments.peers.scaling import Scaled

CUSTOMERS_PER_VEHICLE = 4  # the fleet that Solomon's and Gehring and Homberger's files allow


def solve(instance: Instance, seconds: float, low_penalties: bool) -> Solution | None:
    scaled = Scaled.of(instance)
    customers = scaled.customers
    data = build(scaled, customers, [0], vehicles=len(customers) // CUSTOMERS_PER_VEHICLE)
    params = pyvrp.SolveParams(penalty=PENALTIES) if low_penalties else pyvrp.SolveParams()
    result = pyvrp.solve(data, MaxRuntime(seconds), collect_stats=False, params=params)
    if not result.is_feasible():
        return None
    return Solution.from_routes([route] for route in routes_of(result.best, customers))
