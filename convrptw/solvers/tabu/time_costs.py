"""What the costs on time add to a move of the tabu search.

A driver's *week* is the time that it works on all days. `balance_cost` is charged on the longest.
A reordering `(first, split, end)` changes only the positions from `first` to before `end`.
"""

from math import inf

from convrptw.solvers.compiling import inline, unpack, wide_helper
from convrptw.solvers.core.objective import week_of
from convrptw.solvers.core.plan import RouteTimes, copy_route, route_of
from convrptw.solvers.core.problem import TOLERANCE, Problem, rules_of
from convrptw.solvers.core.segments import Timing, join_timings
from convrptw.solvers.core.time_costs import time_worked
from convrptw.solvers.core.violations import violated
from convrptw.solvers.tabu.reordering import Reordering, lateness_after, reorder
from convrptw.solvers.tabu.state import State


@wide_helper()
def note_weeks(problem: Problem, state: State) -> None:
    """Bring `state.weeks` and the longest of them up to date, for `balance_change`."""
    control = state.control
    control.longest_week = 0.0
    for driver in range(state.plan.drivers if rules_of(problem).balance_cost else 0):
        state.weeks[driver] = week_of(state.plan, driver)
        control.longest_week = max(control.longest_week, state.weeks[driver])


@inline
def balance_change(
    problem: Problem, state: State, first: int, first_more: float, second: int, second_more: float
) -> float:
    """How much the cost of the longest week rises if two drivers work that much more."""
    weeks = state.weeks
    longest = others = state.control.longest_week
    if max(weeks[first], weeks[second]) >= longest:
        others = 0.0
        for driver, week in enumerate(weeks):
            others = others if driver in (first, second) else max(others, week)
    new_longest = max(others, weeks[first] + first_more, weeks[second] + second_more)
    return float(rules_of(problem).balance_cost * (new_longest - longest))


@wide_helper(otherwise=0.0)
def most_saved_by_times(problem: Problem, state: State, driver: int, day: int) -> float:
    """The most that a new order could save by less waiting and by keeping more promises."""
    rules = rules_of(problem)
    route, summary = route_of(state.plan, driver, day)
    times = unpack(RouteTimes, summary)
    waiting = times.worked - unpack(Timing, route[summary.visits + 1].prefix).busy
    return (rules.time_cost + rules.balance_cost) * waiting + times.retiming


@wide_helper(otherwise=0.0)
def reordering_cost(
    problem: Problem,
    state: State,
    driver: int,
    day: int,
    move: Reordering,
    travel: float,
    limit: float,
) -> float:
    """What a reordering that adds this travel costs. It is infinite if late or over the limit."""
    plan = state.plan
    route, summary = route_of(plan, driver, day)
    times = unpack(RouteTimes, summary)
    # Without the windows of the reordered visits, the time worked is a lower bound.
    before = route[move[0] - 1]
    tail = unpack(Timing, route[move[2]].suffix)
    between = before.leg + unpack(Timing, route[move[0]].suffix).busy - tail.busy + travel
    relaxed = join_timings(unpack(Timing, before.prefix), between, tail)
    more = time_worked(problem, summary.limits, relaxed) - times.worked
    least = travel + rules_of(problem).time_cost * more - times.retiming
    if least + balance_change(problem, state, driver, more, driver, more) >= limit:
        return inf
    if violated(lateness_after(problem, route, summary.limits, day, move, TOLERANCE)):
        return inf
    scratch = plan.drivers  # the spare row after the last driver
    copy_route(plan, driver, plan, scratch, day)
    reorder(problem, plan, scratch, day, move)
    state.journal.effort += 3 * summary.visits
    tried = plan.summaries[scratch, day]
    more = unpack(RouteTimes, tried).worked - times.worked
    balance = balance_change(problem, state, driver, more, driver, more)
    return float(tried.cost - summary.cost + balance)
