"""The waiting that a spread limit adds to the time worked, under a flexible schedule.

A route's summary has the shortest shift that the route could have on its own. A limit on the
arrival spread ties the times of a *spread group*, usually one driver's routes, so their shortest
shifts may not go together.

Every rule about times says that one time is at least another plus a constant. The least sum of
shifts under such rules is a linear programme, whose dual is an assignment problem. The *span* from
one route to another is the least time between the first one's departure and the second one's
return. The least sum of shifts is then the greatest sum of spans that uses each departure and each
return once.

`plan.tied` lists the group's routes from index 1 on, and `plan.spans` is indexed alike.
"""

from math import inf

from convrptw.solvers.compiling import helper, inline, unpack, wide_helper
from convrptw.solvers.core.plan import Plan, RouteTimes, route_of, visits_of
from convrptw.solvers.core.problem import ExtraLimits, Problem, rules_of
from convrptw.solvers.core.spread_groups import group_range
from convrptw.solvers.core.violations import violated

MIDNIGHT = 0  # in place of a route's departure, as the moment from which times are counted


@wide_helper()
def measure_spread_waits(problem: Problem, plan: Plan, member: int) -> None:
    """Set `plan.spread_waits` for the group of the driver `member`.

    They are 0 if the group has no valid times, or more than MOST_TIED routes.
    """
    tied = plan.tied
    count = 0
    first, end = group_range(problem, plan, member)
    for driver in range(first, end):
        plan.spread_waits[driver] = 0.0
        for day in range(problem.days):
            count += plan.summaries[driver, day].visits > 0
            if plan.summaries[driver, day].visits and count < len(tied):
                tied[count].driver = driver
                tied[count].day = day
    if not 1 < count < len(tied):
        return
    room_to_delay = _find_earliest_returns(problem, plan, count, MIDNIGHT)
    if violated(-room_to_delay):
        return
    for origin in range(1, count + 1):
        latest_departure = _find_earliest_returns(problem, plan, count, origin)
        # The windows bound a span too: by the earliest return, less the latest departure.
        for other in range(1, count + 1):
            by_windows = plan.spans[MIDNIGHT, other] - latest_departure
            plan.spans[origin, other] = max(plan.spans[origin, other], by_windows)
    _assign_returns(plan, count)
    for route in tied[1 : count + 1]:
        alone = unpack(RouteTimes, plan.summaries[route.driver, route.day]).worked
        plan.spread_waits[route.driver] += max(route.before + route.after - alone, 0.0)


@helper
def _find_earliest_returns(problem: Problem, plan: Plan, count: int, origin: int) -> float:
    """Note in `plan.spans[origin]` how long after the origin each route can be back at the soonest.

    The *origin* is the departure of the route with that index, or MIDNIGHT. Returns the latest time
    of day at which it can lie, or minus infinity if the rules contradict each other. This is
    Bellman and Ford's algorithm. A customer's `last` is its latest start so far.
    """
    returns = plan.spans[origin]
    passes = count + 1
    for index in range(1, count + 1):
        returns[index] = -inf
        for stop in visits_of(plan, plan.tied[index].driver, plan.tied[index].day):
            plan.starts[stop.node].last = -inf
            passes += 1
    latest = inf
    for _ in range(passes):
        has_risen = False
        for index in range(1, count + 1):
            day = plan.tied[index].day
            route, summary = route_of(plan, plan.tied[index].driver, day)
            clock = summary.limits.ready if origin == MIDNIGHT else 0.0 if origin == index else -inf
            clock = max(clock, returns[index] - unpack(ExtraLimits, summary.limits).longest_shift)
            clock += route[0].leg
            for stop in route[1 : summary.visits + 1]:
                order = problem.orders[stop.node, day]
                starts = plan.starts[stop.node]
                clock = max(clock, starts.last - rules_of(problem).max_spread)
                if origin == MIDNIGHT:
                    clock = max(clock, order.ready)
                latest = min(latest, order.due - clock)
                has_risen |= _is_later(clock, starts.last)
                starts.last = max(starts.last, clock)
                clock += order.service + stop.leg
            latest = min(latest, summary.limits.due - clock)
            has_risen |= _is_later(clock, returns[index])
            returns[index] = clock
        if not has_risen or (origin == MIDNIGHT and violated(-latest)):
            return latest
    return -inf


@inline
def _is_later(time: float, other: float) -> bool:
    return time > other and violated(time - other)


@helper
def _assign_returns(plan: Plan, count: int) -> None:
    """Match each departure with a return so that the sum of the spans is greatest.

    This is the Hungarian method. Its dual values say how long `before` some moment each route
    leaves, and how long `after` it the route is back. So their sum is the route's shift. A return's
    `match` is its departure, and entry 0 stands for the departure that is being added.
    """
    tied = plan.tied[: count + 1]
    for route in tied:
        route.before = route.after = 0.0
        route.match = 0
    for added in range(1, count + 1):
        for route in tied:
            route.slack = inf
            route.reached = False
        tied[0].match = added
        current = 0
        while tied[current].match:  # grow a tree of tight spans until it reaches a free return
            tied[current].reached = True
            departure = tied[current].match
            nearest, step = 0, inf
            for index, route in enumerate(tied):
                if not route.reached:
                    slack = tied[departure].before + route.after - plan.spans[departure, index]
                    if slack < route.slack:
                        route.slack = slack
                        route.parent = current
                    if route.slack < step:
                        nearest, step = index, route.slack
            for route in tied:
                if route.reached:
                    tied[route.match].before -= step
                    route.after += step
                else:
                    route.slack -= step
            current = nearest
        while current:  # shift the matches along the path to that return
            tied[current].match = tied[tied[current].parent].match
            current = tied[current].parent
