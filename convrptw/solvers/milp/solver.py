"""`solver=milp`: its parameters, and the course of one run.

1. A short heuristic search supplies a plan, whose objective limits the fleet that the model needs.
2. `formulation.py` builds the model.
3. A back end, Gurobi or HiGHS, solves it. The feasibility check tests each plan that it finds.
4. A back end's tolerances can let an infeasible plan through. If its optimum is one, the routes at
   fault are forbidden, and step 3 is repeated.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from math import inf
from os import PathLike
from pathlib import Path
from typing import ClassVar

import numpy as np

from convrptw.errors import InputError
from convrptw.model.feasibility import route_violations, violations
from convrptw.model.instance import Instance
from convrptw.model.objective import Totals
from convrptw.model.resources import daily_balances, fewest_drivers
from convrptw.model.solution import Route, Solution
from convrptw.model.tolerances import OBJECTIVE_TOLERANCE
from convrptw.solvers.milp import gurobi, highs
from convrptw.solvers.milp.formulation import build_model, refuse_if_too_large
from convrptw.solvers.milp.gurobi import GurobiUnavailableError
from convrptw.solvers.milp.programme import BackendAnswer, BackendRequest, total
from convrptw.solvers.protocol import Outcome, Task
from convrptw.solvers.proving import Proof, largest_fleet
from convrptw.solvers.refusals import refuse_unhonoured_rules
from convrptw.solvers.validation import (
    require_choice,
    require_count,
    require_each,
    require_flag,
    require_number,
)

SEARCH_ITERATIONS = 2000  # of the heuristic search
PROOF_TOLERANCE = 1e-4  # between the checked plan's objective and the back end's bound
ROUNDING = 1e-12  # the relative error that a large objective may have on top of any tolerance

_DrivenRoute = tuple[int, int, Route]  # a vehicle, a day, and its route on that day


@dataclass(frozen=True, kw_only=True)
class MilpSolver:
    """Proves the optimum. At a limit it returns the best plan it has, as feasible."""

    proves_optimality: ClassVar[bool] = True
    counts_time: ClassVar[bool] = True
    # Its choice among interchangeable drivers means nothing, so the weeks are put in roster order.
    picks_drivers_by_chance = True

    time_limit: float | None = 60.0
    iterations: int | None = None  # branch-and-bound nodes
    backend: str = "auto"  # Gurobi if its licence admits the model, else HiGHS
    tighten: bool = True  # False gives the paper's model as printed, which is slower to solve
    warm_start: bool = True  # hand the back end the heuristic's plan
    threads: int = 1
    export: str | PathLike[str] | None = None  # an .lp or .mps file to write the model to

    def __post_init__(self) -> None:
        require_number("time_limit", self.time_limit, optional=True)
        require_count("iterations", self.iterations, optional=True)
        require_choice("backend", self.backend, ("auto", "gurobi", "highs"))
        require_each(require_flag, self, "tighten", "warm_start")
        require_count("threads", self.threads, least=1)
        require_number("threads", self.threads, least=1, most=1024)
        if self.export is not None and Path(str(self.export)).suffix not in (".lp", ".mps"):
            raise InputError(f"export must be a file ending in .lp or .mps; got {self.export!r}")

    def solve(self, task: Task) -> Outcome:
        instance = task.instance
        if not instance.possible_visits.any():
            nothing = Solution((), task.consistent)
            metrics = {"bound": 0.0, "mip_gap": 0.0}
            return Outcome(solution=nothing, runtime=0.0, proven=True, metrics=metrics)
        refuse_unhonoured_rules(task, "solver=milp")
        fewest = fewest_drivers(instance, daily_balances(instance))
        refuse_if_too_large(task, fewest, self.tighten)  # before any time is spent on the search
        proof = _MilpProof(task, self)
        with proof.clock.catching_interrupts():
            return proof.run(fewest)


class _MilpProof(Proof):
    """One run of the solver. It is also the `BackendListener` of the back end.

    The base class holds the `best` plan, its `objective`, and the `history` of improvements, which
    is empty until there is a plan. Its `stopped_by` names the limit that has been met, or is None,
    and `report` shows the progress to the task's observer.
    """

    def __init__(self, task: Task, settings: MilpSolver) -> None:
        super().__init__(task, settings.time_limit, settings.iterations)
        self._settings = settings
        self._tries_gurobi = settings.backend != "highs"
        self._notes = {} if settings.backend == "auto" else {"backend": settings.backend}
        self._earlier_nodes = 0  # of the back end's finished calls

    def run(self, fewest_vehicles: int) -> Outcome:
        """Take the steps that this module lists, given a lower bound on the fleet."""
        task = self.task
        settings = self._settings
        self.offer_if_feasible(task.start)
        fallback = self.heuristic_plan(SEARCH_ITERATIONS, share_of_time=0.25)
        if settings.warm_start:
            self.offer_if_feasible(fallback)
        known_objective = self.objective
        if fallback:
            known_objective = min(known_objective, task.objective.value(self.totals(fallback)))

        # The model needs only as many vehicles as could match the known plan.
        least_objectives = _least_objective_by_fleet(task)
        to_match = known_objective * (1 + ROUNDING) + OBJECTIVE_TOLERANCE
        most_vehicles = max(n for n, least in enumerate(least_objectives) if least <= to_match)
        self._model = build_model(task, fewest_vehicles, most_vehicles, settings.tighten)
        # Tightening may have found that more vehicles are needed, and fixed those as used.
        fewest_vehicles = max(fewest_vehicles, self._model.always_used)
        self._lower_bound = least_objectives[min(fewest_vehicles, most_vehicles)]
        if settings.export is not None:
            highs.export(self._model, Path(settings.export))

        stopped_by = self.stopped_by
        while stopped_by is None:
            stopped_by = self._solve_model()
        # Without a warm start, the heuristic's plan is used only if the back end found none.
        if not self.history:
            self.offer_if_feasible(fallback)
        return self._with_bound_and_size(self.conclude(stopped_by))

    def found(self, values: Sequence[float]) -> None:
        self.offer_if_feasible(self._model.plan(values))

    def wants_stop(self, bound: float, nodes: int) -> bool:
        self._note_progress(bound, nodes)
        self.report()
        return self.stopped_by is not None

    def _note_progress(self, bound: float, nodes: int) -> None:
        """Keep the best lower bound, and the figures that the observer is shown."""
        if math.isfinite(bound):
            self._lower_bound = max(self._lower_bound, bound)
        self.bound = min(self._lower_bound, self.objective)
        self.iterations = self._earlier_nodes + max(nodes, 0)

    def _solve_model(self) -> str | None:
        """Call the back end once. Return why the run stops, or None if it must be called again."""
        answer = self._ask_backend()
        self._note_progress(answer.bound, answer.nodes)
        self._earlier_nodes = self.iterations
        if answer.licence:
            self._notes["licence"] = answer.licence
        plan = Solution(()) if answer.values is None else self._model.plan(answer.values)
        self.offer_if_feasible(plan)
        if answer.stopped_by != "finished":
            return self.stopped_by or answer.stopped_by
        faults = _infeasible_sets_of_routes(self.task.instance, plan)
        for routes in faults:
            self._forbid_together(routes)
        return self.stopped_by if faults else "finished"

    def _ask_backend(self) -> BackendAnswer:
        """Solve with Gurobi if it is wanted and available, or else with HiGHS, and note which."""
        if self._tries_gurobi:
            try:
                answer = gurobi.solve(self._model, self._request(), self)
                self._notes.setdefault("backend", "gurobi, as its licence admits the model")
                return answer
            except GurobiUnavailableError as error:
                if self._settings.backend == "gurobi":
                    advice = "Use solver.backend=highs or auto."
                    raise GurobiUnavailableError(f"{error}. {advice}") from error
                self._tries_gurobi = False
                self._notes = {"backend": f"highs, as {error}"}
        return highs.solve(self._model, self._request(), self)

    def _request(self) -> BackendRequest:
        return BackendRequest(
            start=self._model.start_values(self.best.solution) if self.history else {},
            seconds=max(self.budget.deadline - self.clock.seconds, 0),
            nodes=self.budget.iterations - self._earlier_nodes,
            threads=self._settings.threads,
            seed=self.task.seed % 2_000_000_000,  # the largest that both back ends accept
        )

    def _forbid_together(self, routes: list[_DrivenRoute]) -> None:
        """Forbid plans with all of these routes, even if others of the same kinds drive them."""
        arcs_driven = []
        for k, d, route in routes:
            vehicles = self._model.days[d].vehicles
            alike = [vehicles[other] for other in vehicles[k].kind.vehicles]
            for arc in pairwise((0, *route, 0)):
                arcs_driven.append(total(vehicle.x.get(arc, 0) for vehicle in alike))
        self._model.require("invalid", total(arcs_driven) <= len(arcs_driven) - 1)

    def _with_bound_and_size(self, outcome: Outcome) -> Outcome:
        """Add the run's metrics and notes. The proof counts only if the bound meets the plan."""
        model = self._model
        objective = self.objective
        notes = self._notes
        # The costs on time multiply the back end's rounding errors in the times.
        tolerance = PROOF_TOLERANCE * (1 + self.task.time_cost + self.task.balance_cost)
        # A bound above a feasible plan is as much the work of rounding as one below it.
        bound_meets_plan = abs(objective - self._lower_bound) <= tolerance + ROUNDING * objective
        proven = outcome.proven and bound_meets_plan
        bound = objective if proven else min(self._lower_bound, objective)
        gap = objective - bound
        notes["model"] = f"{'tightened' if model.tighten else 'as printed'}, {model.size_label}"
        if not proven:
            notes["bound"] = f"{bound:,.2f}, which is {gap:,.2f} below the objective"
        metrics = {
            "bound": bound,
            "mip_gap": gap / objective if objective else 0.0,
            "variables": model.numVariables,
            "constraints": model.numConstrs,
            "nonzeros": model.getNumNz(),
        }
        return replace(outcome, proven=proven, metrics=metrics, notes=notes)


