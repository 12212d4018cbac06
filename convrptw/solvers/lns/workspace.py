"""A *workspace* holds the arrays for searching on one thread, and sets each stage up in them.

A *stage* is one run of the kernel, for annealing or for fleet reduction. Fleet reduction empties a
driver, and charges a growing *absence penalty* for each customer who is left out. Annealing charges
penalties for broken rules, times a *weight* for each route. The kernel reads its settings from the
record `control`, whose fields `state.py` explains.
"""

import math
from collections.abc import Iterator
from math import inf
from typing import NamedTuple

import numpy as np

from convrptw.model.instance import Floats
from convrptw.model.solution import Solution
from convrptw.solvers.compiling import Array, integers, random_state, records
from convrptw.solvers.core.neighbours import first_windows
from convrptw.solvers.core.plan import Plan, clone, empty_plan, to_solution, write_routes
from convrptw.solvers.core.problem import Problem
from convrptw.solvers.lns import constants as tuned
from convrptw.solvers.lns.fleet_reduction import least_penalties
from convrptw.solvers.lns.parameters import Parameters
from convrptw.solvers.lns.stage import run_stage
from convrptw.solvers.lns.state import (
    CONTROL,
    CUSTOMER,
    DRIVER,
    OPERATORS,
    ROUTE,
    WEIGHTS,
    State,
)
from convrptw.solvers.slicing.incumbent import Scored
from convrptw.solvers.slicing.journal import new_journal


class Pressure(NamedTuple):
    """How annealing pushes toward feasible plans. By default, the penalties aim at no violation."""

    tolerated: float = 0  # the share of the routes that the penalties allow to break each rule
    weight_growth: float = 1  # above 1, violating routes' weights grow, and penalties stay fixed
    weight_decay: float = 0  # roughly the share of the time that weights let the plan be infeasible


class Urgency(NamedTuple):
    """How strongly fleet reduction puts absent customers before travel. By default, fully."""

    penalties: float = 1  # a factor on the absence penalties
    growth: float = 1  # the highest factor on their growth
    temperature: float = tuned.REDUCTION_TEMPERATURE


STRICT = Pressure()
URGENT = Urgency()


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
        self._is_large = parameters.is_large(len(problem.customers))
        self.state = _new_state(problem, neighbours, drivers, seed)
        self.journal, self.control = self.state.journal, self.state.control
        control = self.control
        control.day_share = parameters.day_share
        control.valid_share = parameters.valid_share
        control.near_drivers = min(parameters.near_drivers, tuned.NEIGHBOURS)
        # An insertion overlooks one in so many positions. The floor prevents a division by 0.
        control.blink_period = 1 / max(parameters.blink_rate, 1e-15)
        # This converts a load into the units of travel time, so that overload can be priced.
        control.travel_per_load = scale / (problem.orders.load.sum(axis=(1, 2)).mean() or 1)
        self._rules = control.lateness, control.overload, control.spread
        self.penalties: tuple[float, ...] = (tuned.FIRST_PENALTY,) * 3  # for the next annealing
        self._least_penalties = np.full(len(problem.travel), tuned.ABSENCE_PENALTY)  # by node
        self._new_plan = False

    def begin_reduction(
        self, start: Solution | None, fewest: int, urgency: Urgency = URGENT
    ) -> None:
        """Set up fleet reduction, which empties drivers until only `fewest` are left.

        Customers who break a rule in the start are left out. Without a start, the last stage goes
        on.
        """
        control = self.control
        customers = self.state.customers
        control.reducing = True
        control.fewest_drivers = fewest
        control.steps = 0
        control.hot = urgency.temperature * self.scale
        if start is not None:
            # Scarcity of capacity is judged for the fleet that the stage will try first.
            self._least_penalties = least_penalties(self._whole, max(fewest, start.vehicles - 1))
            # Multiplying by False resets what earlier absences have added. The ordinary reduction
            # of a large plan keeps it, because that is slow to learn which customers are hard.
            customers["grown_penalty"] *= self._is_large and urgency is URGENT
        customers["least_penalty"] = urgency.penalties * self.scale * self._least_penalties
        # Where capacity is scarce, large orders start with higher penalties. Equal growth for all
        # would blur that, so the growth is slower the higher the mean penalty is.
        growth = min(urgency.growth, tuned.ABSENCE_PENALTY / self._least_penalties.mean())
        control.absence_growth = growth * self.scale * tuned.ABSENCE_GROWTH
        control.removed = max(1, tuned.REDUCTION_RUIN * self.parameters.removed)
        control.string_length = self.parameters.string_length
        control.tail_share = self.parameters.tail_share
        for rule in self._rules:
            rule.penalty = tuned.PROHIBITIVE_PENALTY
        self._begin(start, self._whole)

    def begin_annealing(
        self,
        start: Solution,
        hot: float,
        cold: float,
        fleet_cost: Floats,
        pressure: Pressure = STRICT,
        region: Problem | None = None,
    ) -> None:
        """Set up annealing from one temperature to the other.

        The start may lack customers or break rules. `fleet_cost` replaces the true cost of the
        fleet in the search's choices. `region` restricts the stage to some of the customers.
        """
        control = self.control
        routes = start.vehicles * self._whole.days
        control.reducing = False
        control.weight_growth = pressure.weight_growth
        control.weight_decay = pressure.weight_decay
        control.tolerated = math.ceil(pressure.tolerated * routes)
        control.hot = hot * self.scale
        control.cold = cold * self.scale
        control.removed = self.parameters.removed
        boldness = tuned.LARGE_MOVES if self._is_large else 1
        control.string_length = boldness * self.parameters.string_length
        control.tail_share = boldness * self.parameters.tail_share
        for rule, penalty in zip(self._rules, self.penalties, strict=True):
            rule.penalty = penalty
        self.state.fleet_cost[:] = fleet_cost
        self._begin(start, region or self._whole)

    def _begin(self, start: Solution | None, problem: Problem) -> None:
        self.problem = problem
        self._new_plan = start is not None
        if start is not None:
            write_routes(problem, self.state.plan, start)
            self.state.weights[:] = (1, 1, 1)  # for lateness, overload and spread
        self.journal.iterations = self.journal.effort = self.journal.usage[:] = 0

    def weights(self) -> dict[int, Floats]:
        """By driver's id, a view of its routes' weights as plain numbers, which index faster."""
        rows = np.asarray(self.state.weights).view(float)
        return dict(zip(self.state.plan.driver_ids.tolist(), rows, strict=True))

    def standing(self) -> tuple[int, float]:
        """How far a reduction has got: the fleet, then what the travel and the absences cost."""
        absent = self.state.customers[self.state.unplaced[: self.control.unplaced]]
        absences = absent["least_penalty"].sum() + absent["grown_penalty"].sum()
        return int(self.control.fleet), float(self.control.routes_cost + absences)

    def follow(self, leader: "Workspace") -> None:
        """Copy the leading thread's state and go on from there, with other random numbers."""
        if leader is not self:
            for own, other in zip(
                _changing_arrays(self.state), _changing_arrays(leader.state), strict=True
            ):
                own[:] = other
        self._begin(None, self.problem)

    def advance(self) -> bool:
        """Go on with the stage until the journal says to pause; True once it is over."""
        over = run_stage(self.problem, self.state, self._new_plan)
        self._new_plan = False
        # The next annealing starts with the penalties as this one has adapted them.
        if not self.control.reducing:
            self.penalties = tuple(rule.penalty for rule in self._rules)
        return over

    def best(self) -> Scored | None:
        """The stage's best feasible plan, if it has met one."""
        objective = float(self.control.best)
        return Scored(objective, to_solution(self.state.best)) if objective < inf else None

    def current(self) -> Solution:
        return to_solution(self.state.current)

    def last_feasible(self) -> Solution:
        """An annealing's latest feasible plan, or a reduction's plan with the fewest absent."""
        return to_solution(self.state.last_feasible)


