"""Everything that the tabu search remembers. It is allocated once, as kernels cannot allocate.

TWI is the paper's count of iterations without improvement. The thresholds alpha, beta, gamma and
delta are the TWI from which exchange, 2-exchange, the ejection chain and refactibilization (the
repair of late routes) are active, in that order. `conf/ts/paper.yaml` explains every parameter.

A `layout` is a NumPy record type. A comment that begins with a layout's name says that the array
holds such records, and brackets say how it is indexed. NOBODY means no customer, and UNPLACED no
driver.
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
    all_neighbours="?",  # whether moves are tried with all customers, and not only the nearest
    all_repairs="?",  # whether all late moves are repaired, and not only the most promising
    pull_step="f8",  # how much the bonus for leaving the driver `emptying` grows per iteration
    is_new_plan="?",  # whether a first plan, or one from the ejection pool, is yet to be polished
    twi="i8",  # iterations without improvement
    intra_moves="i8",  # entries added to `left_orders` so far; they expire by this count
    ignoring_tabu="?",  # set while all routes are polished without the intra-route tabu list
    fleet="i8",  # the working drivers of the current plan
    objective="f8",  # of the current plan
    longest_week="f8",  # of `State.weeks`
    best_fleet="i8",  # the working drivers of the best plan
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
    value="f8",  # what moves are ranked by, the lowest first; infinite in an empty slot
)
# A cached result for one driver's side of a move: the cost and the time worked that it adds, and
# the lateness after it.
HANDOVER = layout(key="u8", cost="f8", lateness="f8", time="f8")
# The hash of a visiting order, which is tabu until `intra_moves` reaches `until`.
TABU = layout(key="u8", until="i8")
# `partner` goes along with the customer in a 2-exchange. `pull` is the bonus for a move that
# takes the customer away from the driver being emptied.
CUSTOMER = layout(partner="i8", pull="f8")


class State(NamedTuple):
    plan: Plan
    best: Plan
    backup: Plan  # a copy of the routes on which a change is being tried
    journal: Journal
    control: Record  # CONTROL
    # [role, node]: random bits for hashing. Row 0 is for visiting orders. For the cache of
    # handovers, rows 1 and 2 are for leaving customers, 3 for the flag `repaired`, and 4 and 5 for
    # arrivals.
    keys: Array
    tabu_until: Array  # [node, driver]: the iteration from which a customer may go back
    left_orders: Array  # TABU: a hash table of the visiting orders that are tabu
    # TABU: a ring of the entries that were overwritten in `left_orders`. Each lies at the `until`
    # of the entry that replaced it, modulo the ring's length.
    displaced: Array
    handovers: Array  # HANDOVER: a hash table of what changes to a driver's week cost
    week_keys: Array  # [driver]: the hash of its routes
    weeks: Array  # [driver]: its time worked when a scan began, if the longest has a cost
    customers: Array  # CUSTOMER [node]
    neighbours: Array  # [node, rank]: the nearest customers; it has no columns if `all_neighbours`
    moves: Array  # MOVE: the best feasible move, then the late ones most worth repairing
    scratch: Array  # [node or driver]: integers for any helper's temporary use
    rng: Array
