"""PyVRP on a one-day instance, which is the plain VRPTW that it was made for."""

from convrptw.model.instance import Instance
from convrptw.model.solution import Solution
from experiments.peers.pyvrp_search import build, minimise, routes_of
from experiments.peers.scaling import Scaled


def solve(instance: Instance, seconds: float) -> Solution | None:
    scaled = Scaled.of(instance)
    customers = scaled.customers
    plan = minimise(build(scaled, customers, [0], vehicles=len(customers)), seconds)
    if plan is None:
        return None
    return Solution.from_routes([route] for route in routes_of(plan, customers))
