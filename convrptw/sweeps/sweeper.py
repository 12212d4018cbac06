"""This is the outline of a sweep, from its command line to its closing summary.

1. Compose every job's config, so that a mistake shows before anything runs (`config/multirun.py`).
2. Give each job its key, and save the sweep's plan in the store (`planning.py`).
3. Launch the jobs, except those that a resumed sweep has done (`launching.py`, `worker.py`).
4. Even after Ctrl-C, give the runs on each problem one reference and show the results
   (`closing.py`).
"""

import sys
from pathlib import Path

from hydra.types import HydraContext
from omegaconf import DictConfig, OmegaConf

from convrptw.config.multirun import combinations, compose_jobs
from convrptw.config.solver_groups import warn_of_ignored_keys
from convrptw.errors import ConVRPTWError
from convrptw.report.terminal.run_output import showing_remarks
from convrptw.sweeps.closing import publish_results, settle_in_store
from convrptw.sweeps.launching import Launch
from convrptw.sweeps.planning import (
    StoredSweep,
    name_and_resume,
    naming_keys,
    plan_jobs,
    require_a_solver,
    varied_keys,
)
from convrptw.sweeps.worker import Worker
from convrptw.tracking.experiment_runs import is_a_solve
from convrptw.tracking.liveness import Process, close_dead_runs
from convrptw.tracking.location import locate_store
from convrptw.tracking.queries import sweep_start
from convrptw.tracking.store import Store


class SweepError(ConVRPTWError):
    """Some jobs failed. The others have run."""


def run_sweep(
    context: HydraContext, master: DictConfig, arguments: list[str], batch_size: int | None
) -> None:
    """Run the sweep that these overrides describe. `master` is Hydra's config for all of it."""
    overrides = combinations(context.config_loader, master, arguments)
    print(f"Checking {len(overrides):,} combinations ...", file=sys.stderr, flush=True)
    configs = list(compose_jobs(context.config_loader, master, overrides))
    # This refuses the sweep only if no job's solver can be built.
    require_a_solver(configs)
    name, resume = name_and_resume(configs)
    with showing_remarks():
        warn_of_ignored_keys(overrides, configs)

    jobs = list(plan_jobs(overrides, configs))
    folder = Path(master.hydra.sweep.dir)
    folder.mkdir(parents=True, exist_ok=True)
    OmegaConf.save(master, folder / "multirun.yaml")
    store = Store(locate_store())
    close_dead_runs(store)
    experiments = [config.experiment for config in configs]
    sweep = StoredSweep(store, experiments, jobs, name, resume)

    earlier_runs = sweep.runs()
    # A job's key is a digest of all that decides its result. A resumed sweep skips each job whose
    # key is on a finished run, or on one that another command is still running.
    kept_runs = [run for run in earlier_runs if resume and run.state in ("finished", "running")]
    kept_keys = {run.tags.get("job_key") for run in kept_runs}
    pending = [number for number, job in enumerate(jobs) if job.key not in kept_keys]
    skipped = f", {len(jobs) - len(pending):,} skipped" if resume else ""
    print(f"Sweep {sweep.name!r}: {len(pending):,} to run{skipped}", file=sys.stderr, flush=True)

    worker = Worker(
        home=Path.cwd(),
        store=store.location,
        sweep=sweep.name,
        # These config keys appear in a job's label on the terminal, and the next in its run's name.
        varied_keys=varied_keys(jobs),
        naming_keys=naming_keys(sweep.plan.jobs),
        # joblib's workers run on this machine, so they can watch this process and end with it.
        parent=Process.current() if "joblib" in master.hydra.launcher._target_ else None,
        # Only runs from before the sweep's first start may serve its jobs as references.
        began=sweep_start(earlier_runs),
    )
    launch = Launch(
        context=context,
        master=master,
        worker=worker,
        jobs=jobs,
        experiments=experiments,
        sweep=sweep,
        earlier_run_ids={run.id for run in earlier_runs},
    )
    try:
        batch_size = batch_size or len(jobs)
        for first in range(0, len(pending), batch_size):
            launch.run(pending[first : first + batch_size])
    finally:
        close_dead_runs(store)
        runs = sweep.runs()
        outcomes = launch.outcomes(runs, kept_runs)
        with showing_remarks():
            # This measures all runs on one problem against the best reference that is known now.
            runs = settle_in_store(store, list(filter(is_a_solve, runs)))
            publish_results(sweep, runs, outcomes)
    if failures := outcomes.failures:
        raise SweepError("\n".join([f"{len(failures):,} of {len(jobs):,} jobs failed:", *failures]))