def _changing_arrays(state: State) -> Iterator[Array]:
    """The arrays that say where a search stands, as bytes, which copy faster than records."""
    # A single record cannot be viewed as bytes, but `base`, the array that holds it, can.
    yield np.frombuffer(state.control.base, np.uint8)
    for name, part in state._asdict().items():
        if name not in ("rng", "neighbours"):
            for array in part if isinstance(part, Plan) else [part]:
                if isinstance(array, np.ndarray):
                    yield np.frombuffer(array, np.uint8)


def _new_state(problem: Problem, neighbours: Array, drivers: int, seed: str) -> State:
    plan = empty_plan(problem, drivers)
    drivers = plan.drivers
    nodes = len(problem.travel)
    (ready, due) = first_windows(problem)
    from_depot = problem.travel[0]
    loads = problem.orders.load.sum(axis=2)
    heavy_first = [-loads.sum(axis=1), -loads.max(axis=1)]
    return State(
        plan=plan,
        current=clone(plan),
        last_feasible=clone(plan),
        best=clone(plan),
        journal=new_journal(len(OPERATORS)),
        control=records(1, CONTROL)[0],
        fleet_cost=np.zeros(len(problem.fleet_cost)),
        neighbours=neighbours,
        # The orders in which customers may be reinserted, lowest key first: heaviest week, heaviest
        # day, farthest, nearest, narrowest window, earliest opening, latest closing.
        sort_keys=np.array([*heavy_first, -from_depot, from_depot, due - ready, ready, -due]),
        customers=records(nodes, CUSTOMER),
        drivers=records(drivers, DRIVER),
        weights=records((drivers, problem.days), WEIGHTS),
        # Each driver may be listed once for each day, and once more for its spread.
        violators=records(drivers * (problem.days + 1), ROUTE),
        touch=np.zeros((drivers, problem.days), np.uint8),
        touched=records(drivers * problem.days, ROUTE),
        moved=integers(nodes),
        waiting=integers(nodes),
        unplaced=integers(nodes),
        candidates=integers(drivers),
        groups=integers(drivers),
        positions=integers(2, problem.days),
        rng=random_state(seed),
    )
