"""A *workspace* holds the arrays for searching on one thread, and sets each stage up in them.

A *stage* is one run of the kernel, for annealing or for fleet reduction. Fleet reduction empties a
driver, and charges a growing *absence penalty* for each customer who is left out. Annealing charges
penalties for broken rules, times a *weight* for each route. The kernel reads its settings from the
record `control`, whose fields `state.py` explains.
"""

from math import inf
from typing import NamedTuple

import numpy as np

from convrptw.model.instance import Floats
from convrptw.model.solution import Solution
from convrptw.solvers.compiling import Array, integers, random_state, records
from convrptw.solvers.core.neighbours import first_windows
from convrptw.solvers.core.plan import clone, empty_plan, to_solution, write_routes
from convrptw.solvers.core.problem import Problem, cost_of_travel, typical_loads
from convrptw.solvers.lns import constants as tuned
from convrptw.solvers.lns.fleet_reduction import least_penalties
from convrptw.solvers.lns.parameters import Parameters
from convrptw.solvers.lns.stage import run_stage
from convrptw.solvers.lns.state import (
    CONTROL,
    CUSTOMER,
    DRIVER,
    OFFER,
    OPERATORS,
    PROHIBITIVE,
    ROUTE,
    State,
)
from convrptw.solvers.slicing.incumbent import Scored
from convrptw.solvers.slicing.journal import new_journal


class Cooling(NamedTuple):
    """The course of an annealing."""

    hot: float  # the first and the last temperature, in multiples of a customer's typical travel
    cold: float
    weight: float  # what every route's weights start at
    relaxed_share: float = 0.0  # the share of the routes that may break a rule at first


class Stage(NamedTuple):
    """One run of the kernel. It may be a part of an annealing, whose progress runs from 0 to 1."""

    effort: float
    first: float = 0.0  # the progress at its start
    last: float = 1.0  # and at its end


class Workspace:
    def __init__(
        self,
        problem: Problem,
        parameters: Parameters,
        scale: float,
        neighbours: Array,
        drivers: int,
        seed: str,
    ) -> None:
        """`scale` is the travel that a temperature or an absence penalty of 1 stands for."""
        self.problem = problem
        self.parameters = parameters
        self.scale = scale
        self._whole = problem  # `self.problem` may later be a region, with only some customers
        self.state = _new_state(problem, neighbours, drivers, seed)
        self.journal, self.control = self.state.journal, self.state.control
        control = self.control
        control.day_share = parameters.day_share
        control.valid_share = max(parameters.valid_share, 1e-15)
        control.tail_share = parameters.tail_share
        control.string_length = parameters.string_length
        control.near_drivers = min(parameters.near_drivers, tuned.NEIGHBOURS)
        # An insertion overlooks one in so many positions. The floor prevents a division by 0.
        control.blink_period = 1 / max(parameters.blink_rate, 1e-15)
        control.time_price, control.load_price = _prices(problem, scale)
        self._new_plan = False

    def begin_reduction(self, start: Solution, fewest: int, aim: int, urgency: float = 1) -> None:
        """Set up fleet reduction, which empties drivers until only `fewest` are left.

        Customers who break a rule in the start are left out. `aim` is the fleet for which the
        scarcity of capacity is judged. What earlier absences have added to the penalties stays.
        `urgency` is a factor on the absence penalties, and its square on their growth.
        """
        control = self.control
        customers = self.state.customers
        control.reducing = True
        control.fewest_drivers = fewest
        control.temperature = tuned.REDUCTION_TEMPERATURE * self.scale
        control.removed = max(1, tuned.REDUCTION_RUIN * self.parameters.removed)
        control.lateness_penalty = control.overload_penalty = PROHIBITIVE
        self.state.weights[:] = 1
        least = least_penalties(self._whole, aim)
        customers["least_penalty"] = self.scale * least * urgency
        # Where capacity is scarce, large orders start with higher penalties. Equal growth for all
        # would blur that, so the growth is slower the higher the mean penalty is.
        slowing = tuned.ABSENCE_PENALTY / least.mean()
        control.absence_growth = self.scale * tuned.ABSENCE_GROWTH * slowing * urgency**2
        self._take(start, self._whole)

    def begin_annealing(
        self, start: Solution, cooling: Cooling, fleet_cost: Floats, region: Problem | None = None
    ) -> None:
        """Set up an annealing, whose start may lack customers or break rules.

        `fleet_cost` replaces the true cost of the fleet in the search's choices. `region` restricts
        it to some of the customers.
        """
        control = self.control
        control.reducing = False
        control.hot = cooling.hot * self.scale
        control.cold = min(cooling.cold, cooling.hot) * self.scale
        control.relaxed_share = cooling.relaxed_share
        control.feasible_at = 0
        control.removed = self.parameters.removed
        control.lateness_penalty = control.time_price
        control.overload_penalty = control.load_price
        self.state.weights[:] = cooling.weight
        self.state.fleet_cost[:] = fleet_cost
        self._take(start, region or self._whole)

    def _take(self, start: Solution, problem: Problem) -> None:
        self.problem = problem
        self._new_plan = True
        self.control.tries_every_driver = False
        write_routes(problem, self.state.plan, start)

    def prepare(self, stage: Stage) -> None:
        """Let the next calls of `advance` run this stage, from where the last one ended."""
        control = self.control
        control.effort = stage.effort
        control.progress = control.first_progress = stage.first
        control.last_progress = stage.last
        self.journal.iterations = self.journal.effort = self.journal.usage[:] = 0

    def weights(self) -> dict[int, Floats]:
        """By driver's id, a view of its routes' weights."""
        return dict(zip(self.state.plan.driver_ids.tolist(), self.state.weights, strict=True))

    def standing(self) -> tuple[float, float]:
        """How well an annealing has gone, the lower the better."""
        return float(self.control.best), float(self.control.routes_cost)

    def advance(self) -> bool:
        """Go on with the stage until the journal says to pause; True once it is over."""
        over = run_stage(self.problem, self.state, self._new_plan)
        self._new_plan = False
        return over

    def best(self) -> Scored | None:
        """The stage's best feasible plan, if it has met one."""
        objective = float(self.control.best)
        return Scored(objective, to_solution(self.state.best)) if objective < inf else None

    def current(self) -> Solution:
        return to_solution(self.state.current)

    def fullest(self) -> Solution | None:
        """The stage's feasible plan that leaves out the least, if it has met one."""
        return to_solution(self.state.best) if self.control.best_missing < inf else None


