"""Everything that the kernels of the large neighbourhood search work on, allocated once.

The search runs in *stages*. A stage either anneals, with penalties on broken rules, or does *fleet
reduction*: it empties a driver and looks for room for that driver's customers.

An iteration edits the *working* plan, `State.plan`. The routes that it has *touched* are then
either copied to the *current* plan or restored from it. A customer is *released* when it loses its
driver, and then *waits* to be placed. During fleet reduction it may stay without one, and is then
*absent* or *unplaced*. Where the plan has choices, all that also holds for a customer who has lost
only some of its visits.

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
PROHIBITIVE = 1e20  # a cost that rules a move out; unlike infinity, 0 times it is 0

CONTROL = layout(
    # the solver's parameters, which `parameters.py` explains
    removed="f8",
    string_length="f8",
    blink_period="f8",  # the inverse of `blink_rate`
    day_share="f8",
    tail_share="f8",
    near_drivers="i8",
    valid_share="f8",
    # What a unit of time and a unit of load are worth in travel; see `workspace.py`.
    time_price="f8",
    load_price="f8",
    # the stage
    reducing="?",  # whether it empties drivers, or anneals
    effort="f8",  # its budget; `journal.effort` is what it has spent
    best="f8",  # the objective of `State.best`, or infinity if that does not serve everybody
    best_missing="f8",  # `missing` in that plan; infinity if there is none yet
    fewest_drivers="i8",  # the fleet at which fleet reduction stops
    fewest_unplaced="i8",  # the fewest absent customers since it last emptied a driver
    absence_growth="f8",  # what the absent customers' penalties gain together in an iteration
    hot="f8",  # the temperatures at the start and at the end of the whole annealing
    cold="f8",
    relaxed_share="f8",  # the share of the routes that may break a rule at its start
    first_progress="f8",  # the stage is this part of the annealing, whose progress runs from 0 to 1
    last_progress="f8",
    # annealing's period, which is PERIOD iterations
    progress="f8",  # that of the annealing when the period began
    feasible_at="f8",  # and when a period last began with a feasible plan
    temperature="f8",
    focus="i8",  # the customer around whom its iterations work
    tries_every_driver="?",  # whether its insertions do, and not only the likely drivers
    # the current plan
    fleet="i8",  # the number of working drivers; during an iteration, in the working plan
    routes_cost="f8",  # with that of the weeks, but without penalties for broken rules
    weeks_cost="f8",  # the weeks' part of it
    missing="f8",  # the sum of the absent customers' `missing_visits`
    violators="i8",  # how many routes and spread groups break a rule
    # the iteration
    scope="i8",  # which of a customer's visits are released together; see `core/assignment.py`
    lateness_penalty="f8",  # a route pays these two, times its weights, per unit of violation
    overload_penalty="f8",
    longest_week="f8",  # in the working plan; an insertion pays `balance_cost` for going beyond it
    guide="f8",  # what an insertion pays for each unit of time outside its band
    strict="?",  # whether an insertion that adds to the spread's excess is taken back
    # how many entries are in use in the arrays of `State` that have these names
    waiting="i8",
    touched="i8",
    moved="i8",
    unplaced="i8",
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
    widest="i8",  # the group's customer with the widest spread, in the current plan
    new_widest="i8",  # and at that measurement
    best_stale="?",  # whether its week in `State.best` is out of date
)
# The rules that annealing may break. A spread group's weight is with its first driver's first day.
LATENESS, OVERLOAD, SPREAD = range(3)
# A place for a visit. `position_cost` is the part of the cost that depends on the position.
OFFER = layout(driver="i8", position="i8", cost="f8", position_cost="f8")
CHOSEN = 0  # the row of `State.offers` from which a customer's visits are inserted
ROUTE = layout(driver="u4", day="u4")
# The values of `State.touch`. A touched route is REORDERED until it is found to have other
# customers than before, which makes it REASSIGNED.
UNTOUCHED, REORDERED, REASSIGNED = range(3)


class State(NamedTuple):
    plan: Plan  # what an iteration works on
    current: Plan  # the last accepted plan
    best: Plan  # the stage's best feasible plan, among those that leave out the fewest
    journal: Journal
    control: Record  # CONTROL
    fleet_cost: Array  # [number of drivers]: what guides the stage, in place of the true cost
    neighbours: Array  # [node, rank]: the nearest customers, nearest first
    sort_keys: Array  # [sorting rule, node]: for the order in which customers are placed
    customers: Array  # CUSTOMER [node]
    drivers: Array  # DRIVER [driver]
    weights: Array  # [driver, day, rule]: the route's own factor on the rule's penalty
    touch: Array  # [driver, day]: how the route differs from the current one
    touched: Array  # ROUTE: those that differ
    moved: Array  # the customers that left their driver in this iteration
    waiting: Array  # the customers to place
    unplaced: Array  # those without a driver in the current plan
    candidates: Array  # the drivers to try for the customer who is being placed
    groups: Array  # scratch space for a list of spread groups
    offers: Array  # OFFER [row, day]: for the customer who is being placed
    team: Array  # scratch space for some of those rows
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
def penalties_of(state: State, driver: int, day: int) -> tuple[float, float]:
    """What a unit of lateness, and one of overload, costs on that route."""
    control = state.control
    weights = state.weights[driver, day]
    lateness = control.lateness_penalty * weights[LATENESS]
    overload = control.overload_penalty * weights[OVERLOAD]
    return lateness, overload


@inline
def spread_penalty(state: State, group: int) -> float:
    """What a unit of excess spread costs in that group."""
    return float(state.control.time_price * state.weights[group, 0, SPREAD])


@inline
def absence_penalty(state: State, node: int) -> float:
    """What fleet reduction charges for leaving the customer out."""
    customer = state.customers[node]
    return float(customer.least_penalty + customer.grown_penalty)
