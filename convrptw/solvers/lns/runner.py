"""Runs the strategy's stages, one workspace for each thread, and keeps the account of effort.

A stage is a stretch of annealing or of fleet reduction, from given plans and for a given effort.
"""

import math
from collections import Counter
from collections.abc import Sequence
from random import Random

import numpy as np

from convrptw.model.changes import usual_drivers
from convrptw.model.instance import Floats
from convrptw.model.solution import Solution
from convrptw.solvers.compiling import random_state
from convrptw.solvers.core.bounds import fewest_drivers
from convrptw.solvers.core.construction import first_plan
from convrptw.solvers.core.plan import is_complete, to_solution
from convrptw.solvers.core.problem import Problem, loyalty_of, nearest_customers, typical_travel
from convrptw.solvers.lns import constants as tuned
from convrptw.solvers.lns.parameters import Parameters
from convrptw.solvers.lns.stage import run_stage
from convrptw.solvers.lns.state import OPERATORS
from convrptw.solvers.lns.workspace import URGENT, Urgency, Workspace
from convrptw.solvers.slicing.incumbent import Incumbent
from convrptw.solvers.slicing.journal import usage_metrics
from convrptw.solvers.slicing.slices import Slicer


class Runner:
    def __init__(self, problem: Problem, parameters: Parameters, incumbent: Incumbent) -> None:
        self.problem, self.parameters, self.incumbent = problem, parameters, incumbent
        task, clock = incumbent.task, incumbent.clock
        self.threads, self.rng = parameters.threads, Random(int(task.seed))
        self.customers, self.scale = len(problem.customers), typical_travel(problem)
        self.visits, self.loyalty = int(problem.orders.needs_visit.sum()), loyalty_of(problem)
        free = int(np.flatnonzero(problem.fleet_cost <= problem.fleet_cost[1])[-1])
        self.fewest_drivers = max(fewest_drivers(problem), free)  # that are worth seeking
        plan = first_plan(problem, task.start, random_state(task.seed), clock)
        self.first = self.attempt = to_solution(plan)  # the attempt leaves out the fewest visits
        if is_complete(problem, plan):
            self.offer(self.first)
        self.neighbours = nearest_customers(problem, tuned.NEIGHBOURS, tuned.WINDOW_WEIGHT)
        self.spaces = [
            Workspace(problem, parameters, self.scale, self.neighbours, plan.drivers, seed)
            for seed in (str(self.rng.random()) for _ in range(self.threads))
        ]
        self.metrics = Counter(usage_metrics(OPERATORS, self.spaces[0].journal))
        clock.compile(run_stage, problem, self.spaces[0].state, True)
        self.slicer = Slicer(incumbent, problem.fleet_cost, self.threads)
        self._began, self._epoch_end = clock.seconds, math.inf

    @property
    def best(self) -> Solution:
        return self.incumbent.best.solution

    @property
    def has_plan(self) -> bool:
        return bool(self.incumbent.history)

    @property
    def effort_left(self) -> float:
        """In this epoch, on all threads together."""
        return max(min(self._epoch_end - self.incumbent.effort, self.effort_to_limit()), 0.0)

    @property
    def fleet_comes_first(self) -> bool:
        """Whether another driver costs more than one travels."""
        fleet, cost = self.best.vehicles, self.problem.fleet_cost
        return bool(cost[fleet + 1] - cost[fleet] > self._travel_per_driver())

    @property
    def is_large(self) -> bool:
        return self.parameters.is_large(self.customers)

    @property
    def reduces_together(self) -> bool:
        """Whether the threads reduce the fleet in laps, and all go on from each lap's leader.

        A large plan gives way by many small gains. A small one does by luck, so they try apart.
        """
        return self.is_large and self.threads > 1

    def stage_effort(self, epoch: float) -> float:
        """Of all threads, which are set up one after another while all of them wait.

        A stage that is mostly setting up understates the pace, and so cuts later waits short.
        """
        least = tuned.SHORTEST_STAGE * self.visits
        for_threads = min(least * self.threads**2, epoch / tuned.FEWEST_STAGES)
        return max(epoch / tuned.STAGES, least, for_threads)

    def begin_epoch(self, length: float) -> None:
        """The last epoch takes all that is left."""
        last = 2 * length >= self.effort_to_limit()
        self._epoch_end = math.inf if last else self.incumbent.effort + length

    def offer(self, solution: Solution) -> None:
        """Keep a feasible plan that was put together outside the stages, if it is the best."""
        nodes = [node for week in solution.routes for route in week for node in (0, *route)] + [0]
        travel = float(self.problem.travel[nodes[:-1], nodes[1:]].sum())
        if usual := self.loyalty.usual:
            drivers = usual_drivers(solution)
            travel += self.loyalty.change_cost * sum(drivers[n] != usual[n] for n in usual)
        self.incumbent.offer(solution, float(self.problem.fleet_cost[solution.vehicles]), travel)

    def reduce_fleet(
        self,
        starts: Sequence[Solution | None],
        effort: float,
        fewest: int,
        urgency: Urgency = URGENT,
    ) -> bool:
        """Run a stage of fleet reduction. Returns whether a thread ends with nobody left out."""
        for space, start in zip(self.spaces, starts, strict=True):
            space.begin_reduction(start, fewest, urgency)
        laps = 1 + self.reduces_together * int(effort / (tuned.LAP_EFFORT * self.customers))
        for _ in range(laps):
            self.run(self.spaces, effort / laps)
            if not all(space.control.unplaced for space in self.spaces):
                return True
            if self.reduces_together:
                leader = min(self.spaces, key=Workspace.standing)
                for space in self.spaces:
                    space.follow(leader)
        return False

    def anneal(
        self, starts: Sequence[Solution], effort: float, hot: float, cold: float, spare: int = 0
    ) -> None:
        """Run a stage of annealing, in which `spare` more drivers cost little."""
        for space, start in zip(self.spaces, starts, strict=True):
            fleet_cost = self.guiding_cost(self.problem, start.vehicles + spare)
            space.begin_annealing(start, hot, min(cold, hot), fleet_cost)
        self.run(self.spaces, effort)

    def stage_best(self, fewer_than: float = math.inf) -> Solution | None:
        """The best plan of the last stage that has so few vehicles."""
        found = filter(None, (space.best() for space in self.spaces))
        fitting = [each for each in found if each.solution.vehicles < fewer_than]
        return min(fitting, key=lambda each: each.objective).solution if fitting else None

    def run(self, spaces: Sequence[Workspace], effort: float) -> None:
        """Spend that effort in each workspace. Raises `Stopped` at a limit."""
        incumbent = self.incumbent
        incumbent.stop_at_limit()
        effort = min(max(effort, 1.0), (incumbent.budget.effort - incumbent.effort) / len(spaces))
        # A region's objective is not the plan's, so it notes no best and meets no target.
        whole = spaces[0].problem is self.problem
        for space in spaces:
            space.control.effort = effort
            space.status.best = incumbent.objective if whole else -np.finfo(float).max
            space.status.target = incumbent.target if whole else -math.inf
        self.slicer.run(spaces)
        for space in spaces:
            self.metrics.update(usage_metrics(OPERATORS, space.journal))
            if whole and space.control.best < incumbent.best.objective:
                incumbent.best = space.best() or incumbent.best
            if not self.has_plan and space.control.has_feasible:
                self.attempt = max(self.attempt, space.last_feasible(), key=_visits)
        incumbent.stop_at_limit()

    def effort_to_limit(self) -> float:
        """The nearest limit, in effort at the pace so far. Only a time limit reads the clock."""
        spent, budget, now = self.incumbent, self.incumbent.budget, self.incumbent.clock.seconds
        per_iteration = (spent.effort + tuned.GUESSED_ITERATION_EFFORT) / (spent.iterations + 1)
        guessed = tuned.GUESSED_SECONDS * tuned.GUESSED_EFFORT_PER_SECOND * self.threads
        per_second = (spent.effort + guessed) / (now - self._began + tuned.GUESSED_SECONDS)
        return min(
            budget.effort - spent.effort,
            (budget.iterations - spent.iterations) * per_iteration,
            (budget.deadline - now) * per_second,
        )

    def guiding_cost(self, problem: Problem, allowed: int) -> Floats:
        """The cost of each fleet size as annealing sees it.

        Drivers up to the allowed number cost little, or any lateness would be worth losing one.
        Beyond it, those too dear to pay for themselves are ruled out.
        """
        steps = np.diff(problem.fleet_cost, prepend=0)
        within, beyond = steps[: allowed + 1], steps[allowed + 1 :]
        np.minimum(within, self.scale, out=within)
        beyond[beyond > self._travel_per_driver()] = np.inf
        return np.cumsum(steps)

    def _travel_per_driver(self) -> float:
        if not self.has_plan:
            return math.inf
        objective, solution = self.incumbent.best
        return float(objective - self.problem.fleet_cost[solution.vehicles]) / solution.vehicles


def _visits(solution: Solution) -> int:
    return sum(len(route) for week in solution.routes for route in week)
