"""The runner carries out the strategy's stages, and keeps the account of effort and the best plan.

A *stage* is a stretch of annealing or of fleet reduction, from given plans and for a given effort.
Each thread has a workspace, and all run a stage at the same time. An *epoch* is one pass through
the strategy's outline.
"""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import cycle
from math import inf
from random import Random

import numpy as np

from convrptw.model.instance import Floats
from convrptw.model.solution import Solution
from convrptw.solvers.compiling import random_state
from convrptw.solvers.core.construction import first_plan, refresh_plan
from convrptw.solvers.core.neighbours import nearest_customers, typical_travel
from convrptw.solvers.core.objective import cost_of_driver, objective_of
from convrptw.solvers.core.plan import is_complete, to_solution, write_routes
from convrptw.solvers.core.problem import Problem
from convrptw.solvers.lns import constants as tuned
from convrptw.solvers.lns.parameters import Parameters
from convrptw.solvers.lns.stage import run_stage
from convrptw.solvers.lns.state import OPERATORS
from convrptw.solvers.lns.workspace import Cooling, Stage, Workspace
from convrptw.solvers.slicing.incumbent import Incumbent, Scored
from convrptw.solvers.slicing.journal import usage_metrics
from convrptw.solvers.slicing.slices import Slicer

# A limit in iterations or seconds is turned into effort at the run's pace. To have one from the
# start, the run counts one made-up iteration and some made-up seconds, which it soon outweighs.
GUESSED_ITERATION_EFFORT = 1000
GUESSED_SECONDS = 0.005
GUESSED_EFFORT_PER_SECOND = 1.5e8


