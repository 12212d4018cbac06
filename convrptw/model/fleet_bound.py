"""Lower bounds on the vehicles of any valid plan, whatever the travel times."""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from convrptw.model.instance import Flags, Floats, Instance
from convrptw.model.reach import Stops, narrowed_stops
from convrptw.model.resources import needs, supplies
from convrptw.model.tolerances import SLACK
from convrptw.model.travel import row_blocks

_Indices = NDArray[np.intp]

# These limit the work on large instances. Any values leave the bound valid.
MOST_DAYS = 7  # the busiest, for the bounds that look at pairs of customers
MOST_PAIRS = 2e7  # over those days, or else there are fewer
MOST_INTERVAL_ENDS = 16
MOST_CLIQUE_SEEDS = 100
MOST_DETOUR_LEGS = 1e9  # examined to confirm the cliques

_MARGIN = 2 * SLACK  # what the feasibility check forgives, and rounding errors on top


def fleet_bound(instance: Instance, consistent: bool, known_fleet: float = math.inf) -> int:
    """The largest of the bounds from load, work, customers in conflict, and the drivers' limits.

    The instance must have a valid plan. No bound passes that plan's fleet, so if the load alone
    needs the `known_fleet`, the slow bounds are spared.
    """
    nodes = np.flatnonzero(instance.needs_visit.any(axis=1))
    if not len(nodes):
        return 0
    needed, demand = instance.needs_visit[nodes], instance.loads[nodes]
    fleet = [instance.terms(driver) for driver in range(len(instance.drivers) or 1)]
    capacity = np.max([terms.capacity for terms in fleet], axis=0) + _MARGIN
    bound = _load_bound(demand, capacity)
    if bound >= known_fleet:
        return bound

    shortest_service = np.where(needed, instance.service[nodes], np.inf).min(axis=1)
    stops = narrowed_stops(instance, nodes, shortest_service, _MARGIN)
    most_days = min(MOST_DAYS, math.ceil(MOST_PAIRS / len(nodes) ** 2))
    busiest = np.argsort(-needed.sum(axis=0), kind="stable")[:most_days]
    days = [(day, np.flatnonzero(needed[:, day])) for day in busiest if needed[:, day].any()]
    for day, ordering in days:
        ready = np.maximum(stops.ready, instance.opens[nodes, day])
        due = np.minimum(stops.due, instance.closes[nodes, day] + _MARGIN)
        service = instance.service[nodes[ordering], day]
        bound = max(bound, _work_bound(replace(stops, ready=ready, due=due), ordering, service))
        if instance.drivers or instance.max_duration < math.inf:
            bound = max(bound, _drivers_bound(instance, day, nodes[ordering]))

    ends, blocks = (stops.ready + stops.service)[:, None], row_blocks(len(nodes))
    directly = np.vstack([ends[rows] + stops.travel[rows] <= stops.due for rows in blocks])
    groups = [busiest] if consistent else [np.array([day]) for day, _ in days]
    searches_left = int(MOST_DETOUR_LEGS / len(nodes) ** 2)
    for group in groups:
        # Direct trips suggest a clique. Only its members are then searched for detours.
        members = _clique(_conflicts(directly, needed[:, group], demand[:, group], capacity))
        members = members[:searches_left]
        if len(members) > bound:
            searches_left -= len(members)
            orders = np.ix_(members, group)
            reach = _reach_by_any_way(stops, members)
            confirmed = _clique(_conflicts(reach, needed[orders], demand[orders], capacity))
            bound = max(bound, len(confirmed))
    return bound


def fleet_of_objective(instance: Instance, vehicle_cost: float, objective: float) -> int:
    """The fewest vehicles that can cost this much, if each travels all day on every day."""
    depot = instance.terms()
    dearest = vehicle_cost + instance.days * (depot.due - depot.ready + _MARGIN)
    return math.ceil((objective - _MARGIN) / dearest) if objective > _MARGIN else 0


def _load_bound(demand: Floats, capacity: Floats) -> int:
    """Bin packing, by the dual feasible functions of Fekete and Schepers.

    An order of more than j / (k + 1) of the capacity counts as j / k of it, for k up to 5.
    """
    share = demand / capacity
    shares = [share, *(np.ceil((k + 1) * share - 1).clip(0) / k for k in range(1, 6))]
    return max(1, *(math.ceil(each.sum(axis=0).max() - SLACK) for each in shares))


