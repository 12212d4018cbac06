"""An instance as the arrays that compiled code reads.

The kernels are compiled in two variants. The *narrow* one is for the paper's model. The *wide* one
has all other rules, and the costs on time. The named tuples below list what only the wide variant
stores: the narrow one sees their defaults as constants, so the compiler removes the code that
serves them.
"""

from math import inf
from typing import NamedTuple

import numpy as np

from convrptw.model.changes import promised_starts, usual_drivers
from convrptw.model.eligibility import driver_kinds, may_visit
from convrptw.model.instance import Floats, Instance
from convrptw.model.resources import fewest_drivers, most_visits, rough_balances
from convrptw.model.tolerances import SLACK
from convrptw.model.travel import row_blocks
from convrptw.solvers.compiling import Array, inline, layout, pack, records, unpack
from convrptw.solvers.protocol import Task

NOBODY = 0  # the depot's node, which orders nothing, stands for "no customer"
UNPLACED = -1  # stands for "no driver"
TOLERANCE = SLACK / 10  # stricter than the feasibility check, whose sums may round the other way
WIDE_KINDS = 3  # kinds of load that the wide variant has room for; more compile a further variant


class RuleSwitches(NamedTuple):
    """The optional rules that concern the whole instance, and time's costs. Flags are 0 or 1."""

    max_spread: float = inf
    flexible: float = 0.0  # whether the plan chooses departures and waits
    roster: float = 0.0  # whether row r of a plan is the roster's driver r
    shared_sites: float = 0.0  # whether some customer is split into several nodes
    time_cost: float = 0.0  # these three are as in `Task`
    balance_cost: float = 0.0
    retime_cost: float = 0.0


class ExtraLimits(NamedTuple):
    """What a driver has besides the hours and the capacity of the paper's model."""

    longest_shift: float = inf  # if departures are fixed, that limit shortens `due` instead
    kind_id: float = 0.0  # equal for drivers who can exchange their weeks
    pinned: float = 0.0  # 1 if some customer can have no other driver


class ChangePenalty(NamedTuple):
    """What a replan charges if a customer leaves its usual driver.

    Only the customer's first order of the week holds this, so that it is charged once.
    """

    change_cost: float = 0.0
    usual_kind: float = 0.0  # the `kind_id` of the usual driver, which no other driver shares


class Promise(NamedTuple):
    """The start of service that an order had in the plan that a replan starts from, if any."""

    promised: float = -inf


class Problem(NamedTuple):
    """A *node* is a customer, or the depot. A *site* is a customer's first node, should it be split
    into several so that its visits can have different drivers.
    """

    travel: Array  # [from, to]
    travel_into: Array  # [to, from], so that scans read along a row
    orders: Array  # [node, day]: ready, due, service, load by kind, needs_visit, and more if wide
    customers: Array  # the nodes that order on some day
    fleet_cost: Array  # [number of drivers]: what a fleet of that size costs
    rules: Array  # RuleSwitches [1]
    limits: Array  # [driver of the roster, or 0]: ready, due, capacity by kind, and ExtraLimits
    allowed: Array  # [node, driver of the roster]: whether it may make all the node's visits
    site_of: Array  # [node]: the first node of the same customer
    node_of_site: Array  # [site, day]: its node that orders on that day, or NOBODY
    days: int
    fewest_drivers: int  # no feasible plan has fewer
    most_visits: int  # no feasible route has more


@inline
def rules_of(problem: Problem) -> RuleSwitches:
    return unpack(RuleSwitches, problem.rules[0])


@inline
def cost_of_travel(problem: Problem) -> float:
    """About what a unit of travel adds to the objective, since it is time worked too."""
    rules = rules_of(problem)
    return 1 + rules.time_cost + rules.balance_cost / max(problem.fewest_drivers, 1)


@inline
def may_serve(problem: Problem, driver: int, node: int) -> bool:
    return not rules_of(problem).roster or bool(problem.allowed[node, driver])


def kind_ids(problem: Problem) -> list[int]:
    """For each driver of the roster, the first driver who is interchangeable with it."""
    return [int(own.kind_id) for own in problem.limits] if rules_of(problem).roster else []


def is_wide(instance: Instance) -> bool:
    """Whether the instance needs the wide variant of the kernels.

    A variant for each combination of rules would be a little faster, but each takes a compilation.
    """
    flexible_shift = instance.schedule == "flexible" and instance.max_duration < inf
    limits_spread = instance.max_arrival_spread < inf
    if instance.drivers or flexible_shift or limits_spread:
        return True
    _, capacities = _loads_and_capacities(instance)
    return bool(capacities.shape[1] > 1)


def compile_task(task: Task, fleet_cost: Floats) -> Problem:
    """Prepare the task for a search. `fleet_cost` is the cost of each number of drivers."""
    problem = lay_out(task)
    # For each day, these are the load and time that orders need, and those that drivers can supply.
    balances = rough_balances(task.instance)
    return problem._replace(
        fleet_cost=np.array(fleet_cost, dtype=np.float64),
        fewest_drivers=max(fewest_drivers(task.instance, balances), problem.fewest_drivers),
        most_visits=most_visits(balances),
    )


