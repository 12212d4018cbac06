"""An instance as the arrays that compiled code reads.

The kernels are compiled in three variants. The *narrow* one is for the paper's model. The *wide*
one adds the rules of the wider model, and the *full* one also the choices of days and drivers and
the costs on time. The named tuples below list what the narrow variant does not store. A variant
sees the defaults of the fields that it lacks as constants, so the compiler removes the code that
serves them.
"""

from math import inf
from typing import NamedTuple

import numpy as np

from convrptw.model.changes import promised_starts
from convrptw.model.eligibility import driver_kinds
from convrptw.model.instance import Floats, Instance
from convrptw.model.resources import fewest_drivers, most_visits, rough_balances
from convrptw.model.tolerances import SLACK
from convrptw.model.travel import row_blocks
from convrptw.solvers.compiling import Array, inline, layout, pack, records, unpack, view
from convrptw.solvers.core import permissions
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
    # Only the full variant stores the fields from here on.
    several_drivers: float = 0.0  # whether some customer may see more than one driver
    choices: float = 0.0  # whether that is so, or some customer has a choice of days
    counts_times: float = 0.0  # whether any of the following costs is above 0
    time_cost: float = 0.0  # these three are as in `Task`
    balance_cost: float = 0.0
    retime_cost: float = 0.0


WIDE_SWITCHES = ("max_spread", "flexible", "roster")


class ExtraLimits(NamedTuple):
    """What a driver has besides the hours and the capacity of the paper's model."""

    longest_shift: float = inf  # if departures are fixed, that limit shortens `due` instead
    kind_id: float = 0.0  # equal for drivers who can exchange their weeks
    pinned: float = 0.0  # 1 if some customer can have no other driver


class ChangePenalty(NamedTuple):
    """What a replan charges for a visit that is not made by its usual driver."""

    change_cost: float = 0.0
    usual_kind: float = 0.0  # the `kind_id` of the usual driver, which no other driver shares


class Promise(NamedTuple):
    """The start of service that an order had in the plan that a replan starts from, if any."""

    promised: float = -inf


class Problem(NamedTuple):
    """A *node* is a customer, or the depot.

    A customer with a choice of days has an order on each possible day. `needs_visit` then marks
    just one of its patterns, which the first plan takes and by which the searches set their scales.
    """

    travel: Array  # [from, to]
    travel_into: Array  # [to, from], so that scans read along a row
    orders: Array  # [node, day]: ready, due, service, load by kind, needs_visit, and more if wide
    customers: Array  # the nodes that order on some day
    fleet_cost: Array  # [number of drivers]: what a fleet of that size costs
    rules: Array  # RuleSwitches [1]
    limits: Array  # [driver of the roster, or 0]: ready, due, capacity by kind, and ExtraLimits
    # [node, driver of the roster]: whether it may make all of the node's visits. If the plan has
    # choices, this says whether it may make any, and `allowed_on` says which.
    allowed: Array
    allowed_on: Array  # [node, day, driver of the roster]
    patterns: Array  # [pattern, day]: the nodes' choices of days, one node after the other
    first_pattern: Array  # [node]: where its patterns begin, and those of the node before end
    most_drivers: Array  # [node]: how many different drivers it may see, which may be infinite
    exempt: Array  # [node, day]: whether the visit's driver is a stand-in, and does not count
    required_driver: Array  # [node, day]: the driver who must make the visit, or UNPLACED
    day_numbers: Array  # 0, 1, 2 and so on, so that a slice of it can stand for a single day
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


@inline
def chooses(problem: Problem) -> bool:
    """Whether the plan chooses some customer's days, or may give it several drivers."""
    return bool(rules_of(problem).choices)


@inline
def has_several_drivers(problem: Problem) -> bool:
    return bool(rules_of(problem).several_drivers)


@inline
def may_visit(problem: Problem, driver: int, node: int, day: int) -> bool:
    if chooses(problem) and rules_of(problem).roster and not problem.allowed_on[node, day, driver]:
        return False
    return may_serve(problem, driver, node)


@view
def patterns_of(problem: Problem, node: int) -> Array:
    return problem.patterns[problem.first_pattern[node] : problem.first_pattern[node + 1]]


