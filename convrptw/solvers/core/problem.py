"""An instance in the form that kernels read."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from convrptw.model.changes import usual_drivers
from convrptw.model.instance import Floats, Instance
from convrptw.model.tolerances import SLACK
from convrptw.model.travel import row_blocks
from convrptw.solvers.compiling import Array, Record, inline, layout, pack, records, unpack
from convrptw.solvers.protocol import Task

NOBODY = 0  # the depot's node, which orders nothing, stands for "no customer"
UNPLACED = -1  # in place of a driver
TOLERANCE = SLACK / 10  # stricter than the feasibility check, whose sums may round the other way
WIDE_KINDS = 3  # of load, that the second variant of the kernels has room for; more compile another


class Rules(NamedTuple):
    """The defaults are the paper's model. Its kernels see them as constants; see `is_wide`."""

    max_spread: float = math.inf
    flexible: float = 0.0  # 1 where the plan chooses departures and waits
    roster: float = 0.0  # 1 where row r of a plan is the roster's driver r
    shared_sites: float = 0.0  # 1 where several nodes are the visits of one customer


class Duty(NamedTuple):
    """The part of a driver's limits that the paper's model lacks."""

    max_duration: float = math.inf  # under the earliest schedule, it is part of `due`
    kind_id: float = 0.0  # equal for drivers who can stand in for each other
    pinned: float = 0.0  # 1 if some customer can have no other driver


class Loyalty(NamedTuple):
    """What it costs to give a customer another driver than its usual one on the roster."""

    usual: Mapping[int, int]  # by node
    change_cost: float


NO_LOYALTY = Loyalty({}, 0.0)


class Change(NamedTuple):
    """Loyalty as an order holds it. The customer's first visit bears the cost, as travel."""

    change_cost: float = 0.0
    usual_kind: float = 0.0  # a usual driver is of a kind of its own


class Problem(NamedTuple):
    travel: Array  # [from, to]
    travel_into: Array  # [to, from], so that scans read along a row
    orders: Array  # [node, day]: ready, due, service, load by kind, needs_visit, Change
    customers: Array  # the nodes that order on some day
    fleet_cost: Array  # [number of drivers]
    rules: Array  # Rules [1]
    limits: Array  # [driver of the roster, or 0]: ready, due, capacity by kind, and Duty
    allowed: Array  # [node, driver of the roster]: with days off taken into account
    site_of: Array  # [node]: the first node with the same id
    visitor: Array  # [site, day]: its node that orders on that day, or NOBODY
    days: int


@inline
def rules_of(problem: Problem) -> Rules:
    return unpack(Rules, problem.rules[0])


@inline
def may_serve(problem: Problem, driver: int, node: int) -> bool:
    return not rules_of(problem).roster or bool(problem.allowed[node, driver])


@inline
def surcharge(order: Record, limits: Record) -> float:
    """What a visit adds to its route's travel because of who makes it."""
    change = unpack(Change, order)
    # The compiler can drop the addition of -0.0, but not that of 0.0.
    return change.change_cost if change.usual_kind != unpack(Duty, limits).kind_id else -0.0


def is_wide(instance: Instance) -> bool:
    """Whether it needs the second variant of the kernels, which has all the wider model's rules.

    A variant for each combination of rules would be a little faster, but each takes a compilation.
    """
    flexible_shift = instance.schedule == "flexible" and instance.max_duration < math.inf
    steady = instance.max_arrival_spread < math.inf
    return bool(instance.drivers) or instance.loads.shape[2] > 1 or flexible_shift or steady


def compile_task(task: Task, fleet_cost: Floats) -> Problem:
    usual = usual_drivers(task.start) if task.start and task.change_cost else {}
    return compile_problem(task.instance, fleet_cost, Loyalty(usual, task.change_cost))


