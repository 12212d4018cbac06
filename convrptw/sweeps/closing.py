"""This module ends a sweep: it settles the gaps in the store, and shows and logs the results.

While it runs, a job can measure its gap only against plans from before the sweep. To *settle* the
gaps is to measure all runs on one problem against the best reference that is known at the end. A
*setting* is all that varies between the jobs, except for the instance and the seeds.
"""

import logging
from contextlib import suppress
from dataclasses import replace

from convrptw.analysis.assessment import assess
from convrptw.analysis.grouping import by_setting
from convrptw.analysis.records import Runs
from convrptw.analysis.settling import has_comparable_plan, problem_of, settled
from convrptw.report.safe_text import printable
from convrptw.report.terminal.sweep_summary import show_sweep
from convrptw.sweeps.launching import STATE_WORDS, JobOutcomes
from convrptw.sweeps.planning import StoredSweep
from convrptw.tracking.experiment_runs import Experiment
from convrptw.tracking.queries import best_run, with_histories
from convrptw.tracking.setting_runs import save_settings
from convrptw.tracking.store import Batch, Store, StoreError
from convrptw.tracking.ui_server import link
from convrptw.tracking.views import sweep_page

log = logging.getLogger(__name__)


def settle_in_store(store: Store, runs: Runs) -> Runs:
    """Settle the gaps of these runs, write what has changed to the store, and return the runs."""
    unproven_problems = {
        problem_of(run)
        for run in runs
        # A plan that covers for an absent driver follows other rules, so it is not comparable.
        if has_comparable_plan(run) and run.tags.get("reference") != "optimal"
    }
    best_runs = [run for problem in unproven_problems if (run := best_run(store, problem))]
    settled_runs = settled(runs, best_runs)
    for old, new in zip(runs, settled_runs):
        if outdated := old.metrics.keys() - new.metrics:
            store.withdraw_metrics(old.id, outdated)
        metrics = dict(new.metrics.items() - old.metrics.items())
        tags = dict(new.tags.items() - old.tags.items())
        if metrics or tags:
            store.log(old.id, Batch(metrics=metrics, tags=tags))
    return settled_runs


def publish_results(sweep: StoredSweep, runs: Runs, outcomes: JobOutcomes) -> None:
    """Print the table of settings and the links, and log a summary of each setting.

    The `runs` are those of all commands of the sweep, and the `outcomes` are this command's.
    """
    store = sweep.store
    experiments = sweep.experiments
    plan = sweep.plan
    # `experiments` maps the id of each MLflow experiment that the sweep logs to, to its name.
    runs_of = {key: [run for run in runs if run.experiment_id == key] for key in experiments}
    # The sweep's plan lists its jobs. This gives one record for each, even if it never ran.
    jobs = [
        job
        for key, name in experiments.items()
        for job in Experiment(name=name, runs=runs_of[key], plans=[plan]).jobs(plan.name)
    ]
    groups = by_setting(jobs)
    is_a_comparison = len(groups) > 1
    if is_a_comparison:
        # A run's history is its convergence curve. Only a comparison of settings needs it.
        groups = [replace(group, runs=with_histories(store, group.runs)) for group in groups]
    assessment = assess(groups)
    show_sweep(assessment)

    counts = outcomes.states
    totals = (f"{counts[state]:,} {word}" for state, word in STATE_WORDS.items() if counts[state])
    print(printable(f"Sweep {plan.name}: {', '.join(totals)}"))
    if outcomes.failures:
        print("To run the rest, repeat the command with sweep.resume=true")
    if is_a_comparison:
        try:
            page = save_settings(store, next(iter(experiments.values())), plan.name, assessment)
            print(f"Settings: {link(store.location, page)}")
        except StoreError as error:  # A shared server may not let us create their experiment.
            log.warning("The settings' summaries are not logged: %s", error)
    with suppress(StoreError):
        for key in experiments:
            print(f"Runs: {link(store.location, sweep_page(store, key, plan.name, runs_of[key]))}")
