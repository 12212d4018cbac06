"""Lower bounds on the vehicles of any valid plan, whatever the travel times.

A plan that reaches the bound has a fleet that is "proven minimal".

`MARGIN` loosens each limit by a little more than the feasibility check forgives. A *conflict* is a
pair of customers who cannot share a vehicle, so each member of a *clique* of conflicts needs its
own. A *period* is a set of days on which each customer keeps one driver.
"""

import math
from dataclasses import replace

import numpy as np

from convrptw.model.fleet_bound.conflicts import can_precede_by_any_way, conflicts, large_clique
from convrptw.model.fleet_bound.work import work_bound
from convrptw.model.instance import Flags, Floats, Instance
from convrptw.model.reach import Stops, narrowed_stops
from convrptw.model.resources import MARGIN, by_period, daily_balances, fewest_drivers
from convrptw.model.tolerances import SLACK
from convrptw.model.travel import row_blocks

# These limit the effort on large instances. Any values leave the bound valid.
# The bounds that look at pairs of customers use only so many of the busiest days.
MOST_DAYS = 7
# Fewer days are used if their pairs of customers would add up to more than this.
MOST_PAIRS = 2e7
MOST_DETOUR_LEGS = 1e9  # examined to confirm the cliques


def fleet_bound(instance: Instance, consistent: bool, known_fleet: float = math.inf) -> int:
    """The largest of the bounds from load, work, customers in conflict, and the drivers' limits.

    The instance must have a valid plan. No bound passes that plan's fleet, so if the load alone
    needs the `known_fleet`, the slow bounds are skipped.
    """
    nodes = np.flatnonzero(instance.needs_visit.any(axis=1))
    if not nodes.size:
        return 0
    needed = instance.needs_visit[nodes]
    demand = instance.loads[nodes]
    capacity = np.max([terms.capacity for terms in instance.all_terms], axis=0) + MARGIN
    bound = _bin_packing_bound(demand, capacity)
    if bound >= known_fleet:
        return bound

    if instance.rules:  # drivers may then have less to give than the depot's hours and capacity
        # For each day, this has what each order needs and each driver has, of load and of time.
        balances = daily_balances(instance)
        bound = max(bound, fewest_drivers(instance, balances))
        if not instance.drivers:
            need, supply = by_period(instance, *balances)
            days = slice(instance.days)
            bound = max(bound, _bin_packing_bound(need[:, days], supply[0, days]))

    shortest_service = np.where(needed, instance.service[nodes], np.inf).min(axis=1)
    # The stops are the customers, with their windows cut to the starts that any route allows.
    stops = narrowed_stops(instance, nodes, shortest_service, MARGIN)
    most_days = min(MOST_DAYS, math.ceil(MOST_PAIRS / len(nodes) ** 2))
    busiest = np.argsort(-needed.sum(axis=0), kind="stable")[:most_days]
    busiest = busiest[needed[:, busiest].any(axis=0)]
    for day in busiest:
        ordering = np.flatnonzero(needed[:, day])
        ready = np.maximum(stops.ready, instance.opens[nodes, day])
        due = np.minimum(stops.due, instance.closes[nodes, day] + MARGIN)
        service = instance.service[nodes[ordering], day]
        bound = max(bound, work_bound(replace(stops, ready=ready, due=due), ordering, service))

    # With one driver per customer, a conflict on any day keeps two customers apart on all days.
    periods = busiest[None] if consistent else busiest[:, None]
    orders = [(needed[:, days], demand[:, days]) for days in periods]
    return _conflict_bound(stops, orders, capacity, bound)


def fleet_of_objective(
    instance: Instance,
    vehicle_cost: float,
    objective: float,
    time_cost: float = 0.0,
    balance_cost: float = 0.0,
) -> int:
    """The fewest vehicles that can cost this much, if each travels all day on every day."""
    depot = instance.terms()
    full_week = instance.days * (depot.due - depot.ready + MARGIN)
    if full_week == math.inf:
        return 0
    dearest = vehicle_cost + (1 + time_cost) * full_week
    # The longest week is paid for once, whatever the fleet.
    return max(math.ceil((objective - MARGIN - balance_cost * full_week) / dearest), 0)


def _bin_packing_bound(demand: Floats, capacity: Floats) -> int:
    """Bound the fleet by bin packing, with the dual feasible functions of Fekete and Schepers.

    An order of more than j / (k + 1) of the capacity counts as j / k of it, for k up to 5.
    """
    share = demand / capacity
    shares = [share, *(np.ceil((k + 1) * share - 1).clip(0) / k for k in range(1, 6))]
    return max(1, *(math.ceil(each.sum(axis=0).max() - SLACK) for each in shares))


def _conflict_bound(
    stops: Stops, orders: list[tuple[Flags, Floats]], capacity: Floats, bound: int
) -> int:
    """Raise the bound to the largest clique in any of the periods whose `orders` are given.

    Direct trips suggest a clique. Only its members are then searched for detours, which is slow.
    """
    ends = (stops.ready + stops.service)[:, None]
    blocks = row_blocks(len(stops.ready))
    directly = np.vstack([ends[rows] + stops.travel[rows] <= stops.due for rows in blocks])
    searches_left = int(MOST_DETOUR_LEGS / directly.size)
    for needed, demand in orders:
        members = large_clique(conflicts(directly, needed, demand, capacity))[:searches_left]
        if len(members) > bound:
            searches_left -= len(members)
            can_precede = can_precede_by_any_way(stops, members)
            confirmed = conflicts(can_precede, needed[members], demand[members], capacity)
            bound = max(bound, len(large_clique(confirmed)))
    return bound