def compile_problem(
    instance: Instance, fleet_cost: Floats, loyalty: Loyalty = NO_LOYALTY
) -> Problem:
    travel = np.require(instance.travel, np.float64, ["C", "A", "W"])  # most need no copy
    if travel.diagonal().any():  # an idle day is a trip from the depot to itself
        travel = np.where(np.eye(len(travel), dtype=bool), 0, travel)
    wide, needed = is_wide(instance), instance.needs_visit
    kinds = max(instance.loads.shape[2], WIDE_KINDS if wide else 1)
    fields = {"ready": "f8", "due": "f8", "service": "f8", "load": ("f8", (kinds,))}
    fields |= dict.fromkeys(Change._fields if wide else (), "f8")
    orders = records(needed.shape, layout(**fields, needs_visit="?"))
    orders.ready, orders.due, orders.needs_visit = instance.opens, instance.closes, needed
    orders.service[1:], scales = instance.service[1:], _load_scales(instance)
    orders.load[1:, :, : len(scales)] = instance.loads[1:] * scales
    for node, driver in loyalty.usual.items():
        pack(orders[node, needed[node].argmax()], Change(loyalty.change_cost, driver))

    firsts: dict[str, int] = {}
    site_of = np.array([0, *(firsts.setdefault(id_, n) for n, id_ in enumerate(instance.ids, 1))])
    visitor, (nodes, days) = np.zeros(needed.shape, np.int64), np.nonzero(needed)
    visitor[site_of[nodes], days] = nodes
    binding = bool((np.count_nonzero(visitor, axis=1) > 1).any())
    rules = records(1, layout(**dict.fromkeys(Rules._fields if wide else (), "f8")))
    in_force = Rules(
        max_spread=instance.max_arrival_spread if binding else math.inf,
        flexible=instance.schedule == "flexible",
        roster=bool(instance.drivers),
        shared_sites=len(firsts) < instance.customers,
    )
    pack(rules[0], in_force)
    allowed = _allowed(instance)
    symmetric = all(np.array_equal(travel[r].T, travel[:, r]) for r in row_blocks(len(travel)))
    return Problem(
        travel=travel,
        travel_into=travel if symmetric else travel.T.copy(),
        orders=orders,
        customers=np.flatnonzero(needed.any(axis=1)),
        fleet_cost=np.array(fleet_cost, dtype=np.float64),
        rules=rules,
        limits=_limits(instance, kinds, scales, allowed, set(loyalty.usual.values())),
        allowed=allowed,
        site_of=site_of,
        visitor=visitor,
        days=instance.days,
    )


def _load_scales(instance: Instance) -> Floats:
    """Powers of two, which are exact, to make each kind's overload count about alike."""
    sizes = instance.loads[1:].sum(axis=(0, 1), dtype=float)
    ratios = np.divide(sizes.max(), sizes, out=np.ones(len(sizes)), where=sizes > 0)
    return np.asarray(2.0 ** np.log2(ratios).round())


def _allowed(instance: Instance) -> Array:
    allowed, needed = np.array(instance.may_serve, order="C"), instance.needs_visit
    for driver, terms in enumerate(map(instance.terms, range(len(instance.drivers)))):
        allowed[:, driver] &= ~needed[:, list(terms.days_off)].any(axis=1)
        allowed[:, driver] &= terms.ready <= terms.due
    allowed[(needed & (instance.opens > instance.closes + SLACK)).any(axis=1)] = False
    allowed[NOBODY] = True
    return allowed


def _limits(
    instance: Instance, kinds: int, scales: Floats, allowed: Array, usual: set[int]
) -> Array:
    duty = dict.fromkeys(Duty._fields if is_wide(instance) else (), "f8")
    fields = layout(ready="f8", due="f8", capacity=("f8", (kinds,)), **duty)
    limits, kind_ids = records(max(len(instance.drivers), 1), fields), dict[bytes, int]()
    with_one_driver = allowed[instance.needs_visit.any(axis=1) & (allowed.sum(axis=1) == 1)]
    for driver, own in enumerate(limits):
        terms, column = instance.terms(driver), slice(driver, driver + 1)
        own.ready, own.due, longest = terms.ready, max(terms.due, terms.ready), terms.max_duration
        if instance.schedule == "earliest":
            own.due, longest = min(own.due, own.ready + longest), math.inf
        own.capacity[:] = math.inf
        own.capacity[: len(scales)] = terms.capacity * scales
        pack(own, Duty(longest))
        likeness = own.tobytes() + allowed[:, column].tobytes()
        kind_id = driver if driver in usual else kind_ids.setdefault(likeness, driver)
        pack(own, Duty(longest, kind_id, with_one_driver[:, column].any()))
    return limits


