"""`convrptw study`: repeats the paper's experiments or runs one of our studies, and reports on it.

This module reads and checks the options. `studies/profiles.py` defines the studies and runs them.
"""

import argparse
from pathlib import Path

from convrptw.commands import solve
from convrptw.commands.report import REPORTS, save_report
from convrptw.config.instance_sets import expand
from convrptw.config.overrides import given
from convrptw.errors import InputError
from convrptw.formats.generator import solomon_names
from convrptw.report.experiments.page import Report
from convrptw.studies.profiles import PROFILES, SweepArguments, run_profile


def main(argv: list[str]) -> int:
    # A report has a warning only if some runs did not finish.
    return 1 if run_study(argv).warning else 0


def run_study(argv: list[str]) -> Report:
    """Run what the store lacks of the study, and save and return its report."""
    options = _parser().parse_intermixed_args(argv)
    names = _instance_names(options.instances)
    launcher = _launcher_overrides(options.overrides)
    report = run_profile(
        options.profile, names, options.backend, lambda sweep: solve.main(sweep + launcher)
    )
    save_report(report, options.out or REPORTS / f"study-{options.profile}")
    return report


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "convrptw study",
        description="Repeat the paper's experiments, or run one of the further studies, and print "
        "the path of the report. Running the command again resumes the study. The exit status is 1 "
        "if any run has not finished.",
    )
    add = parser.add_argument
    add(
        "--profile",
        choices=PROFILES,
        default="short",
        help="the study to run. short (the default) repeats the paper's experiments with time "
        "limits of up to 5 seconds, and paper uses the paper's own limits of up to 60 minutes. "
        "cost measures what consistency costs by size, order probability, horizon and service "
        "time. drivers measures how much of that cost a second or third driver wins back. "
        "resilience asks which plans cope better with an absent driver. workload measures what "
        "less waiting and balanced weeks cost",
    )
    add(
        "--instances",
        metavar="NAME,...",
        default="all",
        help="use only these of Solomon's instances or classes, such as C101,R2 (default: all)",
    )
    add(
        "--backend",
        choices=("auto", "gurobi", "highs"),
        default="auto",
        help="the solver for the MILP. auto (the default) takes Gurobi where its licence admits "
        "the model, and otherwise HiGHS. The licence that comes with Gurobi forbids publishing its "
        "results, so choose highs for a paper unless your own licence allows it",
    )
    add(
        "--out",
        metavar="DIR",
        type=Path,
        help=f"the report's folder (default: {REPORTS / 'study-PROFILE'})",
    )
    add(
        "overrides",
        nargs="*",
        metavar="hydra...=VALUE",
        help="settings for Hydra's launcher, such as hydra.launcher.n_jobs=4 (default: joblib on "
        "all cores)",
    )
    return parser


def _instance_names(text: str) -> list[str]:
    """Expand a list of Solomon's instances and classes, such as `C101,R2`, into instances."""
    names = expand(name.strip().upper() for name in text.split(","))
    for name in names:
        if name not in solomon_names():
            raise InputError(
                f"--instances: {name!r} is not one of Solomon's instances or classes, "
                "such as C101 or RC2"
            )
    return names


def _launcher_overrides(overrides: SweepArguments) -> SweepArguments:
    """Allow only Hydra's own settings, and choose the joblib launcher unless another is given."""
    keys = given(overrides)
    for key in keys:
        if not key.startswith(("hydra.", "hydra/")):
            raise InputError(
                f"the study takes only Hydra's own settings, not {key}; to vary it, run a part "
                "under a new name: convrptw experiment=study_tabu sweep.name=mine KEY=VALUE"
            )
    return overrides if "hydra/launcher" in keys else ["hydra/launcher=joblib", *overrides]
