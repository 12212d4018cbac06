"""Everything that the kernels of the large neighbourhood search work on, allocated once.

An iteration edits the *working* plan, `State.plan`. The routes that it has *touched* are then
either copied to the *current* plan or restored from it. A customer is *released* when it loses its
driver, and then *waits* to be placed. During fleet reduction it may stay without one, and is then
*absent* or *unplaced*.
"""

from typing import NamedTuple

from convrptw.solvers.compiling import Array, Record, inline, layout, view
from convrptw.solvers.core.plan import Plan
from convrptw.solvers.slicing.journal import Journal

OPERATORS = (
    "strings",
    "tail_exchange",
    "day_rebuild",
    "fleet_reduction",
    "reversal",
    "driver_swap",
)
STRINGS, TAIL_EXCHANGE, DAY_REBUILD, FLEET_REDUCTION, REVERSAL, DRIVER_SWAP = range(len(OPERATORS))

RULE = layout(
    penalty="f8",  # per unit of violation
    routes="i8",  # of the current plan that break it; for the spread, groups
    kept_for="i8",  # for how many iterations of this period no route has broken it
)
CONTROL = layout(
    # the solver's parameters
    removed="f8",
    string_length="f8",
    blink_period="f8",
    day_share="f8",
    tail_share="f8",
    valid_share="f8",
    near_drivers="i8",
    travel_per_load="f8",  # of a typical customer, which makes the units of loads irrelevant
    # the stage
    reducing="?",  # whether it empties drivers, or anneals
    fewest_drivers="i8",
    fewest_unplaced="i8",  # since it last emptied a driver
    steps="i8",  # of fleet reduction, over all its laps
    absence_growth="f8",  # of a customer's penalty, for each iteration that it is left out
    hot="f8",  # the temperatures at the start and at the end
    cold="f8",
    effort="f8",  # the length of the stage
    best="f8",  # the objective of its best feasible plan
    # the current plan
    fleet="i8",
    routes_cost="f8",
    violator="i8",  # a customer of the route that last became infeasible
    # penalties
    lateness=RULE,
    overload=RULE,
    spread=RULE,
    guide="f8",  # what an insertion pays in this iteration for each unit outside its band
    strict="?",  # whether an insertion that adds to the spread's excess is taken back
    tolerated="i8",  # so many late routes, and overloaded ones, still count as none
    weight_growth="f8",  # these two are as in `Pressure`
    weight_decay="f8",
    infeasible_periods="i8",
    has_feasible="?",
    # the lengths of the lists of these names
    waiting="i8",
    touched="i8",
    moved="i8",
    unplaced="i8",
    violators="i8",
    stamp="i8",  # drivers or customers that carry it have been seen in the current scan
)
CUSTOMER = layout(
    least_penalty="f8",  # for leaving it out
    grown_penalty="f8",  # and what its absences have added
    mean_time="f8",  # see tail_exchange.py
    anchor="f8",  # see arrival_spread.py
    kept_anchor="f8",  # in the current plan
    stamp="i8",
    moved="?",
)
DRIVER = layout(
    stamp="i8",
    spread="f8",  # the excess of the spread group that it heads, in the current plan
    new_spread="f8",  # and in the working plan, when last measured
    widest="i8",  # the customer with the widest spread, then
    best_stale="?",  # whether its week in `State.best` is out of date
    feasible_stale="?",  # and in `State.last_feasible`
)
WEIGHTS = layout(lateness="f8", overload="f8", spread="f8")
ALL_DAYS = -1  # in place of a day, for the spread; as an index, it has the weight of a group
ROUTE = layout(driver="i4", day="i4")
UNTOUCHED, REORDERED, REASSIGNED = range(3)  # the values of `State.touch`


class State(NamedTuple):
    plan: Plan  # what an iteration works on
    current: Plan  # the last accepted plan
    last_feasible: Plan  # to go back to when lateness or overload will not go away
    best: Plan  # the stage's best feasible plan
    journal: Journal
    control: Record  # CONTROL
    fleet_cost: Array  # [number of drivers]: what guides the stage, in place of the true cost
    neighbours: Array  # [node, rank]
    sort_keys: Array  # [sorting rule, node]: for the order in which customers are placed
    customers: Array  # CUSTOMER [node]
    drivers: Array  # DRIVER [driver]
    weights: Array  # WEIGHTS [driver, day]
    violators: Array  # ROUTE: those that broke a rule when the weights were last adapted
    touch: Array  # [driver, day]: how the route differs from the current one
    touched: Array  # ROUTE: those that differ
    moved: Array  # the customers that left their driver in this iteration
    waiting: Array  # the customers to place
    unplaced: Array  # those without a driver in the current plan
    candidates: Array  # drivers
    groups: Array  # scratch space for a list of spread groups
    positions: Array  # [2, index]: where a customer would go with two drivers
    rng: Array


@view
def touched_routes(state: State) -> Array:
    """The ROUTE records of the routes that this iteration has touched."""
    return state.touched[: state.control.touched]


@inline
def add_waiting(state: State, node: int) -> None:
    """Put a customer on the list of those to place."""
    state.waiting[state.control.waiting] = node
    state.control.waiting += 1


@inline
def infeasible(control: Record) -> bool:
    """Whether the current plan is late or overloaded anywhere, or has too wide a spread."""
    return bool(control.lateness.routes + control.overload.routes + control.spread.routes > 0)


@inline
def penalties_of(state: State, driver: int, day: int) -> tuple[float, float]:
    """What a unit of lateness, and one of overload, costs on that route."""
    control = state.control
    weights = state.weights[driver, day]
    return control.lateness.penalty * weights.lateness, control.overload.penalty * weights.overload


@inline
def absence_penalty(state: State, node: int) -> float:
    """What fleet reduction charges for leaving the customer out."""
    customer = state.customers[node]
    return float(customer.least_penalty + customer.grown_penalty)