def driver_kinds(problem: Problem) -> list[int]:
    """For each driver of the roster, the first one who is just like it."""
    return [int(own.kind_id) for own in problem.limits] if rules_of(problem).roster else []


def fleet_costs(instance: Instance, vehicle_cost: float, free: int = 0) -> Floats:
    """The cost of each fleet size. Exceeding `max_vehicles` costs more than any travel."""
    sizes = np.arange(instance.customers + 2)
    costs = vehicle_cost * np.maximum(sizes - free, 0).astype(np.float64)
    if instance.max_vehicles is not None:
        all_travel = 2.0 * instance.needs_visit.sum() * instance.travel.max() + 1
        costs += all_travel * np.maximum(sizes - instance.max_vehicles, 0)
    return costs


def typical_travel(problem: Problem) -> float:
    """The scale of a move's cost: a short leg for each of a typical customer's visits."""
    nodes = np.append(problem.customers, 0)
    nearest = min(6, len(nodes) - 1)
    legs = np.empty((len(nodes), nearest + 1))
    for rows in row_blocks(len(nodes)):
        legs[rows] = np.partition(problem.travel[nodes[rows]][:, nodes], nearest)[:, : nearest + 1]
    leg = legs.mean() or problem.travel[np.ix_(nodes, nodes)].mean() or 1.0
    return float(leg * (problem.orders.needs_visit.sum() / len(problem.customers)))


def usual_windows(problem: Problem) -> tuple[Floats, Floats]:
    """By node, the opening and the closing on the first day of its visits."""
    orders = problem.orders
    first = orders[np.arange(len(orders)), orders.needs_visit.argmax(axis=1)]
    return first.ready, first.due


def nearest_customers(problem: Problem, count: int, window_weight: float) -> Array:
    """[node, rank]: the `count` closest other customers that order.

    `window_weight` adds that share of the wait or lateness forced on a pair of visits.
    """
    customers, service = problem.customers, problem.orders.service.max(axis=1)
    ready, due = usual_windows(problem)
    count = min(count, len(customers) - 1)
    nearest = np.zeros((len(ready), count), np.int32)

    def apart(origins: Array, travel: Floats, destinations: Array) -> Floats:
        gap = service[origins] + travel
        wait = np.maximum(ready[destinations] - due[origins] - gap, 0)
        late = np.maximum(ready[origins] + gap - due[destinations], 0)
        return np.asarray(travel + window_weight * (wait + late))

    for rows in row_blocks(len(ready) if count else 0):
        nodes = np.arange(len(ready))[rows, None]
        there = apart(nodes, problem.travel[rows].take(customers, axis=1), customers)
        back = apart(customers, problem.travel_into[rows].take(customers, axis=1), nodes)
        either = np.where(nodes == customers, np.inf, np.minimum(there, back))
        # Only those within the last place are sorted; ties go to the lower node.
        row, column = np.nonzero(either <= np.partition(either, count - 1)[:, [count - 1]])
        ranked = column[np.lexsort((either[row, column], row))]
        firsts = np.searchsorted(row, np.arange(len(nodes)))
        nearest[rows] = customers[ranked[firsts[:, None] + np.arange(count)]]
    return nearest


def loyalty_of(problem: Problem) -> Loyalty:
    if "change_cost" not in problem.orders.dtype.names:
        return NO_LOYALTY
    nodes, days = np.nonzero(problem.orders.change_cost * problem.orders.needs_visit)
    drivers = problem.orders.usual_kind[nodes, days].astype(int).tolist()
    return Loyalty(dict(zip(nodes.tolist(), drivers)), float(problem.orders.change_cost.max()))
