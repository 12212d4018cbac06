"""`convrptw report`: writes one HTML page on one or more sweeps, or on an MLflow experiment.

This module reads the options, picks the runs from the store and saves the files.
`report/experiments/comparison.py` decides what the page says.
"""

import argparse
import re
import sys
from pathlib import Path

from convrptw.analysis.speed import MEASURES, PENALTY, counts_effort
from convrptw.commands.key_values import comma_list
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
    if options.measure == "effort" and not counts_effort(runs):
        raise InputError("--measure effort: some of these runs count no effort; use seconds")
    name = ", ".join(sweeps) or str(experiment)
    kind = "Sweeps" if len(sweeps) > 1 else "Sweep" if sweeps else "Experiment"
    report = comparison_report(
        f"{kind} {name}",
        runs,
        by=options.by,
        baseline=options.baseline,
        within=options.within,
        measure=options.measure,
        penalty=options.penalty,
        columns=options.columns,
    )
    save_report(report, options.out or REPORTS / _folder_name(name))
    return 0


def save_report(report: Report, folder: Path) -> None:
    """Write the files and print the page's path. Nothing else goes to standard output."""
    write_all(folder, report_files(report))
    if report.warning:
        print(report.warning, file=sys.stderr)
    print((folder / PAGE).absolute())


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "convrptw report",
        description="Compare tracked runs on one HTML page, and print its path. Each table is also "
        "saved as CSV, Markdown and LaTeX. By default the report is on the latest sweep, or on the "
        "latest experiment if there is no sweep.",
    )
    add = parser.add_argument
    add(
        "--sweep",
        metavar="NAME",
        nargs="+",
        action="extend",
        default=[],
        help="report on this sweep, or on several together. Sweeps that repeat a job are kept "
        "apart and compared, and others are pooled",
    )
    add(
        "--experiment",
        metavar="NAME",
        help="report on all runs of this MLflow experiment, or with --sweep on that sweep in it",
    )
    add(
        "--by",
        metavar="KEY,...",
        type=comma_list,
        default=[],
        help="the config keys or tags whose values define a group of runs, such as class,ts.gamma "
        "(default: all that varies, except the instance, the seeds and keys that the solver "
        "ignores)",
    )
    add(
        "--baseline",
        metavar="KEY=VALUE",
        help="the group with which the others are compared, such as ts=paper (default: the value "
        "that the sweep's command listed first)",
    )
    add(
        "--within",
        metavar="PERCENT",
        type=float,
        default=0,
        help="in the chart of the time to target, count a plan as on target if it has at most this "
        "much more travel than the reference (default: 0)",
    )
    add(
        "--measure",
        choices=MEASURES,
        help="the unit in which speed is compared (default: effort if all runs are of one solver "
        "that counts it and none had a time limit, and otherwise seconds)",
    )
    add(
        "--penalty",
        metavar="FACTOR",
        type=float,
        default=PENALTY,
        help="when speeds are compared, count a run that never reaches the reference as this many "
        f"times its limit (default: {PENALTY:g})",
    )
    add(
        "--columns",
        metavar="KEY,...",
        type=comma_list,
        default=[],
        help="the columns of the summary table, in all its formats. Choose from group, rank, the "
        "keys that vary and any metric, also your own (default: the main results)",
    )
    add("--out", metavar="DIR", type=Path, help=f"the output folder (default: {REPORTS / 'NAME'})")
    return parser


def _subject(
    experiments: list[Experiment], experiment: str | None, sweeps: list[str]
) -> tuple[str | None, list[str]]:
    """Return the experiment and the sweeps to report on, given those that the user named.

    If none were named, that is the latest sweep, or without any the latest experiment.
    """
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
    """Make a name safe as a folder. A digest keeps apart names that would then be the same."""
    safe = re.sub(r"[^\w-]+", "_", name, flags=re.ASCII)[:60]
    return safe if safe == name else f"{safe}-{digest(name)[:8]}"
