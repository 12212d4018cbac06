"""The arrival spread in the LNS: what a change does to it, and where insertions should go.

`core/spread.py` explains spread groups, their excess, and bands. The excess is too slow to measure
for each position, so an insertion instead pays for starting outside the band. Under a flexible
schedule, a route alone says little about when a visit will start. Each customer therefore has an
*anchor*, its latest start in the current plan, and a visit is expected between the anchors of its
neighbours in the route.
"""

import numpy as np

from convrptw.solvers.compiling import Record, inline, wide_helper
from convrptw.solvers.core.problem import NOBODY, Problem, rules_of
from convrptw.solvers.core.spread import (
    OPEN,
    Band,
    band_of,
    has_spread,
    narrowed,
    spread_excess,
    spread_group_of,
    starts_between,
)
from convrptw.solvers.core.violations import violated
from convrptw.solvers.lns.state import ALL_DAYS, State
from convrptw.solvers.slicing.journal import add_effort


@wide_helper(otherwise=0.0)
def measure_spread(problem: Problem, state: State, driver: int) -> float:
    """Measure the excess of the driver's group in the working plan, and note it."""
    group = state.drivers[spread_group_of(problem, driver)]
    group.new_spread, group.widest, effort = spread_excess(problem, state.plan, driver)
    add_effort(state.journal, effort)
    return float(group.new_spread)


@inline
def spread_weight(problem: Problem, state: State, driver: int) -> float:
    return float(state.weights[spread_group_of(problem, driver), ALL_DAYS].spread)


@inline
def is_first_of_group(problem: Problem, state: State, route: Record) -> bool:
    """Whether a scan of the touched routes meets this route's group for the first time.

    Raise `control.stamp` before each scan.
    """
    group, stamp = state.drivers[spread_group_of(problem, route.driver)], state.control[0].stamp
    if group.stamp == stamp or not state.touch[route.driver, route.day]:
        return False
    group.stamp = stamp
    return True


@wide_helper(otherwise=0.0)
def touched_excess(problem: Problem, state: State) -> float:
    """The weighted excess, in the current plan, of the groups with open changes."""
    control, excess = state.control[0], 0.0
    control.stamp += 1
    for route in state.touched[: control.touched]:
        if is_first_of_group(problem, state, route):
            weight = spread_weight(problem, state, route.driver)
            excess += weight * state.drivers[spread_group_of(problem, route.driver)].spread
    return excess


@wide_helper(otherwise=0.0)
def spread_change(problem: Problem, state: State, most: float) -> float:
    """What the open changes add to the spread's penalty; infinite once it must exceed `most`."""
    control, change = state.control[0], -touched_excess(problem, state)
    control.stamp += 1
    for route in state.touched[: control.touched]:
        if is_first_of_group(problem, state, route):
            if control.spread.penalty * change >= most:
                return np.inf
            weight = spread_weight(problem, state, route.driver)
            change += weight * measure_spread(problem, state, route.driver)
    return float(control.spread.penalty * change)


@wide_helper()
def adopt_spread(problem: Problem, state: State, driver: int) -> None:
    """Note the group's excess and anchors, as its routes in the working plan become current."""
    plan, control, group = (
        state.plan,
        state.control[0],
        state.drivers[spread_group_of(problem, driver)],
    )
    excess = measure_spread(problem, state, driver)
    control.spread.routes += int(violated(excess)) - int(violated(group.spread))
    group.spread = excess
    if violated(excess):
        control.violator = group.widest
    for site in plan.listed[1 : plan.listed[0] + 1]:
        state.customers[site].anchor = state.customers[site].kept_anchor = plan.sites[site].last


@inline
def anchor_of(problem: Problem, state: State, node: int) -> float:
    return float(state.customers[problem.site_of[node]].anchor)


@inline
def likely_starts(
    problem: Problem, state: State, before: Record, after: Record, node: int, day: int
) -> Band:
    """When a visit between two stops will probably start, given its neighbours' anchors."""
    earliest, latest = starts_between(problem, before, after, node, day)
    if not rules_of(problem).flexible:
        return earliest, latest
    low = earliest if before.node == NOBODY else anchor_of(problem, state, before.node)
    high = latest if after.node == NOBODY else anchor_of(problem, state, after.node)
    return min(max(low, earliest), latest), min(max(high, earliest), latest)


@wide_helper(otherwise=OPEN)
def guiding_band(problem: Problem, state: State, driver: int, day: int, node: int) -> Band:
    """The band for inserting one visit, while the customer's other visits stay where they are."""
    if not has_spread(problem):
        return OPEN
    band = band_of(problem, state.plan, driver, day, node)
    add_effort(state.journal, 2 * problem.days)
    if not rules_of(problem).flexible or band[1] == np.inf:
        return band
    anchor = anchor_of(problem, state, node)
    return narrowed(problem, band, (anchor, anchor))
