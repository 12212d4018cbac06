"""`convrptw report`: one page on a sweep or an experiment."""

import argparse
import re
import sys
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from pathlib import Path

from convrptw.analysis.records import RunRecord
from convrptw.analysis.settling import settled, time_to_target
from convrptw.config.plain_values import digest
from convrptw.errors import InputError
from convrptw.report.comparison import comparison_report
from convrptw.report.page import PAGE, Report, report_files
from convrptw.runs.outputs import write_all
from convrptw.solvers.validation import require_number
from convrptw.tracking.experiment_runs import Experiment, read_experiments
from convrptw.tracking.queries import open_existing_store, read_history
from convrptw.tracking.store import Store

REPORTS = Path("outputs", "reports")


def main(argv: list[str]) -> int:
    options = _parser().parse_args(argv)
    require_number("--within", options.within)
    store = open_existing_store()
    experiments = read_experiments(store)
    kind, name, runs = _select(experiments, options.experiment, options.sweep)
    runs = settled(runs, [run for experiment in experiments for run in experiment.runs])
    if options.within:
        runs = [_with_history(store, run, options.within) for run in runs]
    by = [key.strip() for key in options.by.split(",") if key.strip()]
    report = comparison_report(
        f"{kind} {name}", origin(runs), runs, by, options.baseline, options.within
    )
    save_report(report, options.out or REPORTS / _folder_name(name))
    return 0


def save_report(report: Report, folder: Path) -> None:
    """The page's path is all that goes to standard output."""
    write_all(folder, report_files(report))
    if report.warning:
        print(report.warning, file=sys.stderr)
    print((folder / PAGE).absolute())


def origin(runs: Sequence[RunRecord]) -> list[str]:
    tracked = [run for run in runs if run.id]
    makers = {
        f"{run.tags['version']} (commit {run.tags.get('commit', 'unknown')})"
        for run in tracked
        if "version" in run.tags
    }
    made_by = f", made by convrptw {', '.join(sorted(makers))}" if makers else ""
    now = f"{datetime.now():%Y-%m-%d at %H:%M}"
    return [f"Written on {now}. Tracked runs: {len(tracked):,}{made_by}."]


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "convrptw report", description="Write an HTML report; by default, of the latest sweep."
    )
    add = parser.add_argument
    add("--sweep", metavar="NAME", help="report on this sweep")
    add("--experiment", metavar="NAME", help="report on all runs of this MLflow experiment")
    add("--by", metavar="KEY,...", default="", help="parameters or tags; default: those that vary")
    add("--baseline", metavar="KEY=VALUE", help="the group to compare with; default: the first")
    within = "time-to-target allows this much more travel than the reference; default: 0"
    add("--within", metavar="PERCENT", type=float, default=0, help=within)
    add("--out", metavar="DIR", type=Path, help=f"default: {REPORTS / 'NAME'}")
    return parser


def _select(
    experiments: Sequence[Experiment], experiment: str | None, sweep: str | None
) -> tuple[str, str, list[RunRecord]]:
    """What the report is on, its name, and its runs."""
    experiments = [one for one in experiments if one.runs or one.plans]
    if not experiments:
        raise InputError("the store has no runs to report on; tuning runs do not count")
    experiments.sort(key=lambda one: one.last_start, reverse=True)
    if experiment is not None:
        _require_among("experiment", experiment, [one.name for one in experiments])
        experiments = [one for one in experiments if one.name == experiment]

    plans = [plan for one in experiments for plan in one.plans]
    plans.sort(key=lambda plan: plan.started, reverse=True)
    if sweep is None and (experiment is not None or not plans):
        return "Experiment", experiments[0].name, experiments[0].jobs()
    sweep = plans[0].name if sweep is None else sweep
    tagged = (run.tags["sweep"] for one in experiments for run in one.runs if "sweep" in run.tags)
    _require_among("sweep", sweep, list(dict.fromkeys([*(plan.name for plan in plans), *tagged])))
    return "Sweep", sweep, [run for one in experiments for run in one.jobs(sweep)]


def _require_among(kind: str, name: str, names: Sequence[str]) -> None:
    if name not in names:
        latest = f"; the latest are {', '.join(map(repr, names[:8]))}" if names else ""
        raise InputError(f"there is no {kind} {name!r} with runs{latest}")


def _with_history(store: Store, run: RunRecord, within: float) -> RunRecord:
    if time_to_target(run, within) is None:
        return run
    return replace(run, history=read_history(store, run.id))


def _folder_name(name: str) -> str:
    """The digest keeps apart names that differ only in what a path cannot hold."""
    safe = re.sub(r"[^\w-]+", "_", name, flags=re.ASCII)[:60]
    return safe if safe == name else f"{safe}-{digest(name)[:8]}"
