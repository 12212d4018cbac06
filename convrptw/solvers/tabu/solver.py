"""The tabu search's parameters, and the set-up of its state.

*TWI* counts the iterations since the best plan last improved. An *intensification* reorders every
route until none improves. An *ejection chain* shakes up every driver's week, and a *phase* lasts
from one to the next. A *late move* is one that breaks a time window, and may be repaired.
"""

from dataclasses import asdict, dataclass
from typing import Any, Literal

import numpy as np

from convrptw.errors import InputError
from convrptw.solvers.compiling import Array, Record, integers, random_state, records
from convrptw.solvers.core.construction import first_plan
from convrptw.solvers.core.heuristic import Heuristic
from convrptw.solvers.core.neighbours import nearest_customers, typical_travel
from convrptw.solvers.core.plan import clone, is_complete
from convrptw.solvers.core.problem import UNPLACED, Problem
from convrptw.solvers.protocol import Task
from convrptw.solvers.slicing.clock import Clock
from convrptw.solvers.slicing.incumbent import Budget
from convrptw.solvers.slicing.journal import new_journal
from convrptw.solvers.tabu.ejection_pool import SHAKEN_NEIGHBOURS, empty_drivers, new_pool
from convrptw.solvers.tabu.runs import PooledRun, TabuRun
from convrptw.solvers.tabu.search import tabu_search
from convrptw.solvers.tabu.state import (
    CONTROL,
    COUNTS,
    CUSTOMER,
    HANDOVER,
    MOVE,
    OPERATORS,
    SWITCHES,
    TABU,
    THRESHOLDS,
    State,
)
from convrptw.solvers.validation import require_count, require_each, require_flag, require_number

WINDOW_WEIGHT = 0.2  # of the wait or lateness that two visits force, in finding neighbours
# The bonus for leaving a driver that is being emptied grows in each iteration by this share of a
# customer's typical travel.
PULL_PER_LEG = 0.5
LARGEST_TABLE = 2**22  # entries of a hash table
ENDLESS = 2**60  # what kernels read for `never` and `all`
_ONLY_WITH = {  # an operator's threshold, and the parameters that matter only if it is reached
    "gamma": ("reintensify", "restart_twi", "most_ejected", "lend_vehicle"),
    "delta": ("repairs",),
}

Threshold = int | Literal["never"]
Count = int | Literal["all"]


