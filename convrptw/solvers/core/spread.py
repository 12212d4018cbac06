"""The limit on the arrival spread, which is the one rule that ties routes together.

The *excess* of a spread group is the sum of its customers' spreads beyond the limit, plus any
overtime that waiting causes. It can be measured only for the whole group, which is slow. So an
insertion is only guided, by a *band*: the starts that the customer's other visits leave open.

A customer's *spread* is the time between its earliest and its latest start of service over the
days. Its record in `plan.starts` has the `first` and the `last` start, the last start of the
`previous` pass, and its `place` in the list `plan.listed`, whose entry 0 is its length.

A route's stops 0 and `visits + 1` are the depot, and a stop's `leg` is the travel to the next one.
Its `prefix` summarises the route up to it, and its `suffix` the route from it on. Both include the
stop itself. `ready` and `due` are the ends of a window or of a driver's hours. Under a *flexible*
schedule a driver may wait by choice; otherwise each visit starts as early as it can.
"""

from math import inf

from convrptw.solvers.compiling import Record, helper, inline, unpack, wide_helper
from convrptw.solvers.core.assignment import driver_on
from convrptw.solvers.core.bands import OPEN, Band, narrowed, starts_between
from convrptw.solvers.core.plan import Plan, route_of, visits_of
from convrptw.solvers.core.problem import NOBODY, UNPLACED, ExtraLimits, Problem, rules_of
from convrptw.solvers.core.routes import best_insertion, insert_visit
from convrptw.solvers.core.segments import Timing
from convrptw.solvers.core.spread_groups import group_range, has_spread
from convrptw.solvers.core.violations import violated
from convrptw.solvers.slicing.journal import Journal

# Days that contradict each other push their times later for ever, so after this many passes
# without progress they count as infeasible. Feasible ones nearly always settle sooner.
STALLED_PASSES = 3


# In the paper's model, a call is compiled to the constant `otherwise`.
@wide_helper(otherwise=(0.0, NOBODY, 0))
def spread_excess(problem: Problem, plan: Plan, driver: int) -> tuple[float, int, int]:
    """The excess of the driver's group, the customer with the widest spread, and the effort spent.

    A *pass* times every route of the group once. Under a flexible schedule, each pass delays the
    visits that are too far ahead of the same customer's other visits, as far as their routes allow.
    Every condition has the form "this start is at least that start plus a constant", which is
    called a difference constraint. Raising starts until all of them hold is Bellman and Ford's
    shortest path algorithm.

    The excess and the customer are those of the best pass. Afterwards, `plan.listed` has the
    group's customers, and each one's `last` is its latest start in any pass. Its `first` has been
    reset to infinity.
    """
    rules = rules_of(problem)
    first, end = group_range(problem, plan, driver)
    customers, visits = _list_customers(problem, plan, first, end)
    # `least` is the lowest excess of any pass, and `worst` the widest customer in that pass.
    least, worst, stalled, effort = inf, NOBODY, 0, visits
    while True:
        excess = 0.0
        widest = -inf
        node = NOBODY
        settled = True
        for row in range(first, end):
            for day in range(problem.days):
                if plan.summaries[row, day].visits:
                    excess += _note_starts(problem, plan, row, day)
        for customer in plan.listed[1 : customers + 1]:
            noted = plan.starts[customer]
            over = noted.last - noted.first - rules.max_spread
            excess += max(over, 0.0)
            if over > widest:
                widest = over
                node = customer
            settled &= not violated(noted.last - noted.previous)
            # `last` is kept, since the next pass delays the customer's other visits toward it.
            noted.first = inf
            noted.previous = noted.last
        effort += 2 * visits + customers
        # `violated` only asks whether an amount, here the gain, is more than rounding error.
        stalled = 0 if violated(least - excess) else stalled + 1
        if excess < least:
            least, worst = excess, node
        if not (rules.flexible and violated(excess)) or settled or stalled == STALLED_PASSES:
            return least, int(worst), effort


@inline
def _list_customers(problem: Problem, plan: Plan, first: int, end: int) -> tuple[int, int]:
    """List these drivers' customers and clear their records. Count them and their visits."""
    customers = visits = 0
    for row in range(first, end):
        for day in range(problem.days):
            for stop in visits_of(plan, row, day):
                visits += 1
                noted = plan.starts[stop.node]
                # `place` may be left over from an earlier call, so it counts only if the list
                # agrees.
                if not (0 < noted.place <= customers and plan.listed[noted.place] == stop.node):
                    noted.place = customers = customers + 1
                    plan.listed[customers] = stop.node
                    noted.first = inf
                    noted.last = -inf
                    noted.previous = -inf
    plan.listed[0] = customers
    return customers, visits