def _least_objective_by_fleet(task: Task) -> list[float]:
    """For each number of vehicles from 0, give an objective that no plan with so many can beat.

    Each visit that every plan makes takes at least the shortest arc that leads to it. The
    longest week is counted as 0, so that the figures rise with the fleet.
    """
    travel = task.instance.travel
    needed = task.instance.needs_visit
    shortest_arcs = np.where(np.eye(len(travel), dtype=bool), inf, travel).min(axis=0)
    least_travel = float(shortest_arcs @ needed.sum(axis=1))
    least_time = least_travel + float(task.instance.service[needed].sum())
    fleets = range(largest_fleet(task) + 1)
    return [task.objective.value(Totals(vehicles, least_travel, least_time)) for vehicles in fleets]


def _infeasible_sets_of_routes(instance: Instance, plan: Solution) -> list[list[_DrivenRoute]]:
    """List the sets of this plan's routes that no feasible plan can have.

    Each route that is infeasible by itself is such a set. If only the arrival spread is over its
    limit, the fault lies with all routes together.
    """
    possible = instance.possible_visits
    routes = [(k, d, route) for k, week in plan.weeks for d, route in enumerate(week) if route]
    infeasible_alone = [
        [(k, d, route)]
        for k, d, route in routes
        if any(route_violations(instance, possible, route, d, k))
    ]
    if infeasible_alone or violations(replace(instance, max_arrival_spread=inf), plan):
        return infeasible_alone
    return [routes] if violations(instance, plan) else []
