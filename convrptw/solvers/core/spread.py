"""The limit on the arrival spread, which is the one rule that ties routes together.

A *spread group* is a set of routes whose times depend on each other. Usually that is one driver's
week. Where customers are split among drivers, it is the whole plan. A group is numbered by its
first driver.

The *excess* of a group is the sum of its customers' spreads beyond the limit, plus any overtime
that waiting causes. It can be measured only for the whole group, which is slow. So an insertion is
only guided, by a *band*: the range of starts that the customer's other visits leave open.

A customer's *spread* is the time between its earliest and its latest start of service over the
days. Its *site* is its first node, which stands for all nodes of a split customer. A record in
`plan.sites` has the `first` and the `last` start, the last start of the `previous` pass, the `node`
that starts last, and the site's `place` in the list `plan.listed`, whose entry 0 is its length.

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
from convrptw.solvers.core.violations import violated
from convrptw.solvers.slicing.journal import Journal

# Days that contradict each other push their times later for ever, so after this many passes
# without progress they count as infeasible. Feasible ones nearly always settle sooner.
STALLED_PASSES = 3


@inline
def has_spread(problem: Problem) -> bool:
    """Whether there is a limit on the arrival spread."""
    return bool(rules_of(problem).max_spread < inf)


@inline
def spread_group_of(problem: Problem, driver: int) -> int:
    """The number of the spread group that this driver's routes belong to."""
    # `shared_sites` says that some customer is split into several nodes, which may have different
    # drivers.
    return 0 if rules_of(problem).shared_sites else driver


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
    group's sites, and each one's `last` is its latest start in any pass. Its `first` has been reset
    to infinity.
    """
    rules = rules_of(problem)
    first = spread_group_of(problem, driver)
    end = plan.drivers if rules.shared_sites else driver + 1
    sites, visits = _list_sites(problem, plan, first, end)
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
        for index in plan.listed[1 : sites + 1]:
            site = plan.sites[index]
            over = site.last - site.first - rules.max_spread
            excess += max(over, 0.0)
            if over > widest:
                widest = over
                node = site.node
            settled &= not violated(site.last - site.previous)
            # `last` is kept, since the next pass delays the customer's other visits toward it.
            site.first = inf
            site.previous = site.last
        effort += 2 * visits + sites
        # `violated` only asks whether an amount, here the gain, is more than rounding error.
        stalled = 0 if violated(least - excess) else stalled + 1
        if excess < least:
            least, worst = excess, node
        if not (rules.flexible and violated(excess)) or settled or stalled == STALLED_PASSES:
            return least, int(worst), effort


@inline
def _list_sites(problem: Problem, plan: Plan, first: int, end: int) -> tuple[int, int]:
    """List the sites of these drivers and clear their records. Count the sites and the visits."""
    sites = visits = 0
    for row in range(first, end):
        for day in range(problem.days):
            for stop in visits_of(plan, row, day):
                visits += 1
                index = problem.site_of[stop.node]
                site = plan.sites[index]
                # `place` may be left over from an earlier call, so it counts only if the list
                # agrees.
                if not (0 < site.place <= sites and plan.listed[site.place] == index):
                    site.place = sites = sites + 1
                    plan.listed[sites] = index
                    site.first = inf
                    site.last = -inf
                    site.previous = -inf
    plan.listed[0] = sites
    return sites, visits


@inline
def _note_starts(problem: Problem, plan: Plan, driver: int, day: int) -> float:
    """Time one route, and note each start at its site. Return the overtime that waiting adds.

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
        site = plan.sites[problem.site_of[stop.node]]
        # A late visit counts as starting when its window closes. The time by which it is set back
        # is the *time warp*, which is part of the route's lateness.
        start = min(max(clock + route[position - 1].leg, order.ready), order.due)
        if rules_of(problem).flexible:
            start = max(start, _held_until(problem, plan, stop))
        clock = start + order.service
        site.first = min(site.first, start)
        if start > site.last:
            site.last = start
            site.node = stop.node
    return float(overtime)


@inline
def _held_until(problem: Problem, plan: Plan, stop: Record) -> float:
    """The earliest start that is within the spread limit of the customer's last start.

    It is capped at `suffix.latest`, the latest arrival that adds no lateness to the rest of the
    route.
    """
    last = plan.sites[problem.site_of[stop.node]].last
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
    within the limit of some possible start of that visit.
    """
    band = OPEN
    for other_day in range(problem.days):
        # This is the node that has the customer's visit on that day. It differs from `node` only
        # for a split customer.
        other_node = problem.node_of_site[problem.site_of[node], other_day]
        # The node itself may not be assigned yet, so its visits are looked for with `driver`.
        row = driver if other_node == node else driver_on(plan, other_node, other_day)
        if other_day != day and row != UNPLACED and other_node != NOBODY:
            route, summary = route_of(plan, row, other_day)
            for position in range(1, summary.visits + 1):
                if route[position].node == other_node:
                    before = route[position - 1]
                    after = route[position + 1]
                    starts = starts_between(problem, before, after, other_node, other_day)
                    band = narrowed(problem, band, starts)
                    break
    return band


@helper
def insert_cheapest(problem: Problem, plan: Plan, driver: int, day: int, node: int) -> None:
    """Insert the customer's visit of that day, if it has one, at the best position.

    Under a spread limit, positions near the times of its other visits are preferred.
    """
    if plan.visited[node, day]:
        band = band_of(problem, plan, driver, day, node) if has_spread(problem) else OPEN
        position = best_insertion(problem, plan, driver, day, node, band)[0]
        insert_visit(problem, plan, driver, day, position, node)
