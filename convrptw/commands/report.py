"""`convrptw report`: one page on one or more sweeps, or on an experiment."""

import argparse
import re
import sys
from collections.abc import Sequence
from datetime import datetime
from pathlib import Path

from convrptw.analysis.records import RunRecord
from convrptw.analysis.speed import MEASURES, PENALTY
from convrptw.config.plain_values import digest
from convrptw.errors import InputError
from convrptw.report.experiments.comparison import comparison_report
from convrptw.report.experiments.page import PAGE, Report, report_files
from convrptw.runs.outputs import write_all
from convrptw.solvers.validation import require_number
from convrptw.tracking.experiment_runs import Experiment, read_experiments, select_runs, sweep_names
from convrptw.tracking.queries import open_existing_store, with_histories

REPORTS = Path("outputs", "reports")


def main(argv: list[str]) -> int:
    options = _parser().parse_args(argv)
    require_number("--within", options.within)
    require_number("--penalty", options.penalty, least=1)
    store = open_existing_store()
    experiments = read_experiments(store)
    experiment, sweeps = _subject(experiments, options.experiment, options.sweep)
    runs = with_histories(store, select_runs(experiments, experiment, sweeps))
    if options.measure == "effort" and not all(
        run.metrics.get("effort") for run in runs if run.finished
    ):
        raise InputError("--measure effort: some of these runs count no effort; use seconds")
    name = ", ".join(sweeps) or str(experiment)
    kind = "Sweeps" if len(sweeps) > 1 else "Sweep" if sweeps else "Experiment"
    report = comparison_report(
        *(f"{kind} {name}", origin(runs), runs, options.by, options.baseline, options.within),
        measure=options.measure,
        penalty=options.penalty,
        columns=options.columns,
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
    sweeps = "report on this sweep, or on several together"
    add("--sweep", metavar="NAME", nargs="+", action="extend", default=[], help=sweeps)
    add("--experiment", metavar="NAME", help="report on all runs of this MLflow experiment")
    by = "parameters or tags; default: those that vary"
    add("--by", metavar="KEY,...", type=_keys, default=[], help=by)
    baseline = "the group to compare with; default: the one typed first"
    add("--baseline", metavar="KEY=VALUE", help=baseline)
    within = "time-to-target allows this much more travel than the reference; default: 0"
    add("--within", metavar="PERCENT", type=float, default=0, help=within)
    measure = "of speed; default: effort if one solver counted it without a time limit"
    add("--measure", choices=list(MEASURES), help=measure)
    penalty = f"a miss of the reference costs this many times the limit; default: {PENALTY:g}"
    add("--penalty", metavar="FACTOR", type=float, default=PENALTY, help=penalty)
    columns = "of the summary, also in LaTeX: group, the keys that vary, and any metrics"
    add("--columns", metavar="KEY,...", type=_keys, default=[], help=columns)
    add("--out", metavar="DIR", type=Path, help=f"default: {REPORTS / 'NAME'}")
    return parser


def _keys(text: str) -> list[str]:
    return [key.strip() for key in text.split(",") if key.strip()]


def _subject(
    experiments: Sequence[Experiment], experiment: str | None, sweeps: Sequence[str]
) -> tuple[str | None, list[str]]:
    """The experiment and the sweeps to report on: by default the latest sweep, or experiment."""
    experiments = [one for one in experiments if one.runs or one.plans]
    if not experiments:
        raise InputError("the store has no runs to report on; tuning runs do not count")
    known = sweep_names(experiments)
    if sweeps or experiment is not None:
        # Names may also be joined by commas, unless a sweep has such a name.
        names = [name for text in sweeps for name in ([text] if text in known else text.split(","))]
        return experiment, list(dict.fromkeys(names))
    if any(one.plans for one in experiments):
        return None, known[:1]
    return max(experiments, key=lambda one: one.last_start).name, []


def _folder_name(name: str) -> str:
    """The digest keeps apart names that differ only in what a path cannot hold."""
    safe = re.sub(r"[^\w-]+", "_", name, flags=re.ASCII)[:60]
    return safe if safe == name else f"{safe}-{digest(name)[:8]}"