def typical_loads(problem: Problem) -> Floats:
    """By node, day and kind, the loads of the orders that `needs_visit` marks."""
    return np.asarray(problem.orders.load * problem.orders.needs_visit[:, :, None])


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
    possible = instance.possible_visits
    patterns = permissions.patterns_by_node(instance)
    counts = np.array(list(map(len, patterns)))
    all_patterns, first_pattern = np.concatenate(patterns), np.append(0, counts.cumsum())
    most_drivers = permissions.most_drivers(task)
    exempt = np.zeros_like(possible)
    for visit in permissions.exempt_visits(task.start, instance.days):
        exempt[visit] = possible[visit]
    has_repeat_visits = permissions.most_visits_by_node(instance) > 1
    several_drivers = (has_repeat_visits & ((most_drivers > 1) | exempt.any(axis=1))).any()
    has_choices = bool(several_drivers or instance.day_choices)
    counts_times = task.objective.counts_time or bool(task.retime_cost)
    full = counts_times or has_choices
    wide = full or is_wide(instance)
    # Kernels need a contiguous, aligned and writable array. Most matrices are, and are not copied.
    travel = np.require(instance.travel, np.float64, ["C", "A", "W"])
    # An idle day is a leg from the depot to itself, which must cost nothing.
    if travel.diagonal().any():
        travel = np.where(np.eye(len(travel), dtype=bool), 0, travel)
    symmetric = all(np.array_equal(travel[r].T, travel[:, r]) for r in row_blocks(len(travel)))

    loads, capacities = _loads_and_capacities(instance)
    kinds = max(loads.shape[2], WIDE_KINDS if wide else 1)
    order_fields = {"ready": "f8", "due": "f8", "service": "f8", "load": ("f8", (kinds,))}
    order_fields |= _fields_if(wide, ChangePenalty._fields) | _fields_if(full, Promise._fields)
    orders = records(possible.shape, layout(**order_fields, needs_visit="?"))
    orders.ready = instance.opens
    orders.due = instance.closes
    # Customers take their patterns in turn, which spreads the visits over the days.
    orders.needs_visit = all_patterns[first_pattern[:-1] + np.arange(len(counts)) % counts]
    orders.service[1:] = instance.service[1:]
    orders.load[1:, :, : loads.shape[2]] = loads[1:]
    charged = permissions.charged_visits(task, exempt)
    for visit, driver in charged.items():
        pack(orders[visit], ChangePenalty(task.change_cost, driver))
    if task.start and task.retime_cost:
        orders.promised = -inf
        for visit, start in promised_starts(instance, task.start).items():
            orders.promised[visit] = start

    switch_names = RuleSwitches._fields if full else WIDE_SWITCHES
    rules = records(1, layout(**_fields_if(wide, switch_names)))
    switches = RuleSwitches(
        max_spread=instance.max_arrival_spread if has_repeat_visits.any() else inf,
        flexible=instance.schedule == "flexible",
        roster=bool(instance.drivers),
        several_drivers=bool(several_drivers),
        choices=has_choices,
        counts_times=counts_times,
        time_cost=task.time_cost,
        balance_cost=task.balance_cost,
        retime_cost=task.retime_cost,
    )
    pack(rules[0], switches)

    customers = np.flatnonzero(possible.any(axis=1))
    required_driver = np.full(possible.shape, UNPLACED)
    required = permissions.required_drivers(task)
    for visit, driver in required.items():
        required_driver[visit] = driver if possible[visit] else UNPLACED
    allowed_on = permissions.allowed_visits(task)
    fewest_days = 1 if has_choices else possible.sum(axis=1, keepdims=True)
    allowed = allowed_on.sum(axis=1) >= fewest_days
    # Moves fill an empty place with NOBODY, and must not be refused for that.
    allowed[NOBODY] = allowed_on[NOBODY] = True
    choices = np.vstack([allowed[customers], allowed_on[instance.needs_visit]])
    is_pinned = choices[choices.sum(axis=1) == 1].any(axis=0)
    limit_fields = _fields_if(wide, ExtraLimits._fields)
    limits = records(
        len(capacities), layout(ready="f8", due="f8", capacity=("f8", (kinds,)), **limit_fields)
    )
    limits.capacity = inf
    limits.capacity[:, : loads.shape[2]] = capacities
    known = {*charged.values(), *required.values()}
    _fill_hours_and_kinds(limits, instance, is_pinned, known)

    return Problem(
        travel=travel,
        travel_into=travel if symmetric else travel.T.copy(),
        orders=orders,
        customers=customers,
        fleet_cost=np.zeros(0),
        rules=rules,
        limits=limits,
        allowed=allowed,
        allowed_on=allowed_on,
        patterns=all_patterns,
        first_pattern=first_pattern,
        most_drivers=most_drivers,
        exempt=exempt,
        required_driver=required_driver,
        day_numbers=np.arange(instance.days, dtype=np.uint32),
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


def _fill_hours_and_kinds(
    limits: Array, instance: Instance, is_pinned: Array, known: set[int]
) -> None:
    """Write each driver's hours and `ExtraLimits` into `limits`.

    A `known` driver has visits in a replan's start that must stay with it, or cost something to
    take away. So it gets a kind of its own.
    """
    kinds = driver_kinds(instance) if len(limits) > 1 else [0]
    first_of_kind = dict[int, int]()
    for driver, (own, terms) in enumerate(zip(limits, instance.all_terms)):
        own.ready, own.due = terms.ready, max(terms.due, terms.ready)
        longest = terms.max_duration
        if instance.schedule == "earliest":  # every shift begins at `ready`
            own.due = min(own.due, own.ready + longest)
            longest = inf
        kind_id = driver if driver in known else first_of_kind.setdefault(kinds[driver], driver)
        pack(own, ExtraLimits(longest, kind_id, is_pinned[driver : driver + 1].any()))
