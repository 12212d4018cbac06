"""Everything that the kernels of the large neighbourhood search work on, allocated once.

The search runs in *stages*. A stage either anneals, with penalties on broken rules, or does *fleet
reduction*: it empties a driver and looks for room for that driver's customers.

An iteration edits the *working* plan, `State.plan`. The routes that it has *touched* are then
either copied to the *current* plan or restored from it. A customer is *released* when it loses its
driver, and then *waits* to be placed. During fleet reduction it may stay without one, and is then
*absent* or *unplaced*.

`layout` defines a record by its fields' NumPy types: "f8" is a float, "i8" and "i4" are integers,
and "?" is a flag. In `State`, a comment gives an array's record type and what indexes it.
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

# What annealing tracks for one kind of violation. It adapts the penalty after each *period*, which
# is a fixed number of iterations.
RULE = layout(
    penalty="f8",  # per unit of violation
    routes="i8",  # how many routes of the current plan break it; for the spread, how many groups
    kept_for="i8",  # the iterations of this period in which at most `tolerated` routes broke it
)
CONTROL = layout(
    # the solver's parameters, which `parameters.py` explains
    removed="f8",
    string_length="f8",
    blink_period="f8",  # the inverse of `blink_rate`
    day_share="f8",
    tail_share="f8",
    valid_share="f8",
    near_drivers="i8",
    travel_per_load="f8",  # a typical customer's travel over its load, to price overload
    # the stage
    reducing="?",  # whether it empties drivers, or anneals
    fewest_drivers="i8",  # the fleet at which fleet reduction stops
    fewest_unplaced="i8",  # the fewest absent customers since it last emptied a driver
    steps="i8",  # the iterations of fleet reduction in this stage
    absence_growth="f8",  # of a customer's penalty, for each iteration that it is left out
    hot="f8",  # the temperatures at the start and at the end
    cold="f8",
    effort="f8",  # the stage's budget; `journal.effort` is what it has spent
    best="f8",  # the objective of its best feasible plan
    # the current plan
    fleet="i8",  # the number of working drivers; during an iteration, in the working plan
    routes_cost="f8",  # without penalties for broken rules
    violator="i8",  # a customer of the route that last became infeasible
    # penalties
    lateness=RULE,
    overload=RULE,
    spread=RULE,
    guide="f8",  # what an insertion pays in this iteration for each unit outside its band
    strict="?",  # whether an insertion that adds to the spread's excess is taken back
    tolerated="i8",  # so many late routes, and overloaded ones, still count as none
    weight_growth="f8",  # above 1, the weights of violating routes grow, and penalties stay fixed
    weight_decay="f8",  # how fast the weights of the other routes then fall
    infeasible_periods="i8",  # how many periods in a row have ended with an infeasible plan
    has_feasible="?",  # whether this stage has saved a plan in `State.last_feasible`
    # how many entries are in use in the arrays of `State` that have these names
    waiting="i8",
    touched="i8",
    moved="i8",
    unplaced="i8",
    violators="i8",
    # A scan raises this number, and copies it to each driver or customer that it sees. So no marks
    # ever need clearing.
    stamp="i8",
)
CUSTOMER = layout(
    least_penalty="f8",  # for leaving it out
    grown_penalty="f8",  # and what its absences have added
    mean_time="f8",  # when its service ends, on average over its days, for a tail exchange
    anchor="f8",  # its latest start of service, which guides insertions under a spread limit
    kept_anchor="f8",  # the anchor in the current plan
    stamp="i8",
    moved="?",  # whether it is listed in `State.moved`
)
DRIVER = layout(
    stamp="i8",
    spread="f8",  # the excess of the spread group whose first driver it is, in the current plan
    new_spread="f8",  # and in the working plan, when last measured
    widest="i8",  # the customer with the widest spread at that measurement
    best_stale="?",  # whether its week in `State.best` is out of date
    feasible_stale="?",  # and in `State.last_feasible`
)
# A route's own factors on the three penalties.
WEIGHTS = layout(lateness="f8", overload="f8", spread="f8")
# Stands in place of a day where a whole spread group is meant. As an index it selects the last day,
# whose record holds the group's weight for the spread.
ALL_DAYS = -1
ROUTE = layout(driver="i4", day="i4")
# The values of `State.touch`. A touched route is REORDERED until it is found to have other
# customers than before, which makes it REASSIGNED.
UNTOUCHED, REORDERED, REASSIGNED = range(3)


class State(NamedTuple):
    plan: Plan  # what an iteration works on
    current: Plan  # the last accepted plan
    last_feasible: Plan  # to go back to when lateness or overload will not go away
    best: Plan  # the stage's best feasible plan
    journal: Journal
    control: Record  # CONTROL
    fleet_cost: Array  # [number of drivers]: what guides the stage, in place of the true cost
    neighbours: Array  # [node, rank]: the nearest customers, nearest first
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
    candidates: Array  # the drivers to try for the customer who is being placed
    groups: Array  # scratch space for a list of spread groups
    positions: Array  # [2, visit]: a customer's positions with the best driver and the one on trial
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
