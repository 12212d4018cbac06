"""`convrptw report`: writes one HTML page on one or more sweeps, or on an MLflow experiment.

This module reads the options, picks the runs from the store and saves the files.
`report/experiments/comparison.py` decides what the page says.
"""

import argparse
import re
import sys
from pathlib import Path

from convrptw.analysis.speed import MEASURES, PENALTY, counts_effort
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
        "convrptw report", description="Write an HTML report; by default, of the latest sweep."
    )
    add = parser.add_argument
    add(
        "--sweep",
        metavar="NAME",
        nargs="+",
        action="extend",
        default=[],
        help="report on this sweep, or on several together",
    )
    add("--experiment", metavar="NAME", help="report on all runs of this MLflow experiment")
    add(
        "--by",
        metavar="KEY,...",
        type=_keys,
        default=[],
        help="parameters or tags; default: those that vary",
    )
    add(
        "--baseline",
        metavar="KEY=VALUE",
        help="the group to compare with; default: the one typed first",
    )
    add(
        "--within",
        metavar="PERCENT",
        type=float,
        default=0,
        help="time-to-target allows this much more travel than the reference; default: 0",
    )
    add(
        "--measure",
        choices=MEASURES,
        help="of speed; default: effort if one solver counted it without a time limit",
    )
    add(
        "--penalty",
        metavar="FACTOR",
        type=float,
        default=PENALTY,
        help=f"a miss of the reference costs this many times the limit; default: {PENALTY:g}",
    )
    add(
        "--columns",
        metavar="KEY,...",
        type=_keys,
        default=[],
        help="of the summary, also in LaTeX: group, the keys that vary, and any metrics",
    )
    add("--out", metavar="DIR", type=Path, help=f"default: {REPORTS / 'NAME'}")
    return parser


def _keys(text: str) -> list[str]:
    return [key.strip() for key in text.split(",") if key.strip()]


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
