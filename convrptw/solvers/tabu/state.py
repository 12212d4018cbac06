"""Everything that the tabu search remembers. It is allocated once, as kernels cannot allocate.

TWI is the paper's count of iterations without improvement. The thresholds alpha, beta, gamma and
delta say from which TWI on an operator is active.
"""

from typing import NamedTuple

from convrptw.solvers.compiling import Array, Record, layout
from convrptw.solvers.core.plan import Plan
from convrptw.solvers.slicing.journal import Journal

OPERATORS = (
    *("relocate", "exchange", "two_exchange", "refactibilization"),  # between drivers
    *("intra_relocate", "two_opt", "or_opt", "ejection_chain", "ejection_pool"),
)
RELOCATE, EXCHANGE, TWO_EXCHANGE, REFACTIBILIZATION = range(4)
INTRA_RELOCATE, TWO_OPT, OR_OPT, EJECTION_CHAIN, EJECTION_POOL = range(4, len(OPERATORS))

# The parameters that kernels read, under the names that they have in `TabuSearch`.
THRESHOLDS = ("alpha", "beta", "gamma", "delta")
COUNTS = ("tenure_inter", "tenure_intra", *THRESHOLDS, "most_ejected")
SWITCHES = (
    *("relocate", "intra_relocate", "two_opt", "or_opt"),
    *("reintensify", "tabu_intensification", "best_of_three", "touched_routes_only"),
    *("vehicle_must_pay", "forgetful_list", "adopt_routes", "restart_twi"),
    *("pull_customers", "lend_vehicle", "tabu_if_either", "cache"),
)
CONTROL = layout(
    **dict.fromkeys(COUNTS, "i8"),
    **dict.fromkeys(SWITCHES, "?"),
    all_neighbours="?",
    all_repairs="?",
    pull_step="f8",  # see phases.py
    is_new_plan="?",  # whether the plan is new, from the start or the pool, and not yet intensified
    twi="i8",  # iterations without improvement
    intra_moves="i8",
    ignoring_tabu="?",  # during an intensification that the list does not bind
    fleet="i8",
    objective="f8",
    best_fleet="i8",
    phase="i8",  # ejection chains so far
    emptying="i8",  # the driver being emptied, or UNPLACED
    spare_vehicle="?",  # whether one vehicle more than the best plan's is free for now
)
# `first` and `second` go from `giver` to `taker`, the two others come back; any may be NOBODY.
MOVE = layout(
    operator="i8",
    giver="i8",
    taker="i8",
    first="i8",
    second="i8",
    first_back="i8",
    second_back="i8",
    value="f8",
)
HANDOVER = layout(key="u8", travel="f8", lateness="f8")  # see handover.py
TABU = layout(key="u8", until="i8")
# `partner` goes along with the customer in a 2-exchange. For `pull`, see phases.py.
CUSTOMER = layout(partner="i8", pull="f8")


class State(NamedTuple):
    plan: Plan
    best: Plan
    backup: Plan  # a copy of the routes on which a change is being tried
    journal: Journal
    control: Record  # CONTROL
    keys: Array  # [role, node]: random bits from which routes and moves are hashed
    tabu_until: Array  # [node, driver]: the iteration from which a customer may go back
    left_orders: Array  # TABU: a hash table of the visiting orders that are tabu
    displaced: Array  # TABU: a ring of the entries that those replaced, by the newer one's expiry
    handovers: Array  # HANDOVER: a hash table of what changes to a driver's week cost
    week_keys: Array  # [driver]: the hash of its routes
    customers: Array  # CUSTOMER [node]
    neighbours: Array  # [node, rank]
    moves: Array  # MOVE: the best feasible move, then the late ones most worth repairing
    scratch: Array  # [node or driver]
    rng: Array