@inline
def _note_starts(problem: Problem, plan: Plan, driver: int, day: int) -> float:
    """Time one route, and note each start with its customer. Return the overtime that waiting adds.

    *Overtime* is the time by which the shift, from leaving the depot to returning, exceeds the
    driver's longest shift.
    """
    route, summary = route_of(plan, driver, day)
    clock = summary.limits.ready
    overtime = 0.0
    longest = unpack(ExtraLimits, summary.limits).longest_shift
    # It is finite only under a flexible schedule. Otherwise the limit has shortened the driver's
    # hours instead.
    if longest < inf:
        # `back` becomes the earliest return to the depot. It begins as the return if no visit waits
        # for another day. That is `prefix.departure` of the closing depot stop: the earliest time
        # at which the route up to that stop can be finished.
        back = route[summary.visits + 1].prefix.departure
        for stop in route[1 : summary.visits + 1]:
            # `suffix.busy` is the service and travel from the start of this visit to the depot,
            # without waiting and less any time warp. So a visit that is held delays the return to
            # at least this sum.
            back = max(back, _held_until(problem, plan, stop) + unpack(Timing, stop.suffix).busy)
        # The driver leaves late enough to keep the shift within `longest`, but not so late that a
        # window is missed.
        clock = max(clock, min(back - longest, route[1].suffix.latest - route[0].leg))
        # `summary.lateness` already includes the overtime that the route has without waiting for
        # other days, and the searches count it separately. It is subtracted so that the same
        # overtime is not counted twice.
        overtime = max(back - clock - longest - summary.lateness, 0.0)
    for position in range(1, summary.visits + 1):
        stop = route[position]
        order = problem.orders[stop.node, day]
        noted = plan.starts[stop.node]
        # A late visit counts as starting when its window closes. The time by which it is set back
        # is the *time warp*, which is part of the route's lateness.
        start = min(max(clock + route[position - 1].leg, order.ready), order.due)
        if rules_of(problem).flexible:
            start = max(start, _held_until(problem, plan, stop))
        clock = start + order.service
        noted.first = min(noted.first, start)
        noted.last = max(noted.last, start)
    return float(overtime)


@inline
def _held_until(problem: Problem, plan: Plan, stop: Record) -> float:
    """The earliest start that is within the spread limit of the customer's last start.

    It is capped at `suffix.latest`, the latest arrival that adds no lateness to the rest of the
    route.
    """
    last = plan.starts[stop.node].last
    return float(min(last - rules_of(problem).max_spread, stop.suffix.latest))


@inline
def keeps_spread(problem: Problem, plan: Plan, driver: int, journal: Journal) -> bool:
    """Whether the driver's group has no excess. The effort is added to the journal."""
    if not has_spread(problem):
        return True
    excess, _, effort = spread_excess(problem, plan, driver)
    journal.effort += effort
    return not violated(excess)


@wide_helper(otherwise=OPEN)
def band_of(problem: Problem, plan: Plan, driver: int, day: int, node: int) -> Band:
    """The band that the customer's visits on other days leave for the visit of this day.

    It begins as `OPEN`, which allows any start. Each other visit narrows it to the starts that are
    within the limit of some possible start of that visit. `driver` is the one to whom the
    customer's bundle is moving, or UNPLACED if all visits are with their assigned drivers.
    """
    band = OPEN
    for other_day in range(problem.days):
        is_moving = driver != UNPLACED and plan.bundled[node, other_day]
        row = driver if is_moving else driver_on(plan, node, other_day)
        if other_day != day and row != UNPLACED:
            route, summary = route_of(plan, row, other_day)
            for position in range(1, summary.visits + 1):
                if route[position].node == node:
                    before = route[position - 1]
                    after = route[position + 1]
                    starts = starts_between(problem, before, after, node, other_day)
                    band = narrowed(problem, band, starts)
                    break
    return band


@helper
def insert_cheapest(problem: Problem, plan: Plan, driver: int, day: int, node: int) -> None:
    """Insert the customer's visit of that day, if it has one, at the best position.

    Under a spread limit, positions near the times of its other visits are preferred.
    """
    if plan.bundled[node, day]:
        band = band_of(problem, plan, driver, day, node) if has_spread(problem) else OPEN
        position = best_insertion(problem, plan, driver, day, node, band)[0]
        insert_visit(problem, plan, driver, day, position, node)
