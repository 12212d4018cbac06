"""What a route's times cost: the time worked, and the promised times that it does not keep.

A route's *time worked* runs from leaving the depot to being back. In a replan with a `retime_cost`,
a visit's *promise* is its start of service in the earlier plan, and a visit that starts at another
time is *retimed*. Both charges are part of the `cost` in the route's summary.

A stop's `prefix` is the timing of the route up to it, and its `suffix` that from it on.
"""

from math import inf

from convrptw.model.tolerances import SLACK
from convrptw.solvers.compiling import Array, Record, inline, pack, unpack, wide_helper
from convrptw.solvers.core.plan import UNMEASURED, Plan, RouteTimes, route_of, visits_of
from convrptw.solvers.core.problem import Problem, Promise, rules_of
from convrptw.solvers.core.segments import Timing, hours_of, join_timings, shortest_shift, timing_of
from convrptw.solvers.core.violations import lateness_of, violated


@inline
def has_time_costs(problem: Problem) -> bool:
    """Whether a plan's cost depends on its times."""
    return bool(rules_of(problem).counts_times)


@inline
def time_worked(problem: Problem, limits: Record, timing: Timing) -> float:
    """The least time worked on a route with this timing. Lateness saves none."""
    if rules_of(problem).flexible:
        return shortest_shift(timing)
    return float(timing.departure + timing.warp - limits.ready)


@inline
def cost_of_times(problem: Problem, summary: Record) -> float:
    """The part of a route's cost that is for its times."""
    times = unpack(RouteTimes, summary)
    return rules_of(problem).time_cost * times.worked + times.retiming


@wide_helper(otherwise=0.0)
def note_route_times(problem: Problem, plan: Plan, driver: int, day: int) -> float:
    """Note the `RouteTimes` of a route whose timings are up to date, and return their cost."""
    route, summary = route_of(plan, driver, day)
    worked = time_worked(problem, summary.limits, unpack(Timing, route[summary.visits + 1].prefix))
    retiming = _retiming(problem, plan, driver, day, worked) if rules_of(problem).retime_cost else 0
    pack(summary, RouteTimes(worked, float(retiming)))
    plan.spread_waits[driver] = UNMEASURED
    return cost_of_times(problem, summary)


@inline
def _retiming(problem: Problem, plan: Plan, driver: int, day: int, worked: float) -> float:
    """What the route pays for its retimed visits, and for any waiting that keeps the others.

    Each visit in turn keeps its promise if it can. Under a flexible schedule that may lengthen the
    shift. If that is too long, or costs more than breaking every promise, all count as broken. This
    is an estimate, which leaves that waiting out of the longest week. `timetabling.py` finds the
    best times for the finished plan.
    """
    rules = rules_of(problem)
    route, summary = route_of(plan, driver, day)
    timing = hours_of(summary.limits)
    leg = route[0].leg
    promises = retimed = 0
    for stop in visits_of(plan, driver, day):
        order = problem.orders[stop.node, day]
        visit = timing_of(order)
        promised = unpack(Promise, order).promised
        earliest = max(timing.departure + leg, order.ready)
        latest = stop.suffix.latest if rules.flexible else earliest
        promises += promised > -inf
        if earliest - SLACK <= promised <= latest + SLACK:
            start = min(max(promised, earliest), latest)
            visit = Timing(0.0, start, start + order.service, order.service)
        else:
            retimed += promised > -inf
        timing = join_timings(timing, leg, visit)
        leg = stop.leg
    timing = join_timings(timing, leg, hours_of(summary.limits))
    all_retimed = rules.retime_cost * promises
    if violated(lateness_of(summary.limits, timing) - summary.lateness):
        return all_retimed
    waiting = time_worked(problem, summary.limits, timing) - worked
    return min(rules.retime_cost * retimed + rules.time_cost * waiting, all_retimed)


@wide_helper(otherwise=0)
def visits_delayed(problem: Problem, route: Array, position: int, node: int, day: int) -> int:
    """How many visits an insertion at this position would push past their promise, its own too.

    This estimate ranks positions and moves, and is no part of a route's stored cost. It assumes
    that the visit before keeps its promise. A visit that comes too early counts as keeping its own,
    since a later insertion may mend that.
    """
    before = route[position - 1]
    order = problem.orders[before.node, day]
    clock = max(before.prefix.departure, unpack(Promise, order).promised + order.service)
    here, end_without_insertion, delayed = int(before.node), -inf, 0
    is_inserted = True
    while node:  # the depot's node is 0
        order = problem.orders[node, day]
        promised = unpack(Promise, order).promised
        clock = max(clock + problem.travel[here, node], order.ready)
        if clock <= promised + SLACK and not is_inserted:
            break
        was_late = end_without_insertion > promised + order.service + SLACK
        delayed += promised > -inf and not was_late and clock > promised + SLACK
        clock = max(clock, promised) + order.service
        here, node = node, int(route[position].node)
        end_without_insertion = route[position].prefix.departure
        position += 1
        is_inserted = False
    return delayed
