"""Computes references on demand, and caches them: proven optima, and plans of the LNS.

`references.py` and tuning ask for them. A *problem* is an instance together with `consistent` and
the objective's weights, and each has one small JSON file in the user's cache folder. It holds
either the plan's `Totals` (what the objective counts), or `seconds_tried`: the time limit within
which a proof failed. A cache that is damaged or cannot be written only costs another search.
"""

import json
import logging
import math
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import asdict, replace

from filelock import FileLock
from platformdirs import user_cache_path

import convrptw
from convrptw.errors import ConVRPTWError, InputError
from convrptw.formats.reference_library import library_reference
from convrptw.formats.text import write_text
from convrptw.model.gap import Reference, stated_weights
from convrptw.model.instance import Instance
from convrptw.model.objective import Objective, Totals
from convrptw.solvers.protocol import Solver, Task
from convrptw.solvers.refusals import is_baseline
from convrptw.solving import run_solver
from convrptw.tracking.queries import problem_key

log = logging.getLogger(__name__)

# Raise the numbers in both folders' names when the files, or the rules of a valid plan, change.
OPTIMA_FOLDER = "optima-1"
LNS_FOLDER = "lns-references-1"
# A proof is tried only if at most this many customers have an order.
MOST_CUSTOMERS = 22
# This is the default time limit of a proof.
PROOF_SECONDS = 20.0
# Compiling is not counted in a proof's time limit. So a run that waits for another run's proof of
# the same problem waits this much longer than the limit.
COMPILE_SECONDS = 60.0
# No run is likely to have this seed. One that had it would just repeat the reference's search.
LNS_SEED = 2**31 - 1


def proven_optimum(
    instance: Instance,
    consistent: bool,
    vehicle_cost: float,
    time_limit: float = PROOF_SECONDS,
    *,
    time_cost: float = 0.0,
    balance_cost: float = 0.0,
) -> Reference | None:
    """Return the optimum, or None if it is not known and cannot be proven within the time limit.

    An attempt that runs out of time is not repeated, except with a longer limit.
    """
    task = Task(instance, consistent, vehicle_cost, time_cost=time_cost, balance_cost=balance_cost)
    return optimum_of(task, time_limit)


def optimum_of(task: Task, time_limit: float) -> Reference | None:
    """Do as `proven_optimum`, for the problem that a task poses."""
    # The library of references holds the best known plan of each recorded problem.
    recorded = library_reference(problem_key(task))
    if recorded and recorded.kind == "optimal":
        return recorded
    cached = _CachedReference(task, OPTIMA_FOLDER)
    if cached.reference or cached.seconds_tried >= time_limit or not _is_small(task):
        return cached.reference
    with cached.locked(patience=time_limit + COMPILE_SECONDS):
        # The file has been read again, as a parallel run may have tried the proof meanwhile.
        if not cached.reference and cached.seconds_tried < time_limit:
            # The import is put off until here, as a cached optimum needs no kernels.
            from convrptw.solvers.exact import ExactSolver

            stopped_by = cached.solve(ExactSolver(time_limit=time_limit), needs_proof=True)
            if not cached.reference and stopped_by in ("time", "memory"):
                cached.write({"seconds_tried": time_limit})
                name = task.instance.name
                log.info("%s: the proof of the optimum met its %s limit.", name, stopped_by)
    return cached.reference


def lns_reference(task: Task, effort: float | None) -> Reference | None:
    """Return what the LNS finds with this effort, if one is given.

    The seed is fixed and the limit is not a time, so a machine's speed does not affect the result.
    """
    if effort is None:
        return None
    cached = _CachedReference(task, f"{LNS_FOLDER}/{convrptw.__version__}-{round(effort)}")
    with cached.locked(patience=math.inf):
        if not cached.reference:
            from convrptw.solvers.lns import LargeNeighbourhoodSearch  # loads kernels

            log.info("%s: the LNS searches for a reference.", task.instance.name)
            cached.solve(LargeNeighbourhoodSearch(effort=round(effort)), seed=LNS_SEED)
    return cached.reference and replace(cached.reference, kind="best_known", found_by="lns")