def _prices(problem: Problem, scale: float) -> tuple[float, float]:
    """What a unit of time and a unit of load are worth in travel.

    Each is its share of a typical customer's travel, plus its share of a route's trip from the
    depot and back. At a lower price, it would pay to break the rules by merging whole routes.
    """
    unit = cost_of_travel(problem)
    scale /= unit
    orders = problem.orders[problem.customers]
    service = (orders.service * orders.needs_visit).sum(axis=1).mean()
    load = typical_loads(problem)[problem.customers].sum(axis=(1, 2)).mean() or 1
    trip = (problem.travel[0] + problem.travel[:, 0])[problem.customers].mean()
    hours = max((problem.limits.due - problem.limits.ready).max(), trip, scale)
    capacity = max(problem.limits.capacity.max(axis=0).min(), load / problem.days)
    time_price = scale / (scale + service) + trip / hours
    return unit * time_price, unit * (scale / load + trip / capacity)


def _new_state(problem: Problem, neighbours: Array, drivers: int, seed: str) -> State:
    plan = empty_plan(problem, drivers)
    drivers = plan.drivers
    nodes = len(problem.travel)
    (ready, due) = first_windows(problem)
    from_depot = problem.travel[0]
    loads = typical_loads(problem).sum(axis=2)
    heavy_first = [-loads.sum(axis=1), -loads.max(axis=1)]
    return State(
        plan=plan,
        current=clone(plan),
        best=clone(plan),
        journal=new_journal(len(OPERATORS)),
        control=records(1, CONTROL)[0],
        fleet_cost=np.zeros(len(problem.fleet_cost)),
        neighbours=neighbours,
        # The orders in which customers may be reinserted, lowest key first: heaviest week, heaviest
        # day, farthest, nearest, narrowest window, earliest opening, latest closing, and at random.
        sort_keys=np.array(
            [*heavy_first, -from_depot, from_depot, due - ready, ready, -due, 0 * loads[:, 0]]
        ),
        customers=records(nodes, CUSTOMER),
        drivers=records(drivers, DRIVER),
        weights=np.ones((drivers, problem.days, 3)),
        touch=np.zeros((drivers, problem.days), np.uint8),
        touched=records(drivers * problem.days, ROUTE),
        moved=integers(nodes),
        waiting=integers(nodes),
        unplaced=integers(nodes),
        candidates=np.zeros(drivers, np.uint32),
        groups=integers(drivers),
        offers=records((drivers + 1, problem.days), OFFER),
        team=integers(problem.days),
        rng=random_state(seed),
    )
