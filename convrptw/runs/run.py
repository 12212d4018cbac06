"""One run, from its config to the store."""

from collections.abc import Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, field, replace
from pathlib import Path

from convrptw.config.run_config import Config
from convrptw.config.targets import build_instance, build_solver
from convrptw.errors import ConVRPTWError
from convrptw.model.gap import Comparison
from convrptw.model.instance import Instance
from convrptw.planning.freezing import chosen_days
from convrptw.report.terminal.change_list import change_summary, list_changes
from convrptw.report.terminal.run_output import live_progress, show_line, show_summary
from convrptw.runs import logged_values
from convrptw.runs.infeasible import retire_earlier_plan, save_attempt
from convrptw.runs.outputs import CHANGES, save_changes, save_outputs
from convrptw.runs.own_kpi import find_kpi, own_kpis
from convrptw.runs.references import aimed_at, compare, fewest_vehicles, find_reference
from convrptw.runs.start import start_file
from convrptw.solvers.protocol import NoPlanError, Task
from convrptw.solving import Result, UnservableError, run_or_attempt
from convrptw.tracking.location import StoreLocation
from convrptw.tracking.store import StoreError
from convrptw.tracking.tracker import Tracker


@dataclass(frozen=True, kw_only=True)
class Job:
    config: Config
    folder: Path  # receives the run's files
    store: StoreLocation
    sweep_label: str | None = None  # a job of a sweep prints one line, under this label
    tags: Mapping[str, str] = field(default_factory=dict)
    settings: Sequence[str] = ()  # that tell it from the other jobs of its sweep, for its name
    known_before: float | None = None  # if set, no run that started later is its reference


def run_job(job: Job) -> Result:
    """After Ctrl-C in the search, it saves and logs the plan before it passes the interrupt on."""
    config = job.config
    instance = None
    try:
        instance = build_instance(config.values.get("instance"))
        solver = build_solver(config.values.get("solver"))
        kpi = find_kpi(config)
        start, change_cost = start_file(config, instance), config.values.get("change_cost")
        task = Task(
            instance,
            consistent=config.consistent,
            vehicle_cost=config.vehicle_cost,
            seed=config.seed,
            target=config.target,
            start=start.solution if start else None,
            change_cost=0.0 if change_cost is None else change_cost,
            frozen_days=chosen_days(instance, config.values.get("frozen_days")),
        )
        reference = find_reference(config, task, solver, job.store, job.known_before)
        task = aimed_at(reference, config, task)
    except (Exception, SystemExit):
        # In a sweep every job leaves a run; a single mistyped command leaves none.
        with _tracker(job, instance) if job.sweep_label else nullcontext():
            raise
    with _tracker(job, instance) as tracker:
        if not job.sweep_label:  # a sweep does this once
            tracker.close_dead_runs()
        try:
            with nullcontext() if job.sweep_label else live_progress() as observer:
                result = run_or_attempt(solver, replace(task, observer=observer))
        except (UnservableError, NoPlanError) as error:
            _save_failure(job, tracker, error)
            raise
        files = save_outputs(job.folder, config, result, in_sweep=bool(job.sweep_label))
        if config.values.get("resilience") and result.outcome.stopped_by != "interrupt":
            result = _with_resilience(result)
        own = own_kpis(kpi, result) if kpi else {}
        result = replace(result, kpis=own | result.kpis)
        changes = None
        if start:
            changes = list_changes(
                instance, start.as_read, result.solution, start.departed, start.saved_services
            )
        files += save_changes(job.folder, config, instance, changes)
        comparison = compare(reference, config, task, result)
        fewest = fewest_vehicles(task, result, comparison)
        tracker.log(logged_values.closing(result, files, comparison, fewest))
        if result.outcome.stopped_by == "interrupt":
            tracker.state = "killed"
    lines = {name: f"{value:,.6g}" for name, value in own.items()}
    lines |= {} if changes is None else change_summary(instance, changes)
    _show(job, result, comparison, fewest, tracker, files, lines)
    if tracker.failure:
        raise StoreError(f"{tracker.failure}\nThe plan is saved in {job.folder}")
    if tracker.state == "killed":
        raise KeyboardInterrupt
    return result


def _with_resilience(result: Result) -> Result:
    from convrptw.planning.resilience import resilience_kpis  # it loads the LNS

    return replace(result, kpis=result.kpis | resilience_kpis(result.instance, result.solution))


def _save_failure(job: Job, tracker: Tracker, error: ConVRPTWError) -> None:
    retire_earlier_plan(job.folder, job.config)
    if error.attempt:
        files = save_attempt(job.folder, job.config, error.attempt, bool(job.sweep_label))
        tracker.log(logged_values.infeasible(error.attempt, files))
        saved = f"It is saved as {_near(files[0])}, and those orders as {files[1].name}."
        error.args = (f"{error}\n{saved}",)


def _tracker(job: Job, instance: Instance | None) -> Tracker:
    opening = logged_values.opening(job.config, instance, job.tags, job.settings)
    return Tracker(job.store, job.config.experiment, opening)


def _show(
    job: Job,
    result: Result,
    comparison: Comparison | None,
    fewest: int,
    tracker: Tracker,
    files: Sequence[Path],
    lines: Mapping[str, str],
) -> None:
    if job.sweep_label:
        show_line(result, job.sweep_label, comparison)
        return
    places = {**lines, "Plan": _near(job.folder / "solution.json")}
    for file in files:
        if file.suffix == ".xlsx":
            places["Route sheets"] = _near(file)
        elif file.suffix == ".html":
            places["Page"] = _near(file)
        elif file.stem.startswith(Path(CHANGES).stem):
            places["All changes"] = _near(file)
        elif file.suffix == ".svg":
            places["Pictures"] = _near(file.with_stem("*"))
    if not tracker.failure:
        store = _near(job.store.file) if job.store.file else str(job.store)
        places["Tracked"] = f"{store}, experiment {job.config.experiment}; browse with: convrptw ui"
    show_summary(result, job.config.solver_name, places, comparison, fewest)


def _near(path: Path) -> str:
    return str(path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path)