class Runner:
    """What the strategy works with.

    `first` is the first plan that served everybody. Until there is one, `fullest` is the feasible
    plan with the most visits. `scale` is a customer's typical weekly travel, and `hot` the start
    temperature. `gentle` is the course of an annealing that mends and shortens a plan. A
    workspace's `control` record holds its stage's settings and standing, such as `unplaced`, the
    number of customers left out.
    """

    def __init__(self, problem: Problem, parameters: Parameters, incumbent: Incumbent) -> None:
        self.problem = problem
        self.parameters = parameters
        self.incumbent = incumbent
        task = incumbent.task
        clock = incumbent.clock
        self.hot = parameters.start_temperature
        # This weight lets a plan break rules for a while, yet soon brings it back.
        middling = math.sqrt(tuned.LOWEST_WEIGHT * tuned.STRICT_WEIGHT)
        self.gentle = Cooling(tuned.CHILD_HEAT * self.hot, parameters.end_temperature, middling)
        self.lost_annealings = 0  # relaxed ones that never became feasible again
        self.is_large = parameters.is_large(len(problem.customers))
        self.threads = parameters.threads
        self.rng = Random(int(task.seed))
        self.customers = len(problem.customers)
        self.scale = typical_travel(problem)
        self.visits = int(problem.orders.needs_visit.sum())
        # `fleet_cost` is by number of drivers. Up to `free` drivers cost no more than one does.
        free = int(np.flatnonzero(problem.fleet_cost <= problem.fleet_cost[1])[-1])
        self.fewest_drivers = max(problem.fewest_drivers, free)  # fewer would save nothing
        plan = first_plan(problem, task.start, random_state(task.seed), clock)
        self._scratch = plan  # in which `offer` evaluates plans
        self.first = self.fullest = to_solution(plan)
        if is_complete(problem, plan):
            self.offer(self.first)
        self.neighbours = nearest_customers(problem, tuned.NEIGHBOURS, tuned.WINDOW_WEIGHT)
        self.workspaces = [
            Workspace(problem, parameters, self.scale, self.neighbours, plan.drivers, seed)
            for seed in (str(self.rng.random()) for _ in range(self.threads))
        ]
        # Every operator's counts start at 0, so that they are logged even if no stage runs.
        self.metrics = Counter(usage_metrics(OPERATORS, self.workspaces[0].journal))
        # This compiles the kernel without running it, so only the arguments' types matter.
        clock.compile(run_stage, problem, self.workspaces[0].state, True)
        self.slicer = Slicer(incumbent, self.threads)
        self._began = clock.seconds
        self._epoch_end = inf
        # Efforts are for all threads together.
        self.shortest_stage: float = tuned.SHORTEST_STAGE * self.visits * self.threads
        self.stage_effort: float = self.shortest_stage

    @property
    def best(self) -> Solution:
        return self.incumbent.best.solution

    @property
    def has_plan(self) -> bool:
        return bool(self.incumbent.history)

    @property
    def effort_left(self) -> float:
        """The effort left in this epoch, for all threads together."""
        return max(min(self._epoch_end - self.incumbent.effort, self.effort_to_limit()), 0.0)

    @property
    def relaxed(self) -> Cooling:
        """The course of an annealing that reshapes a plan. It is hotter for longer routes.

        At a very tight fleet, a plan that has broken many rules seldom becomes feasible again. So
        each annealing that was lost in this way halves the relaxation of all later ones.
        """
        heat = min(self.customers / self.best.vehicles / (2 * tuned.USUAL_CUSTOMERS), 1)
        hot = max(heat * self.hot, self.gentle.hot)
        weight = self.gentle.weight if self.lost_annealings else tuned.LOWEST_WEIGHT
        return Cooling(hot, self.gentle.cold, weight, tuned.RELAXED_SHARE / 2**self.lost_annealings)

    @property
    def fleet_comes_first(self) -> bool:
        """Whether another driver costs more than an average driver's travel."""
        one_more = cost_of_driver(self.problem.fleet_cost, self.best.vehicles + 1)
        return one_more > self._travel_per_driver()

    def begin_epoch(self, length: float) -> None:
        """Begin an epoch of this length, or of all that is left if two such would use that up."""
        last = 2 * length >= self.effort_to_limit()
        self._epoch_end = inf if last else self.incumbent.effort + length
        self.stage_effort = max(self.effort_left / tuned.STAGES, self.shortest_stage)

    def stages(self, effort: float) -> Iterator[Stage]:
        """Divide an annealing into stages. It lasts for that effort, or until the epoch ends.

        Under a time limit that end is only an estimate, so it is made anew for each stage.
        """
        began = self.incumbent.effort
        last = 0.0
        while last < 1:
            spent = self.incumbent.effort - began
            length = max(min(effort, spent + self.effort_left), spent + 1)
            end = min(spent + self.stage_effort, length)
            last = end / length
            yield Stage(end - spent, spent / length, last)

    def offer(self, solution: Solution) -> None:
        """Keep a feasible plan that was put together outside the stages, if it is the best."""
        write_routes(self.problem, self._scratch, solution)
        fleet, routes_cost, travel = refresh_plan(self.problem, self._scratch)
        self.incumbent.offer(solution, objective_of(self.problem, fleet, routes_cost), travel)

    def reduce_fleet(
        self, starts: Sequence[Solution], effort: float, fewest: int, urgency: float = 1
    ) -> None:
        """Run a stage of fleet reduction, which stops emptying drivers at `fewest`.

        There is one start for each thread, or one for all.
        """
        aim = max(fewest, self.best.vehicles - 1)
        for workspace, start in zip(self.workspaces, cycle(starts)):
            workspace.begin_reduction(start, fewest, aim, urgency)
        self.run(Stage(effort))

    def anneal(
        self, starts: Sequence[Solution], effort: float, cooling: Cooling, spare: int = 0
    ) -> None:
        """Anneal a plan on each thread. There is one start for each, or one for all.

        So many `spare` drivers beyond those of the start cost little.
        """
        for workspace, start in zip(self.workspaces, cycle(starts)):
            fleet_cost = self.guiding_cost(self.problem, start.vehicles + spare)
            workspace.begin_annealing(start, cooling, fleet_cost)
        for stage in self.stages(effort):
            self.run(stage)
            if all(workspace.control.unplaced for workspace in self.workspaces):
                return  # the starts lack customers whom no driver can take

    def results(self) -> list[Scored]:
        """The best plan of each thread that met one in the last annealing or fleet reduction."""
        return [found for workspace in self.workspaces if (found := workspace.best())]

    def smaller_plan(self, fewer_than: int) -> Solution | None:
        """A plan with fewer drivers that the last fleet reduction ended with, or its best such."""
        for workspace in self.workspaces:
            if workspace.control.fleet < fewer_than and not workspace.control.unplaced:
                return workspace.current()
        fitting = [each for each in self.results() if each.solution.vehicles < fewer_than]
        return min(fitting, key=lambda each: each.objective).solution if fitting else None

    def fewest_absent(self, fewer_than: int) -> int:
        """The fewest customers whom the last fleet reduction left out with fewer drivers."""
        controls = [workspace.control for workspace in self.workspaces]
        absent = (control.fewest_unplaced for control in controls if control.fleet < fewer_than)
        return int(min(absent, default=self.customers))

    def run(self, stage: Stage) -> None:
        """Run a stage, whose effort the threads share. Raises `Stopped` at a limit."""
        incumbent = self.incumbent
        workspaces = self.workspaces
        incumbent.stop_at_limit()
        effort = min(max(stage.effort, 1.0), incumbent.budget.effort - incumbent.effort)
        # A workspace may hold only a *region*, some drivers of a large plan. Its objective is not
        # the plan's, so it gets a best that it cannot beat and a target that it cannot meet. That
        # best is finite, because the kernel runs only while the best is above the target.
        whole = workspaces[0].problem is self.problem
        for workspace in workspaces:
            workspace.prepare(stage._replace(effort=effort / self.threads))
            workspace.journal.best = incumbent.objective if whole else -np.finfo(float).max
            workspace.journal.target = incumbent.target if whole else -inf
        self.slicer.run(workspaces)
        for workspace in workspaces:
            self.metrics.update(usage_metrics(OPERATORS, workspace.journal))
            # The slicer has noted only the figures of improvements, so fetch the plan now.
            if whole and workspace.control.best < incumbent.best.objective:
                incumbent.best = workspace.best() or incumbent.best
            if not self.has_plan and (fullest := workspace.fullest()):
                self.fullest = max(self.fullest, fullest, key=_visits)
        if whole:  # otherwise the caller must first join the regions, and its next stage stops
            incumbent.stop_at_limit()

    def effort_to_limit(self) -> float:
        """The effort until the nearest limit, at the pace so far. Only seconds use the clock."""
        spent = self.incumbent
        budget = self.incumbent.budget
        now = self.incumbent.clock.seconds
        # The guesses give a pace before anything has been measured, and soon cease to matter.
        per_iteration = (spent.effort + GUESSED_ITERATION_EFFORT) / (spent.iterations + 1)
        guessed = GUESSED_SECONDS * GUESSED_EFFORT_PER_SECOND * self.threads
        per_second = (spent.effort + guessed) / (now - self._began + GUESSED_SECONDS)
        return min(
            budget.effort - spent.effort,
            (budget.iterations - spent.iterations) * per_iteration,
            (budget.deadline - now) * per_second,
        )

    def guiding_cost(self, problem: Problem, allowed: int) -> Floats:
        """The cost of each fleet size as annealing sees it.

        Drivers up to the allowed number cost little, or else any lateness would seem worth saving
        one. Further drivers are forbidden if they cost more than they could save in travel.
        """
        steps = np.diff(problem.fleet_cost, prepend=0)
        within = steps[: allowed + 1]
        beyond = steps[allowed + 1 :]
        # `within` and `beyond` are views, so both lines change `steps`, the cost of each driver.
        np.minimum(within, self.scale, out=within)
        beyond[beyond > self._travel_per_driver()] = inf
        return np.cumsum(steps)

    def _travel_per_driver(self) -> float:
        """The cost of the best plan's routes for each of its drivers; infinite without a plan."""
        if not self.has_plan:
            return inf
        objective, solution = self.incumbent.best
        return float(objective - self.problem.fleet_cost[solution.vehicles]) / solution.vehicles


def _visits(solution: Solution) -> int:
    return sum(len(route) for week in solution.routes for route in week)