def lay_out(task: Task) -> Problem:
    """Make the arrays that evaluate routes. The fleet gets no costs, and the bounds are weak."""
    instance = task.instance
    wide = is_wide(instance) or task.objective.counts_time or bool(task.retime_cost)
    needed = instance.needs_visit
    # In a replan that charges for changes, this maps each node to its driver in the earlier plan.
    usual = usual_drivers(task.start) if task.start and task.change_cost else {}
    # Kernels need a contiguous, aligned and writable array. Most matrices are, and are not copied.
    travel = np.require(instance.travel, np.float64, ["C", "A", "W"])
    # An idle day is a leg from the depot to itself, which must cost nothing.
    if travel.diagonal().any():
        travel = np.where(np.eye(len(travel), dtype=bool), 0, travel)
    symmetric = all(np.array_equal(travel[r].T, travel[:, r]) for r in row_blocks(len(travel)))

    loads, capacities = _loads_and_capacities(instance)
    kinds = max(loads.shape[2], WIDE_KINDS if wide else 1)
    order_fields = {"ready": "f8", "due": "f8", "service": "f8", "load": ("f8", (kinds,))}
    order_fields |= _fields_if(wide, ChangePenalty._fields + Promise._fields)
    orders = records(needed.shape, layout(**order_fields, needs_visit="?"))
    orders.ready = instance.opens
    orders.due = instance.closes
    orders.needs_visit = needed
    orders.service[1:] = instance.service[1:]
    orders.load[1:, :, : loads.shape[2]] = loads[1:]
    for node, driver in usual.items():
        pack(orders[node, needed[node].argmax()], ChangePenalty(task.change_cost, driver))
    if task.start and task.retime_cost:
        orders.promised = -inf
        for visit, start in promised_starts(instance, task.start).items():
            orders.promised[visit] = start

    site_of, node_of_site = _sites(instance)
    has_repeat_visits = (np.count_nonzero(node_of_site, axis=1) > 1).any()
    rules = records(1, layout(**_fields_if(wide, RuleSwitches._fields)))
    switches = RuleSwitches(
        max_spread=instance.max_arrival_spread if has_repeat_visits else inf,
        flexible=instance.schedule == "flexible",
        roster=bool(instance.drivers),
        shared_sites=len(set(instance.ids)) < instance.customers,
        time_cost=task.time_cost,
        balance_cost=task.balance_cost,
        retime_cost=task.retime_cost,
    )
    pack(rules[0], switches)

    customers = np.flatnonzero(needed.any(axis=1))
    allowed = _allowed(instance)
    choices = allowed[customers]
    is_pinned = choices[choices.sum(axis=1) == 1].any(axis=0)
    limit_fields = _fields_if(wide, ExtraLimits._fields)
    limits = records(
        len(capacities), layout(ready="f8", due="f8", capacity=("f8", (kinds,)), **limit_fields)
    )
    limits.capacity = inf
    limits.capacity[:, : loads.shape[2]] = capacities
    _fill_hours_and_kinds(limits, instance, is_pinned, set(usual.values()))

    return Problem(
        travel=travel,
        travel_into=travel if symmetric else travel.T.copy(),
        orders=orders,
        customers=customers,
        fleet_cost=np.zeros(0),
        rules=rules,
        limits=limits,
        allowed=allowed,
        site_of=site_of,
        node_of_site=node_of_site,
        days=instance.days,
        fewest_drivers=int(is_pinned.sum()),
        most_visits=len(customers),
    )


def _fields_if(wide: bool, names: tuple[str, ...]) -> dict[str, str]:
    return dict.fromkeys(names if wide else (), "f8")


def _loads_and_capacities(instance: Instance) -> tuple[Floats, Floats]:
    """The loads by node, day and kind, and the capacities by driver and kind.

    Any limit on a sum over a route's visits can be added here as a further kind of load. Each kind
    is scaled by a power of two, which is exact, so that the kinds' overloads count about alike.
    """
    loads = instance.loads
    capacities = np.array([terms.capacity for terms in instance.all_terms])
    totals = loads[1:].sum(axis=(0, 1), dtype=float)
    ratios = np.divide(totals.max(), totals, out=np.ones(len(totals)), where=totals > 0)
    scales = 2.0 ** np.log2(ratios).round()
    return loads * scales, capacities * scales


def _sites(instance: Instance) -> tuple[Array, Array]:
    """`Problem.site_of` and `node_of_site`. The nodes of a split customer share its id."""
    first_nodes: dict[str, int] = {}
    sites = (first_nodes.setdefault(id_, node) for node, id_ in enumerate(instance.ids, 1))
    site_of = np.array([0, *sites])
    nodes, days = np.nonzero(instance.needs_visit)
    node_of_site = np.zeros(instance.service.shape, np.int64)
    node_of_site[site_of[nodes], days] = nodes
    return site_of, node_of_site


def _allowed(instance: Instance) -> Array:
    """`Problem.allowed`. Nobody is allowed a node whose window on some day is reversed."""
    allowed = np.array(instance.may_serve, order="C")
    needed = instance.needs_visit
    for driver in range(len(instance.drivers)):
        allowed[:, driver] &= (may_visit(instance, driver) == needed).all(axis=1)
    allowed[(needed & (instance.opens > instance.closes + SLACK)).any(axis=1)] = False
    # Moves fill an empty place with NOBODY, and must not be refused for that.
    allowed[NOBODY] = True
    return allowed


def _fill_hours_and_kinds(
    limits: Array, instance: Instance, is_pinned: Array, usual: set[int]
) -> None:
    """Write each driver's hours and `ExtraLimits` into `limits`.

    A driver in `usual` has customers in the plan that a replan starts from. It gets a kind of its
    own, since a change from it has a cost.
    """
    kinds = driver_kinds(instance) if len(limits) > 1 else [0]
    first_of_kind = dict[int, int]()
    for driver, (own, terms) in enumerate(zip(limits, instance.all_terms)):
        own.ready, own.due = terms.ready, max(terms.due, terms.ready)
        longest = terms.max_duration
        if instance.schedule == "earliest":  # every shift begins at `ready`
            own.due = min(own.due, own.ready + longest)
            longest = inf
        kind_id = driver if driver in usual else first_of_kind.setdefault(kinds[driver], driver)
        pack(own, ExtraLimits(longest, kind_id, is_pinned[driver : driver + 1].any()))
