"""The MILP solver's parameters, and the course of one solve."""

import logging
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import ClassVar

from convrptw.errors import InputError
from convrptw.model.feasibility import route_violations, violations
from convrptw.model.instance import Instance
from convrptw.model.solution import Route, Solution
from convrptw.solvers.milp import gurobi, highs
from convrptw.solvers.milp.assembly import build_model, refuse_if_too_large
from convrptw.solvers.milp.fleet import fewest_vehicles, least_travel, most_vehicles
from convrptw.solvers.milp.formulation import forbid_together
from convrptw.solvers.milp.programme import Answer, Request
from convrptw.solvers.protocol import Outcome, Task
from convrptw.solvers.proving import Proof
from convrptw.solvers.validation import require_choice, require_count, require_flag, require_number

log = logging.getLogger(__name__)

SEARCH_ITERATIONS = 2000
PROOF_TOLERANCE = 1e-4  # between the checked plan's objective and the back end's bound


@dataclass(frozen=True, kw_only=True)
class MilpSolver:
    """Proves the optimum. At a limit it returns the best plan it has, as feasible."""

    proves_optimality: ClassVar[bool] = True

    time_limit: float | None = 60.0
    iterations: int | None = None  # branch-and-bound nodes
    backend: str = "auto"  # Gurobi if its licence admits the model, else HiGHS
    tighten: bool = True  # False gives the model as printed
    warm_start: bool = True  # hand the back end a short search's plan
    threads: int = 1
    export: str | PathLike[str] | None = None  # an .lp or .mps file to write the model to

    def __post_init__(self) -> None:
        require_number("time_limit", self.time_limit, optional=True)
        require_count("iterations", self.iterations, optional=True)
        require_choice("backend", self.backend, ("auto", "gurobi", "highs"))
        require_flag("tighten", self.tighten)
        require_flag("warm_start", self.warm_start)
        require_count("threads", self.threads, least=1)
        require_number("threads", self.threads, least=1, most=1024)
        if self.export is not None and Path(str(self.export)).suffix not in (".lp", ".mps"):
            raise InputError(f"export must be a file ending in .lp or .mps; got {self.export!r}")

    def solve(self, task: Task) -> Outcome:
        if not task.instance.needs_visit.any():
            nothing, metrics = Solution((), task.consistent), {"bound": 0.0, "mip_gap": 0.0}
            return Outcome(solution=nothing, runtime=0.0, proven=True, metrics=metrics)
        refuse_if_too_large(task, fewest_vehicles(task.instance), self.tighten)
        incumbent = Proof(task, self.time_limit, self.iterations)
        with incumbent.clock.catching_interrupts():
            return _Solve(self, incumbent).run()