def remember_optimum(task: Task, totals: Totals) -> None:
    """Cache an optimum that a run's own solver has proven."""
    _CachedReference(task, OPTIMA_FOLDER).write(totals._asdict())


def is_trusted_prover(target: str) -> bool:
    """Whether a proof by the solver with this `_target_` may be kept in the cache or a library.

    Only `exact` qualifies, as it is the only prover whose code is all ours.
    """
    return target.startswith("convrptw.solvers.exact.")


def totals_as_reference(totals: Totals, objective: Objective, kind: str) -> Reference:
    return Reference(
        objective=objective.value(totals),
        vehicles=totals.vehicles,
        travel_time=totals.travel_time,
        kind=kind,
    )


def _is_small(task: Task) -> bool:
    """Whether a proof is worth trying. The baseline is solved day by day, so only a day counts."""
    has_order = task.instance.possible_visits  # by node and day
    customers = has_order.sum(axis=0).max() if is_baseline(task) else has_order.any(axis=1).sum()
    return customers <= MOST_CUSTOMERS


class _CachedReference:
    """One problem's file in a folder of the cache, and what it held when it was last read."""

    # Its kind is always "optimal" here. For a plan of the LNS, `lns_reference` corrects that.
    reference: Reference | None = None
    seconds_tried: float = 0

    def __init__(self, task: Task, folder: str) -> None:
        self.task = task
        model = "convrptw" if task.consistent else "vrptw"
        weights = "-".join(repr(float(cost)) for cost in stated_weights(task.objective).values())
        name = f"{task.instance.fingerprint}-{model}-{weights}.json"
        self.file = user_cache_path("convrptw") / folder / name
        self._read()

    @contextmanager
    def locked(self, patience: float) -> Iterator[None]:
        """Wait up to `patience` seconds for a parallel run on this problem, and read its result.

        If the lock cannot be had, the block runs all the same, and at worst repeats that work.
        """
        with ExitStack() as stack:
            with suppress(OSError, NotImplementedError):  # a timeout is an OSError too
                stack.enter_context(FileLock(self.file.with_suffix(".lock"), timeout=patience))
            self._read()
            yield

    def solve(self, solver: Solver, seed: int = 0, needs_proof: bool = False) -> str | None:
        """Make the solver's plan the reference, and return why the solver stopped.

        Ctrl-C is passed on, unless the proof was already complete.
        """
        # The run's own start, target and seed have no part in the problem.
        instance = self.task.instance
        objective = self.task.objective
        task = Task(instance, self.task.consistent, seed=seed, **asdict(objective))
        try:
            result = run_solver(solver, task)
            stopped_by: str | None = result.outcome.stopped_by
        except ConVRPTWError as error:  # why there is no plan is for the run's own solver to report
            result = None
            stopped_by = getattr(error, "stopped_by", None)
        is_proven = result and result.status == "optimal"
        if stopped_by == "interrupt" and not is_proven:
            raise KeyboardInterrupt
        if result and (is_proven or not needs_proof):
            totals = task.objective.totals(instance, result.solution)
            self.reference = totals_as_reference(totals, objective, "optimal")
            self.write(totals._asdict())
        return stopped_by

    def write(self, content: object) -> None:
        # `write_text` raises this error if the file cannot be written.
        with suppress(InputError):
            write_text(self.file, json.dumps(content))

    def _read(self) -> None:
        objective = self.task.objective
        with suppress(OSError, ValueError, TypeError):
            match json.loads(self.file.read_bytes()):
                case {"vehicles": int(), "travel_time": float()} as content:
                    totals = Totals(**content)
                    is_complete = len(content) == len(totals) or not objective.counts_time
                    if is_complete and all(0 <= total < math.inf for total in totals):
                        self.reference = totals_as_reference(totals, objective, "optimal")
                case {"seconds_tried": float(seconds) | int(seconds)}:
                    self.seconds_tried = seconds
