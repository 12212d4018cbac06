"""The outline of one run, from its config to its files, its record in the store and its summary.

The default command, each job of a sweep and `convrptw repeat` all go through `run_job`.
"""

from contextlib import nullcontext
from dataclasses import asdict, replace
from pathlib import Path

from convrptw.config.overrides import Overrides
from convrptw.config.run_config import Config
from convrptw.config.targets import build_instance, build_solver
from convrptw.model.instance import Instance
from convrptw.planning.planner import run_or_attempt
from convrptw.planning.starts import chosen_days
from convrptw.report.terminal.change_list import change_summary, list_changes
from convrptw.report.terminal.run_output import live_progress, show_line, show_summary
from convrptw.report.terminal.text_blocks import LabelledTexts
from convrptw.runs import logged_values
from convrptw.runs.output_folder import Files
from convrptw.runs.outputs import RunFiles
from convrptw.runs.own_kpi import find_kpi, own_kpis
from convrptw.runs.references import (
    compare,
    fewest_vehicles,
    find_reference,
    with_reference_as_target,
)
from convrptw.runs.start import StartPlan, read_start_plan
from convrptw.solvers.protocol import NoPlanError, Solver, Task
from convrptw.solving import Result, UnservableError
from convrptw.tracking.liveness import close_dead_runs
from convrptw.tracking.location import StoreLocation
from convrptw.tracking.store import StoreError
from convrptw.tracking.tracker import Tracker

# The files that a single run's summary names: each one's label, and a pattern for its name.
_FILES_IN_SUMMARY = {
    "Plan": "solution.json",
    "Route sheets": "*.xlsx",
    "Pictures": "*.svg",
    "Page": "*.html",
    "All changes": "changes*",
}


def run_job(
    config: Config,
    folder: Path,
    store: StoreLocation,
    *,
    sweep_label: str = "",
    settings: Overrides = (),
    known_before: float | None = None,
    **tags: str,
) -> Result:
    """Solve the config's instance, and then save, log and show the result.

    After Ctrl-C in the search, it does all that for the best plan so far, and then passes the
    interrupt on. Trouble with the store is likewise raised only once the plan is saved.

    Args:
        config: What to run.
        folder: Receives the run's files.
        store: Receives the run's record.
        sweep_label: Set for a job of a sweep, which prints one line with it and no summary.
        settings: Such as `ts.alpha=3`. They end the name of a sweep's run.
        known_before: In milliseconds since the epoch. No later run may serve as the reference.
        tags: To log beside the usual ones.
    """
    instance = None
    in_sweep = bool(sweep_label)

    def start_tracking() -> Tracker:
        opening = logged_values.opening(config, instance, tags, settings)
        return Tracker(store, config.experiment, opening)

    # Build everything first, so that a mistake in the config shows before the search.
    try:
        instance = build_instance(config.values.get("instance"))
        solver = build_solver(config.values.get("solver"))
        kpi_function = find_kpi(config)
        # The start is an earlier plan for the search to begin from, if the config names one.
        start = read_start_plan(config, instance)
        task = _task(config, instance, start)
        reference = find_reference(config, task, solver, store, known_before)
        # With `reference.stop`, this makes the search end once it reaches the reference.
        task = with_reference_as_target(config, task, reference)
    except (Exception, SystemExit):
        # A job of a sweep is logged as failed. A single mistyped command leaves no run.
        with start_tracking() if in_sweep else nullcontext():
            raise

    with start_tracking() as tracker:
        # Runs whose process has died are marked as killed. `run_id` is empty if the store failed.
        if tracker.run_id and not in_sweep:  # a sweep does this once for all its jobs
            close_dead_runs(tracker.store)

        # Search, and save the plan at once.
        files = RunFiles(folder, config, in_sweep)
        result = _search(solver, task, files, tracker)
        files.save_result(result)
        # Ctrl-C marks the run as killed. Resilience is how well others can cover for a driver.
        if result.outcome.stopped_by == "interrupt":
            tracker.state = "killed"
        elif config.values.get("resilience"):
            from convrptw.planning.resilience import resilience_kpis  # it loads the LNS

            result.kpis.update(resilience_kpis(instance, result.solution))

        # Measure the plan: by the user's own KPI, against the start, and against the reference.
        own = own_kpis(kpi_function, result) if kpi_function else {}
        result = replace(result, kpis=own | result.kpis)
        changes = None
        if start:
            # `departed` has the start's customers that the instance lacks, and `saved_services` the
            # drivers and times that the start had when it was saved.
            changes = list_changes(
                instance, start.as_read, result.solution, start.departed, start.saved_services
            )
        files.save_changes(instance, changes)
        comparison = compare(config, task, reference, result)
        fleet_bound = fewest_vehicles(task, result, comparison)
        tracker.log(logged_values.closing(result, files.written, comparison, fleet_bound))

    if in_sweep:
        show_line(result, sweep_label, comparison)
    else:
        rows = {name: f"{value:,.6g}" for name, value in own.items()}
        if changes is not None:
            rows |= change_summary(instance, changes)
        rows |= _main_files(files.written)
        if not tracker.failure:
            place = _short_path(store.file) if store.file else store
            rows["Tracked"] = f"{place}, experiment {config.experiment}; browse with: convrptw ui"
        show_summary(result, config.solver_name, rows, comparison, fleet_bound)
    # The tracker has kept the store's first error instead of raising it.
    if tracker.failure:
        raise StoreError(f"{tracker.failure}\nThe plan is saved in {folder}")
    if tracker.state == "killed":
        raise KeyboardInterrupt
    return result


def _task(config: Config, instance: Instance, start: StartPlan | None) -> Task:
    """Collect what the solver is given."""
    # In a replan, these are the prices of another driver and of another time than in the start.
    # Frozen days stay as they are in the start.
    keys = ("change_cost", "retime_cost")
    replan_costs = {key: cost for key in keys if (cost := config.values.get(key)) is not None}
    return Task(
        instance,
        consistent=config.consistent,
        seed=config.seed,
        target=config.target,
        start=start.solution if start else None,
        frozen_days=chosen_days(instance, config.values.get("frozen_days")),
        **asdict(config.objective),
        **replan_costs,
    )


def _search(solver: Solver, task: Task, files: RunFiles, tracker: Tracker) -> Result:
    """Run the solver. If no plan fits, save and log the best attempt before raising the error."""
    try:
        with nullcontext() if files.in_sweep else live_progress() as observer:
            return run_or_attempt(solver, replace(task, observer=observer))
    # The first error means that no valid plan exists, and the second that the solver found none.
    # Either may carry an attempt, which is a plan that leaves out some orders.
    except (UnservableError, NoPlanError) as error:
        files.set_earlier_plan_aside()
        if attempt := error.attempt:
            files.save_attempt(attempt)
            tracker.log(logged_values.infeasible(attempt, files.written))
            # `save_attempt` writes these two files first.
            attempt_file, left_out_file, *_ = files.written
            error.args = (
                f"{error}\nIt is saved as {_short_path(attempt_file)}, "
                f"and those orders as {left_out_file.name}.",
            )
        raise


def _main_files(written: Files) -> LabelledTexts:
    """Return the summary's rows that name the main files, by label."""
    return {
        label: _short_path(file.with_stem("*") if label == "Pictures" else file)
        for label, pattern in _FILES_IN_SUMMARY.items()
        for file in written
        if file.match(pattern)
    }


def _short_path(path: Path) -> str:
    """Give the path from the current folder, if it lies within that."""
    return str(path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path)
