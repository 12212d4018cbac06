"""References that are computed on demand and cached: proven optima, and the LNS's plans."""

import json
import logging
import math
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from pathlib import Path

from filelock import FileLock
from platformdirs import user_cache_path

import convrptw
from convrptw.errors import ConVRPTWError
from convrptw.formats.reference_library import library_reference
from convrptw.model.gap import ProblemKey, Reference
from convrptw.model.instance import Instance
from convrptw.solvers.protocol import Solver, Task
from convrptw.solving import Result, run_solver

log = logging.getLogger(__name__)

FORMAT = 1  # raise it when the files, or the rules of a valid plan, change
MOST_CUSTOMERS = 22  # that order: on any day, or for the baseline on one day
PROOF_SECONDS = 20.0
COMPILE_SECONDS = 60.0  # what a run that is proving the same problem may need besides
LNS_SEED = 2**31 - 1  # one that no run is likely to have, as it would just repeat the reference


def proven_optimum(
    instance: Instance, consistent: bool, vehicle_cost: float, time_limit: float = PROOF_SECONDS
) -> Reference | None:
    """The optimum, or None if it is not known and cannot be proven within the time limit.

    An attempt that runs out of time is not repeated, except with a longer limit.
    """
    task = Task(instance, consistent, vehicle_cost)
    if (recorded := in_library(task)) and recorded.kind == "optimal":
        return recorded
    file = _file(task)
    optimum, seconds_tried = _read(file, task)
    if optimum or seconds_tried >= time_limit or not _is_small(task):
        return optimum
    with _turn(file, patience=time_limit + COMPILE_SECONDS):
        optimum, seconds_tried = _read(file, task)
        if optimum or seconds_tried >= time_limit:
            return optimum
        return _prove(task, time_limit)


def lns_reference(task: Task, effort: float | None) -> Reference | None:
    """What the LNS finds with this effort, which is the same on every machine and in every run."""
    if effort is None:
        return None
    task = Task(task.instance, task.consistent, task.vehicle_cost, LNS_SEED)
    file = _file(task, f"lns-references-{FORMAT}/{convrptw.__version__}-{round(effort)}")
    with _turn(file, patience=math.inf):
        reference = _read(file, task)[0] or _search(task, round(effort), file)
    return replace(reference, kind="best_known", found_by="lns") if reference else None


def in_library(task: Task) -> Reference | None:
    key = ProblemKey(task.instance.fingerprint, task.consistent, task.vehicle_cost)
    return library_reference(key)


def is_trusted_prover(target: str) -> bool:
    """What outlives a run takes proofs only from the solver that is ours throughout."""
    return target.startswith("convrptw.solvers.exact.")


def remember_optimum(task: Task, result: Result) -> None:
    _remember(_file(task), result)


def as_optimum(result: Result) -> Reference:
    return Reference(
        objective=result.objective,
        vehicles=result.vehicles,
        travel_time=result.travel_time,
        kind="optimal",
    )


def _is_small(task: Task) -> bool:
    ordering = task.instance.needs_visit
    customers = ordering.any(axis=1).sum() if task.consistent else ordering.sum(axis=0).max()
    return bool(customers <= MOST_CUSTOMERS)


def _prove(task: Task, time_limit: float) -> Reference | None:
    from convrptw.solvers.exact import ExactSolver  # a cached optimum needs no kernels

    result, stopped_by = _try_solving(ExactSolver(time_limit=time_limit), task)
    if result and result.status == "optimal":
        remember_optimum(task, result)
        return as_optimum(result)
    if stopped_by in ("time", "memory"):
        _write(_file(task), {"seconds_tried": time_limit})
        log.info("%s: the proof of the optimum met its %s limit.", task.instance.name, stopped_by)
    return None


def _search(task: Task, effort: int, file: Path) -> Reference | None:
    from convrptw.solvers.lns import LargeNeighbourhoodSearch  # a cached plan needs no kernels

    log.info("%s: the LNS searches for a reference.", task.instance.name)
    result, _ = _try_solving(LargeNeighbourhoodSearch(effort=effort), task)
    if result is None:
        return None
    _remember(file, result)
    return as_optimum(result)


def _try_solving(solver: Solver, task: Task) -> tuple[Result | None, str | None]:
    """The result, if there is a plan, and why the solver stopped. Ctrl-C is passed on."""
    try:
        result = run_solver(solver, task)
        stopped_by: str | None = result.outcome.stopped_by
    except ConVRPTWError as error:  # why there is no plan is for the run's own solver to report
        result, stopped_by = None, getattr(error, "stopped_by", None)
    if stopped_by == "interrupt" and not (result and result.status == "optimal"):
        raise KeyboardInterrupt
    return result, stopped_by


def _remember(file: Path, result: Result) -> None:
    _write(file, {"vehicles": result.vehicles, "travel_time": result.travel_time})


def _file(task: Task, folder: str = f"optima-{FORMAT}") -> Path:
    model = "convrptw" if task.consistent else "vrptw"
    name = f"{task.instance.fingerprint}-{model}-{float(task.vehicle_cost)!r}.json"
    return user_cache_path("convrptw") / folder / name


def _read(file: Path, task: Task) -> tuple[Reference | None, float]:
    """The cached optimum, and the time limit of a failed attempt. Damage reads as no entry."""
    with suppress(OSError, ValueError):
        match json.loads(file.read_bytes()):
            case {"vehicles": int(vehicles), "travel_time": float(travel)}:
                if vehicles >= 0 and 0 <= travel < math.inf:
                    objective = task.vehicle_cost * vehicles + travel
                    return Reference(
                        objective=objective, vehicles=vehicles, travel_time=travel, kind="optimal"
                    ), 0.0
            case {"seconds_tried": float(seconds) | int(seconds)}:
                return None, seconds
    return None, 0.0


def _write(file: Path, entry: dict[str, float]) -> None:
    """A file that is read half-written is not valid JSON, so it counts as no entry."""
    with suppress(OSError):
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(json.dumps(entry), encoding="utf-8")


@contextmanager
def _turn(file: Path, patience: float) -> Iterator[None]:
    """Let parallel runs wait for one proof or search. Without the lock they only repeat work."""
    with ExitStack() as stack:
        with suppress(OSError, NotImplementedError):  # a timeout is an OSError too
            stack.enter_context(FileLock(file.with_suffix(".lock"), timeout=patience))
        yield
