"""`convrptw study`: the paper's experiments, or a study that goes beyond them, and a report."""

import argparse
import sys
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from convrptw.analysis.records import RunRecord
from convrptw.analysis.settling import settled
from convrptw.commands import solve
from convrptw.commands.report import REPORTS, origin, save_report
from convrptw.config.composition import compose
from convrptw.config.instance_sets import expand
from convrptw.config.overrides import given
from convrptw.config.plain_values import digest
from convrptw.config.solver_groups import chosen_files
from convrptw.errors import InputError
from convrptw.formats.generator import instance_class, solomon_names
from convrptw.report.experiments.page import Report
from convrptw.studies.cost_study import cost_report
from convrptw.studies.paper_study import study_report
from convrptw.studies.resilience_study import resilience_report
from convrptw.sweeps.sweeper import SweepError
from convrptw.tracking.experiment_runs import read_experiments
from convrptw.tracking.queries import open_existing_store

# Files in conf/experiment/.
OPTIMA = "study_consistency"
PROFILES = {
    "short": ("study_tabu", "study_literal", "study_milp"),
    "paper": ("study_tabu_long", "study_literal_long", "study_milp_long"),
}
# By profile, the files in study_PROFILE/ and how many instances of each class they take, or all.
OWN_PARTS: dict[str, dict[str, int | None]] = {
    "cost": {
        **dict.fromkeys(["exact", "check_n20", "lns", "lns_n100"]),
        **dict.fromkeys(["lns_probability", "lns_horizon", "lns_service"], 4),
        **dict.fromkeys(["exact_probability", "exact_horizon", "exact_service"], 4),
        **dict.fromkeys(["check_n50", "check_n100"], 1),
    },
    "resilience": dict.fromkeys(["exact", "lns", "balance"]),
}
_OWN_REPORTS = {"cost": cost_report, "resilience": resilience_report}


def main(argv: list[str]) -> int:
    report, folder = run_study(argv)
    save_report(report, folder)
    return 1 if report.warning else 0


def run_study(argv: list[str]) -> tuple[Report, Path]:
    """Run what the store lacks. Returns the report, and the folder that it is meant for."""
    options = _parser().parse_intermixed_args(argv)
    names = _instances(options.instances)
    launcher = _launcher(options.overrides)
    folder = options.out or REPORTS / f"study-{options.profile}"
    if options.profile in OWN_PARTS:
        return _own_study(options.profile, names, launcher), folder
    return _paper_study(options.profile, options.backend, names, launcher), folder


def sample(names: Sequence[str], per_class: int | None) -> list[str]:
    """A fixed random choice from each class. A larger sample contains every smaller one."""
    classes: dict[str | None, list[str]] = {}
    for name in sorted(names, key=digest):
        classes.setdefault(instance_class(name), []).append(name)
    return sorted(name for members in classes.values() for name in members[:per_class])


def _paper_study(
    profile: str, backend: str, names: Sequence[str], launcher: Sequence[str]
) -> Report:
    # The optima come first, as they are the other runs' references.
    sweeps = [[f"experiment={file}"] for file in (OPTIMA, *PROFILES[profile])]
    if backend != "auto":
        sweeps[-1] += [f"solver.backend={backend}", f"sweep.name={PROFILES[profile][-1]}_{backend}"]
    for sweep in sweeps:
        _launch([*sweep, *launcher], names)
    optima, *parts = _tracked(sweeps, names)
    searches = [run for part in parts for run in part]
    return study_report(_facts(profile, names, optima + searches), searches, optima)


def _own_study(profile: str, names: Sequence[str], launcher: Sequence[str]) -> Report:
    for file, per_class in OWN_PARTS[profile].items():
        _launch([f"experiment=study_{profile}/{file}", *launcher], sample(names, per_class))
    [runs] = _tracked([[f"experiment=study_{profile}/exact"]], names)  # the parts share one sweep
    return _OWN_REPORTS[profile](_facts(profile, names, runs), runs)


def _launch(overrides: Sequence[str], names: Sequence[str]) -> None:
    try:
        solve.main([*overrides, f"instance.name={','.join(names)}"])
    except SweepError as error:  # the report shows these runs, and the other sweeps go on
        print(error, file=sys.stderr)


def _tracked(sweeps: Sequence[Sequence[str]], names: Sequence[str]) -> list[list[RunRecord]]:
    experiments = read_experiments(open_existing_store())
    known = [run for experiment in experiments for run in experiment.runs]
    parts = []
    for sweep in sweeps:
        config = compose(sweep)
        home = next(one for one in experiments if one.name == config.experiment)
        jobs = home.jobs(config.values["sweep"]["name"])
        files = chosen_files(config)  # which runs of release 0.1.0 did not log
        runs = [replace(run, params={**files, **run.params}) for run in jobs if run.family in names]
        parts.append(settled(runs, known))
    return parts


def _facts(profile: str, names: Sequence[str], runs: Sequence[RunRecord]) -> list[str]:
    scope = f"Profile {profile}, on {len(names)} of Solomon's {len(solomon_names())} instances."
    return [scope, *origin(runs)]


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "convrptw study", description="Repeat the paper's study. Run it again to resume it."
    )
    add = parser.add_argument
    profiles = (
        "short (default): time limits of up to 5 seconds; paper: its own, of up to 60 minutes; "
        "cost: what consistency costs by size, order probability, horizon and service time; "
        "resilience: which plans cope better with an absent driver"
    )
    add("--profile", choices=[*PROFILES, *OWN_PARTS], default="short", help=profiles)
    add("--instances", metavar="NAME,...", default="all", help="such as C101,R2; default: all")
    backend = "of the MILP; the licence that comes with Gurobi forbids publishing its results"
    add("--backend", choices=("auto", "gurobi", "highs"), default="auto", help=backend)
    add("--out", metavar="DIR", type=Path, help=f"default: {REPORTS / 'study-PROFILE'}")
    launcher = "such as hydra.launcher.n_jobs=4; default: joblib on all cores"
    add("overrides", nargs="*", metavar="hydra...=VALUE", help=launcher)
    return parser


def _instances(text: str) -> list[str]:
    names = expand(name.strip().upper() for name in text.split(","))
    for name in names:
        if name not in solomon_names():
            raise InputError(
                f"--instances: {name!r} is not one of Solomon's instances or classes, "
                "such as C101 or RC2"
            )
    return names


def _launcher(overrides: Sequence[str]) -> list[str]:
    keys = given(overrides)
    for key in keys:
        if not key.startswith(("hydra.", "hydra/")):
            raise InputError(
                f"the study takes only Hydra's own settings, not {key}; to vary it, run a part "
                "under a new name: convrptw experiment=study_tabu sweep.name=mine KEY=VALUE"
            )
    return [*([] if "hydra/launcher" in keys else ["hydra/launcher=joblib"]), *overrides]