class _Solve:
    def __init__(self, settings: MilpSolver, incumbent: Proof) -> None:
        self.settings, self.incumbent, task = settings, incumbent, incumbent.task
        self.backend, self.reason = settings.backend, ""
        self.licence: str | None = None
        self.nodes_before = 0
        incumbent.offer_if_feasible(task.start)
        self.fallback = incumbent.searched_plan(SEARCH_ITERATIONS, share_of_time=0.25)
        if settings.warm_start:
            incumbent.offer_if_feasible(self.fallback)
        known = incumbent.objective
        if self.fallback is not None:
            known = min(known, self.fallback.objective(task.instance, task.vehicle_cost))
        self.model, self.periods = build_model(task, most_vehicles(task, known), settings.tighten)
        required = sum(self.model.programme.lower[used] for used in self.model.z.values())
        fewest = max(required, fewest_vehicles(task.instance))
        self.bound = task.vehicle_cost * fewest + least_travel(task)

    def run(self) -> Outcome:
        incumbent, programme = self.incumbent, self.model.programme
        if self.settings.export is not None:
            highs.export(programme, Path(self.settings.export))
        stopped_by = incumbent.stopped_by
        while stopped_by is None:
            stopped_by = self._branch_and_bound()
        if not incumbent.history:  # without a warm start, the plan is the back end's own
            incumbent.offer_if_feasible(self.fallback)
        outcome, objective = incumbent.conclude(stopped_by), incumbent.objective
        # A bound above a feasible plan is as much the work of rounding as one below it.
        proven = (
            outcome.proven and abs(objective - self.bound) <= PROOF_TOLERANCE + 1e-12 * objective
        )
        bound = objective if proven else min(self.bound, objective)
        mip_gap = (objective - bound) / objective if objective else 0.0
        notes = {"backend": self.backend + self.reason} if self.backend != "auto" else {}
        if self.licence:
            notes["licence"] = self.licence
        notes["model"] = f"{'tightened' if self.model.tighten else 'as printed'}, {programme.size}"
        if not proven:
            notes["bound"] = f"{bound:,.2f}, which is {objective - bound:,.2f} below the objective"
        metrics = {
            "bound": bound,
            "mip_gap": mip_gap,
            "variables": len(programme.names),
            "constraints": len(programme.senses),
            "nonzeros": len(programme.columns),
        }
        return replace(outcome, proven=proven, metrics=metrics, notes=notes)

    def found(self, values: Sequence[float]) -> None:
        self.incumbent.offer_if_feasible(self.model.plan(values))

    def wants_stop(self, bound: float, nodes: int) -> bool:
        self._note(bound, nodes)
        self.incumbent.report()
        return self.incumbent.stopped_by is not None

    def _note(self, bound: float, nodes: int) -> None:
        if math.isfinite(bound):
            self.bound = max(self.bound, bound)
        self.incumbent.bound = min(self.bound, self.incumbent.objective)
        self.incumbent.iterations = self.nodes_before + max(nodes, 0)

    def _branch_and_bound(self) -> str | None:
        """Why it stopped, or None if the model has gained a cut and must be solved again."""
        incumbent, instance = self.incumbent, self.incumbent.task.instance
        answer = self._ask_backend()
        self._note(answer.bound, answer.nodes)
        self.nodes_before, self.licence = incumbent.iterations, answer.licence
        plan = Solution(()) if answer.values is None else self.model.plan(answer.values)
        incumbent.offer_if_feasible(plan)
        if answer.stopped_by != "finished":
            return incumbent.stopped_by or answer.stopped_by
        for trips in (faults := _faults(instance, plan)):
            forbid_together(self.model, trips)
        return incumbent.stopped_by if faults else "finished"

    def _ask_backend(self) -> Answer:
        programme = self.model.programme
        if self.backend != "highs":
            try:
                answer = gurobi.solve(programme, self._request(), self)
            except gurobi.GurobiUnavailableError as error:
                if self.settings.backend == "gurobi":
                    advice = "Use solver.backend=highs or auto."
                    raise gurobi.GurobiUnavailableError(f"{error}. {advice}") from error
                self.backend, self.reason = "highs", f", as {error}"
            else:
                if self.backend == "auto":
                    self.backend, self.reason = "gurobi", ", as its licence admits the model"
                return answer
        return highs.solve(programme, self._request(), self)

    def _request(self) -> Request:
        incumbent, plan = self.incumbent, self.incumbent.best.solution
        return Request(
            start=self.model.values(plan, self.periods) if plan.routes else {},
            seconds=max(incumbent.budget.deadline - incumbent.clock.seconds, 0),
            nodes=min(incumbent.budget.iterations - self.nodes_before, 2**62),
            threads=self.settings.threads,
            seed=incumbent.task.seed % 2_000_000_000,  # the largest that both accept
        )


def _faults(instance: Instance, plan: Solution) -> list[list[tuple[int, int, Route]]]:
    """Sets of trips that no valid plan has, and that only a back end's tolerances let through."""
    needed = instance.needs_visit
    trips = [(k, d, route) for k, week in plan.weeks for d, route in enumerate(week) if route]
    alone = [[(k, d, r)] for k, d, r in trips if any(route_violations(instance, needed, r, d, k))]
    if alone or violations(replace(instance, max_arrival_spread=math.inf), plan):
        return alone
    return [trips] if violations(instance, plan) else []
