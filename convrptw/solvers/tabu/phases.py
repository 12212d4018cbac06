"""How the tabu search steers the size of the fleet.

A *phase* lasts from one ejection chain to the next, and three kinds take turns:

1. Emptying. One driver's customers get a *pull*: a bonus for any move that takes them away. It
   grows in every iteration that they stay.
2. Shortening. Only travel counts.
3. Borrowing. One more vehicle is free, so that the search can cross between assignments that no
   feasible move connects.

`control.phase` counts the ejection chains so far. The parameters `pull_customers` and
`lend_vehicle` switch the pull and the borrowing on. `control.emptying` is the driver being emptied,
or UNPLACED if there is none.
"""

from convrptw.solvers.compiling import helper, inline
from convrptw.solvers.core.assignment import driver_to_empty, is_only_work, main_driver
from convrptw.solvers.core.objective import cost_of_driver
from convrptw.solvers.core.problem import UNPLACED, Problem
from convrptw.solvers.tabu.handover import Pair
from convrptw.solvers.tabu.state import State

EMPTYING, SHORTENING, BORROWING = PHASES = (0, 1, 2)


@helper
def steer_fleet(problem: Problem, state: State) -> None:
    """Choose the driver to empty, if any, and pull harder on its customers."""
    plan = state.plan
    control = state.control
    phase = control.phase % len(PHASES)
    fleet = control.fleet
    control.spare_vehicle = control.lend_vehicle and phase == BORROWING and control.best_fleet > 1
    saves_cost = cost_of_driver(problem.fleet_cost, fleet) > 0
    # In any phase, a driver is emptied if the fleet exceeds the best plan's and any borrowed
    # vehicle.
    has_surplus = fleet > control.best_fleet + control.spare_vehicle
    may_succeed = phase == EMPTYING and fleet > problem.fewest_drivers
    if not (control.pull_customers and saves_cost and (has_surplus or may_succeed)):
        control.emptying = UNPLACED
        return
    if control.emptying == UNPLACED or not plan.visits_made[control.emptying]:
        control.emptying = driver_to_empty(plan, state.rng)
        for customer in state.customers:
            customer.pull = 0.0
    for node in problem.customers:
        if main_driver(plan, node) == control.emptying:
            state.customers[node].pull += control.pull_step


@inline
def pull(state: State, giver: int, taker: int, out: Pair, back: Pair) -> float:
    """What the pulls add to the value of a move that takes `out` to the taker, for `back`."""
    customers = state.customers
    emptying = state.control.emptying
    if giver != emptying and taker != emptying:
        return 0.0
    # Lower values are better, so leaving the emptied driver subtracts a pull, and joining it adds
    # one.
    going = customers[out[0]].pull + customers[out[1]].pull
    coming = customers[back[0]].pull + customers[back[1]].pull
    return float(coming - going if giver == emptying else going - coming)


@inline
def fleet_change(problem: Problem, state: State, node: int, taker: int) -> tuple[float, float]:
    """What a relocation adds to the cost of the fleet, and what the search is charged for it.

    The two differ while a vehicle is borrowed: the step between the best plan's fleet and one more
    is then free, in both directions.
    """
    plan = state.plan
    control = state.control
    fleet = control.fleet + int(plan.visits_made[taker] == 0) - int(is_only_work(plan, node))
    cost = problem.fleet_cost[fleet] - problem.fleet_cost[control.fleet]
    lent = control.spare_vehicle and max(fleet, control.fleet) == control.best_fleet + 1
    return cost, 0.0 if lent else cost