@dataclass(frozen=True, kw_only=True)
class TabuSearch(Heuristic):
    """The defaults are those of conf/ts/paper.yaml."""

    # Its choice among interchangeable drivers means nothing, so the weeks are put in roster order.
    picks_drivers_by_chance = True
    listed_as = "solver=ts"

    tenure_inter: int = 25  # iterations before a customer may return to a driver
    tenure_intra: int = 625  # moves within routes before a visiting order may return
    # From which TWI on these operators are active:
    alpha: Threshold = 2  # the exchange of two customers
    beta: Threshold = 2  # the exchange of two pairs of customers
    gamma: Threshold = 250  # the ejection chain
    delta: Threshold = 5  # the repair of late moves
    # The operators that are always active. The first moves a customer to another driver.
    relocate: bool = True
    intra_relocate: bool = True
    two_opt: bool = True
    or_opt: bool = True
    reintensify: bool = True  # intensify after each ejection chain, and not only at the start
    tabu_intensification: bool = True  # the tabu list binds an intensification
    best_of_three: bool = True  # the three operators within a route compete, and do not take turns
    touched_routes_only: bool = True  # after a move, reorder only the routes that it has changed
    vehicle_must_pay: bool = True  # no move may both worsen the plan and add a vehicle
    repairs: Count = 4  # how many late moves are repaired in an iteration
    forgetful_list: bool = True  # a tabu visiting order is forgotten if another takes its hash slot
    adopt_routes: bool = True  # the best plan adopts any shorter order for one of its routes
    restart_twi: bool = True  # TWI is 0 after an ejection chain
    most_ejected: Count = 20  # the customers that an ejection chain takes from one driver
    pull_customers: bool = True  # every third phase rewards moves away from one small driver
    lend_vehicle: bool = True  # every third phase has one more vehicle for free
    tabu_if_either: bool = True  # an exchange is tabu if either direction is, and not only both
    pool_share: float = 0.0  # of the effort, for saving drivers with an ejection pool
    neighbours: int | None = None  # try moves only with so many nearest customers
    cache: bool = True  # remember what a move costs a driver, until that driver's week changes

    def __post_init__(self) -> None:
        super().__post_init__()
        require_each(require_count, self, "tenure_inter", "tenure_intra")
        require_each(require_count, self, *THRESHOLDS, word="never")
        require_each(require_count, self, "repairs", "most_ejected", least=1, word="all")
        require_each(require_flag, self, *SWITCHES)
        require_number("pool_share", self.pool_share, most=0.9)
        require_count("neighbours", self.neighbours, least=1, optional=True)
        if not self.forgetful_list and self.tenure_intra > LARGEST_TABLE:
            raise InputError(f"tenure_intra may be {LARGEST_TABLE} at most, unless forgetful_list")

    def in_effect(self) -> dict[str, Any]:
        """The parameters that have an effect. Two settings with equal ones search alike.

        Tuning uses this to avoid trying the same search twice.
        """
        setting = asdict(self)
        # The count of iterations without improvement restarts at gamma, so an operator whose
        # threshold is that high never becomes active.
        if self.restart_twi and self.gamma != "never":
            for name in ("alpha", "beta", "delta"):
                if setting[name] != "never" and setting[name] >= max(self.gamma, 1):
                    setting[name] = "never"
        # Delta activates the repair of late relocations and exchanges, so it needs one of the two.
        if not self.relocate and setting["alpha"] == "never":
            setting["delta"] = "never"
        for threshold, names in _ONLY_WITH.items():
            if setting[threshold] == "never":
                setting = {name: value for name, value in setting.items() if name not in names}
        return setting

    def begin(self, problem: Problem, task: Task, budget: Budget, clock: Clock) -> TabuRun:
        """Build the first plan, allocate the state, and compile the search."""
        rng = random_state(task.seed)
        nodes = len(problem.travel)
        plan = first_plan(problem, task.start, rng, clock)
        if not is_complete(problem, plan):
            from convrptw.solvers.lns.solver import first_complete_plan  # seldom needed

            start = first_complete_plan(task, problem.fleet_cost, budget, clock)
            plan = first_plan(problem, start, rng, clock)
        neighbours = np.zeros((nodes, 0), np.int32)
        if self.neighbours is not None:
            neighbours = nearest_customers(problem, self.neighbours, WINDOW_WEIGHT)
        # Late moves wait in a queue for their repair, unless all are repaired at once. The cap is
        # about the most relocations and exchanges that one iteration can have.
        queued = 0 if self.repairs == "all" else min(self.repairs, 2 * nodes**2)
        state = State(
            plan=plan,
            best=clone(plan),
            backup=clone(plan),
            journal=new_journal(len(OPERATORS)),
            control=self._control(problem),
            # These are for hashing: one row for visiting orders, and five for a move's four
            # customers and whether it is repaired.
            keys=np.random.default_rng(0).integers(2**64, size=(6, nodes), dtype=np.uint64),
            tabu_until=integers(nodes, plan.drivers),
            # The factor 32 keeps the hash tables sparse, so that entries seldom share a slot.
            # The first two hold the tabu visiting orders, and the third is the cache of moves.
            left_orders=_table(32 * self.tenure_intra, TABU),
            displaced=_table(0 if self.forgetful_list else self.tenure_intra, TABU),
            handovers=_table(32 * nodes * (self.neighbours or nodes), HANDOVER),
            week_keys=np.zeros(plan.drivers, np.uint64),
            weeks=np.zeros(plan.drivers),
            customers=records(nodes, CUSTOMER),
            neighbours=neighbours,
            moves=records(1 + queued, MOVE),
            scratch=integers(max(nodes, plan.drivers)),
            rng=rng,
        )
        clock.compile(tabu_search, problem, state)
        if not self.pool_share:
            return TabuRun(problem, state)
        # The pool makes room by random moves between these neighbours.
        shaken = nearest_customers(problem, SHAKEN_NEIGHBOURS, WINDOW_WEIGHT)
        pool = new_pool(problem, plan, shaken)
        clock.compile(empty_drivers, problem, state, pool)
        return PooledRun(problem, state, pool, self.pool_share)

    def _control(self, problem: Problem) -> Record:
        """The parameters and the counters as one record, for the kernels."""
        control = records(1, CONTROL)[0]
        for name in (*COUNTS, *SWITCHES):
            value = getattr(self, name)
            control[name] = ENDLESS if isinstance(value, str) else min(value, ENDLESS)
        control.all_neighbours = self.neighbours is None
        control.all_repairs = self.repairs == "all"
        control.emptying = UNPLACED
        control.pull_step = PULL_PER_LEG * typical_travel(problem)
        control.is_new_plan = True
        return control


def _table(entries: int, layout: Any) -> Array:
    """An empty table whose size is the next power of two, from 1024 up to LARGEST_TABLE."""
    return records(min(1 << max(entries.bit_length(), 10), LARGEST_TABLE), layout)
