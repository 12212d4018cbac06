"""The end of a sweep: its gaps are settled in the store, and its settings are compared."""

import logging
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from convrptw.analysis.assessment import assess
from convrptw.analysis.grouping import by_setting
from convrptw.analysis.metric_keys import REFERENCE_METRICS
from convrptw.analysis.records import RunRecord
from convrptw.analysis.settling import has_comparable_plan, problem_of, settled
from convrptw.report.safe_text import printable
from convrptw.report.terminal.sweep_summary import show_sweep
from convrptw.tracking.experiment_runs import Experiment
from convrptw.tracking.queries import best_run, with_histories
from convrptw.tracking.setting_runs import save_settings
from convrptw.tracking.store import Batch, Store, StoreError
from convrptw.tracking.sweep_plans import SweepPlan
from convrptw.tracking.ui_server import link
from convrptw.tracking.views import sweep_page

log = logging.getLogger(__name__)

_STATES = {
    "finished": "finished",
    "failed": "failed",
    "killed": "cut short",
    "running": "still running",
    "missing": "not run",
}


def settle_in_store(store: Store, runs: Sequence[RunRecord]) -> list[RunRecord]:
    """A job knew only the runs before its sweep. Now all on one problem get one reference."""
    unproven = (
        run for run in runs if has_comparable_plan(run) and run.tags.get("reference") != "optimal"
    )
    best_in_store = (best_run(store, problem) for problem in set(map(problem_of, unproven)))
    updated = settled(runs, list(filter(None, best_in_store)))
    for old, new in zip(runs, updated):
        if withdrawn := [
            key for key in REFERENCE_METRICS if key in old.metrics.keys() - new.metrics
        ]:
            store.withdraw_metrics(old.id, withdrawn)
        metrics = {
            key: value for key, value in new.metrics.items() if old.metrics.get(key) != value
        }
        tags = {key: value for key, value in new.tags.items() if old.tags.get(key) != value}
        if metrics or tags:
            store.log(old.id, Batch(metrics=metrics, tags=tags))
    return updated


def publish_results(
    store: Store,
    experiments: dict[str, str],
    plan: SweepPlan,
    runs: Sequence[RunRecord],
    states: Sequence[str],
) -> None:
    """Print the table and the links, and log a summary of each setting.

    The table covers all commands of the sweep, and `states` are those of this command's jobs.
    `experiments` has the names of the sweep's experiments by their ids.
    """
    runs_of = {key: [run for run in runs if run.experiment_id == key] for key in experiments}
    jobs = [
        job
        for key, name in experiments.items()
        for job in Experiment(name=name, runs=runs_of[key], plans=[plan]).jobs(plan.name)
    ]
    groups = by_setting(jobs)
    if len(groups) > 1:
        groups = [replace(group, runs=with_histories(store, group.runs)) for group in groups]
    assessment = assess(groups)
    show_sweep(assessment)

    counts = Counter(states)
    totals = ", ".join(f"{counts[key]:,} {word}" for key, word in _STATES.items() if counts[key])
    print(printable(f"Sweep {plan.name}: {totals}"))
    if counts["finished"] + counts["running"] < len(states):
        print("To run the rest, repeat the command with sweep.resume=true")
    try:
        if len(groups) > 1:
            page = save_settings(store, next(iter(experiments.values())), plan.name, assessment)
            print(f"Settings: {link(store.location, page)}")
    except StoreError as error:  # a shared server may not let us create their experiment
        log.warning("The settings' summaries are not logged: %s", error)
    with suppress(StoreError):
        for key in experiments:
            print(f"Runs: {link(store.location, sweep_page(store, key, plan.name, runs_of[key]))}")


def failure_list(outcomes: Sequence[tuple[str, RunRecord]]) -> str | None:
    """Every job that was meant to finish and did not, with the cause. Each comes with its label."""
    lines = [
        printable(f"  {label}: {' '.join((run.tags.get('error') or _STATES[run.state]).split())}")
        for label, run in outcomes
        if run.state not in ("finished", "running")
    ]
    return (
        "\n".join([f"{len(lines):,} of {len(outcomes):,} jobs failed:", *lines]) if lines else None
    )
