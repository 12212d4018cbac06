"""The arrival spread in the search: what a change does to it, and where insertions should go.

Only a whole crew tells the spread, which is too slow to ask for each position. So an insertion is
guided: it pays for starting outside the band that the customer's other visits leave it. Under a
flexible schedule a route alone says little about a start, and anchors say the rest: each
customer's latest start in the current plan, which puts all days in one order.
"""

import numpy as np

from convrptw.solvers.compiling import Record, inline, wide_helper
from convrptw.solvers.core.evaluation import violated
from convrptw.solvers.core.problem import NOBODY, Problem, rules_of
from convrptw.solvers.core.spread import (
    OPEN,
    Band,
    band_of,
    crew_of,
    has_spread,
    narrowed,
    spread_excess,
    starts_between,
)
from convrptw.solvers.lns.state import ALL_DAYS, State


@wide_helper(otherwise=0.0)
def measure_spread(problem: Problem, state: State, driver: int) -> float:
    """The excess of the driver's crew in the working plan, which is also noted."""
    crew = state.drivers[crew_of(problem, driver)]
    crew.new_spread, crew.widest, effort = spread_excess(problem, state.plan, driver)
    state.journal.status[0].effort += effort
    return float(crew.new_spread)


@inline
def spread_weight(problem: Problem, state: State, driver: int) -> float:
    return float(state.weights[crew_of(problem, driver), ALL_DAYS].spread)


@inline
def is_first_of_crew(problem: Problem, state: State, route: Record) -> bool:
    """For meeting each changed crew once in a scan of the touched routes, under a new stamp."""
    crew, stamp = state.drivers[crew_of(problem, route.driver)], state.control[0].stamp
    if crew.stamp == stamp or not state.touch[route.driver, route.day]:
        return False
    crew.stamp = stamp
    return True


@wide_helper(otherwise=0.0)
def touched_excess(problem: Problem, state: State) -> float:
    """Of the crews with open changes, in the current plan, and by their weights."""
    control, excess = state.control[0], 0.0
    control.stamp += 1
    for route in state.touched[: control.touched]:
        if is_first_of_crew(problem, state, route):
            weight = spread_weight(problem, state, route.driver)
            excess += weight * state.drivers[crew_of(problem, route.driver)].spread
    return excess


@wide_helper(otherwise=0.0)
def spread_change(problem: Problem, state: State, most: float) -> float:
    """What the open changes add to the spread's penalty; infinite once it must exceed `most`."""
    control, change = state.control[0], -touched_excess(problem, state)
    control.stamp += 1
    for route in state.touched[: control.touched]:
        if is_first_of_crew(problem, state, route):
            if control.spread.penalty * change >= most:
                return np.inf
            weight = spread_weight(problem, state, route.driver)
            change += weight * measure_spread(problem, state, route.driver)
    return float(control.spread.penalty * change)


@wide_helper()
def adopt_spread(problem: Problem, state: State, driver: int) -> None:
    """Note the crew's excess and anchors, as its routes in the working plan become current."""
    plan, control, crew = state.plan, state.control[0], state.drivers[crew_of(problem, driver)]
    excess = measure_spread(problem, state, driver)
    control.spread.routes += int(violated(excess)) - int(violated(crew.spread))
    crew.spread = excess
    if violated(excess):
        control.violator = crew.widest
    for site in plan.listed[1 : plan.listed[0] + 1]:
        state.customers[site].anchor = state.customers[site].kept_anchor = plan.sites[site].last


@inline
def anchor_of(problem: Problem, state: State, node: int) -> float:
    return float(state.customers[problem.site_of[node]].anchor)


@inline
def likely_starts(
    problem: Problem, state: State, before: Record, after: Record, node: int, day: int
) -> Band:
    earliest, latest = starts_between(problem, before, after, node, day)
    if not rules_of(problem).flexible:
        return earliest, latest
    low = earliest if before.node == NOBODY else anchor_of(problem, state, before.node)
    high = latest if after.node == NOBODY else anchor_of(problem, state, after.node)
    return min(max(low, earliest), latest), min(max(high, earliest), latest)


@wide_helper(otherwise=OPEN)
def guiding_band(problem: Problem, state: State, driver: int, day: int, node: int) -> Band:
    """For one visit, whose customer's others stay where they are."""
    if not has_spread(problem):
        return OPEN
    band = band_of(problem, state.plan, driver, day, node)
    state.journal.status[0].effort += 2 * problem.days
    if not rules_of(problem).flexible or band[1] == np.inf:
        return band
    anchor = anchor_of(problem, state, node)
    return narrowed(problem, band, (anchor, anchor))
