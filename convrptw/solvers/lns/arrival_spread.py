"""The arrival spread in the LNS: what a change does to it, and where insertions should go.

`core/spread.py` explains a spread group's excess, and `core/bands.py` bands. The excess is
too slow to measure for each position, so an insertion instead pays for starting outside the band.
Under a flexible schedule, a route alone says little about when a visit will start. Each customer
therefore has an *anchor*, its latest start in the current plan, and a visit is expected between the
anchors of its neighbours in the route.

An iteration edits the *working* plan, `state.plan`. A route's change is *open* until it is undone
or copied to the *current* plan. A group's record is that of its first driver in `state.drivers`:
`spread` is its excess in the current plan, and `new_spread` that last measured in the working plan.
For the paper's model, a call of a `wide_helper` is just its constant `otherwise`.
"""

from math import inf

from convrptw.solvers.compiling import Array, Record, helper, inline, view, wide_helper
from convrptw.solvers.core.bands import OPEN, Band, narrowed, starts_between
from convrptw.solvers.core.problem import NOBODY, UNPLACED, Problem, rules_of
from convrptw.solvers.core.spread import band_of, spread_excess
from convrptw.solvers.core.spread_groups import has_spread, spread_group_of
from convrptw.solvers.core.violations import violated
from convrptw.solvers.lns.state import State, spread_penalty, touched_routes


@wide_helper(otherwise=0.0)
def measure_spread(problem: Problem, state: State, group: int) -> float:
    """Measure the excess of a spread group in the working plan, and note it."""
    noted = state.drivers[group]
    noted.new_spread, noted.new_widest, effort = spread_excess(problem, state.plan, group)
    state.journal.effort += effort
    return float(noted.new_spread)


@view
def changed_groups(problem: Problem, state: State) -> Array:
    """The spread groups that have a route with an open change."""
    return state.groups[: _list_changed_groups(problem, state)]


@helper
def _list_changed_groups(problem: Problem, state: State) -> int:
    """Write each such group once into `state.groups`, and return their number."""
    control = state.control
    count = 0
    # A group that carries the new stamp is already listed.
    control.stamp += 1
    for route in touched_routes(state):
        group = spread_group_of(problem, route.driver)
        # `touch` is 0 for a route whose change has already been kept or undone.
        if state.touch[route.driver, route.day] and state.drivers[group].stamp != control.stamp:
            state.drivers[group].stamp, state.groups[count] = control.stamp, group
            count += 1
    return count


@wide_helper(otherwise=0.0)
def touched_excess(problem: Problem, state: State) -> float:
    """The penalties, in the current plan, for the spread of the groups with open changes."""
    excess = 0.0
    for group in changed_groups(problem, state):
        excess += spread_penalty(state, group) * state.drivers[group].spread
    return excess


@wide_helper(otherwise=0.0)
def spread_change(problem: Problem, state: State, most: float) -> float:
    """What the open changes add to the spread's penalty; infinite once it must exceed `most`."""
    change = -touched_excess(problem, state)
    for group in changed_groups(problem, state):
        # All the old excess is already subtracted, so the change can only grow from here.
        if change >= most:
            return inf
        change += spread_penalty(state, group) * measure_spread(problem, state, group)
    return change


@wide_helper()
def adopt_spread(problem: Problem, state: State, group: int) -> None:
    """Note the group's excess and anchors, as its routes in the working plan become current."""
    plan = state.plan
    control = state.control
    noted = state.drivers[group]
    excess = measure_spread(problem, state, group)
    control.violators += int(violated(excess)) - int(violated(noted.spread))
    noted.spread = excess
    noted.widest = noted.new_widest
    # The measurement has left the group's customers in `plan.listed`, after their number.
    # `kept_anchor` is the copy from which `anchor` is restored after an iteration.
    for node in plan.listed[1 : plan.listed[0] + 1]:
        state.customers[node].anchor = state.customers[node].kept_anchor = plan.starts[node].last


@inline
def likely_starts(
    problem: Problem, state: State, before: Record, after: Record, node: int, day: int
) -> Band:
    """When a visit between two stops will probably start, given its neighbours' anchors."""
    earliest, latest = starts_between(problem, before, after, node, day)
    if not rules_of(problem).flexible:
        return earliest, latest
    # The depot, whose node is NOBODY, has no anchor.
    low = earliest if before.node == NOBODY else state.customers[before.node].anchor
    high = latest if after.node == NOBODY else state.customers[after.node].anchor
    return min(max(low, earliest), latest), min(max(high, earliest), latest)


@inline
def starts_at(problem: Problem, state: State, offer: Record, day: int, node: int) -> Band:
    """`likely_starts` at the driver and position of an OFFER."""
    route = state.plan.stops[offer.driver, day]
    before = route[offer.position - 1]
    return likely_starts(problem, state, before, route[offer.position], node, day)


@wide_helper(otherwise=OPEN)
def guiding_band(problem: Problem, state: State, day: int, node: int) -> Band:
    """The band for inserting one visit, while the customer's other visits stay where they are."""
    if not has_spread(problem):
        return OPEN
    band = band_of(problem, state.plan, UNPLACED, day, node)
    state.journal.effort += 2 * problem.days
    # A band without an end means that no other visit of the customer restricts this one.
    if not rules_of(problem).flexible or band[1] == inf:
        return band
    anchor = state.customers[node].anchor
    return narrowed(problem, band, (anchor, anchor))