def _drivers_bound(instance: Instance, day: int, ordering: _Indices) -> int:
    """The drivers whose capacities and shifts cover a day: the pinned ones, then the largest."""
    need, supply = needs(instance, day, ordering), supplies(instance, day)
    supply[:, -1] -= instance.travel[ordering, 0].min()  # the last leg is no order's
    supply = supply.clip(0) + _MARGIN
    if not instance.drivers:
        return _load_bound(need, supply[0])
    choices = instance.may_serve[instance.needs_visit.any(axis=1)]
    pinned = choices[choices.sum(axis=1) == 1].any(axis=0)
    others = np.sort(supply[~pinned], axis=0)[::-1]
    covered = np.vstack([supply[pinned].sum(axis=0), others]).cumsum(axis=0)
    return int(pinned.sum() + (covered < need.sum(axis=0)).sum(axis=0).max())


def _work_bound(stops: Stops, ordering: _Indices, service: Floats) -> int:
    """Energetic reasoning: the work that must fall within an interval, over its length.

    A visit's work is its service, and a part of the legs `before` and `after` it. The parts are
    so short that two visits in a row never overlap.
    """
    ready, due = stops.ready[ordering], stops.due[ordering]
    longest = (due + service).max() - ready.min()

    def legs_from(rows: slice) -> Floats:
        legs = stops.travel[ordering[rows]].take(ordering, axis=1)
        legs[(ready + service)[rows, None] + legs > due] = np.inf
        certain_wait = ready - (due + service)[rows, None]
        return np.asarray(np.minimum(np.maximum(legs, certain_wait), longest))

    blocks = list(row_blocks(len(ordering)))
    halves = (legs - legs.min(axis=1)[:, None] / 2 for legs in map(legs_from, blocks))
    before = np.min([legs.min(axis=0) for legs in halves], axis=0)
    after = np.concatenate([(legs - before).min(axis=1) for legs in map(legs_from, blocks)])

    earliest, latest, work = ready - before, due - before, before + service + after
    starts, ends = _spread(earliest, latest), _spread(earliest + work, latest + work)
    start, end = starts[:, None, None], ends[:, None]
    inside = np.minimum(
        np.minimum(work, end - start), np.minimum(earliest + work - start, end - latest)
    )
    length = np.maximum(ends - starts[:, None], _MARGIN)
    return math.ceil(((inside - _MARGIN).clip(0).sum(axis=2) / length).max() - SLACK)


def _spread(*times: Floats) -> Floats:
    distinct = np.unique(times)
    return distinct[np.linspace(0, len(distinct) - 1, MOST_INTERVAL_ENDS).round().astype(int)]


def _reach_by_any_way(stops: Stops, members: _Indices) -> Flags:
    """Whether the column's customer may be served after the row's, on one route."""
    due = stops.due[members]
    arrivals = (stops.ready[one] + stops.service[one] + stops.travel[one] for one in members)
    return np.array([stops.earliest_starts(at, due.max())[members] <= due for at in arrivals])


def _conflicts(can_precede: Flags, needed: Flags, demand: Floats, capacity: Floats) -> Flags:
    """The pairs who, on one of the days, both order and fit no route together."""
    apart = ~(can_precede | can_precede.T)
    conflicts = np.zeros_like(apart)
    for day, ordering in enumerate(needed.T):
        for amounts, room in zip(demand[:, day].T, capacity, strict=True):
            too_heavy = amounts[:, None] > room - amounts
            conflicts |= (apart | too_heavy) & ordering & ordering[:, None]
    np.fill_diagonal(conflicts, False)
    return conflicts


def _clique(conflicts: Flags) -> _Indices:
    """Greedy, from each of several seeds, taking the customers with the most conflicts first."""
    order = np.argsort(-conflicts.sum(axis=1), kind="stable")
    best: list[int] = []
    for seed in order[:MOST_CLIQUE_SEEDS]:
        clique, candidates = [seed], order[conflicts[seed, order]]
        while len(candidates) and len(clique) + len(candidates) > len(best):
            clique.append(candidates[0])
            candidates = candidates[conflicts[candidates[0], candidates]]
        best = max(best, clique, key=len)
    return np.array(best, dtype=np.intp)
