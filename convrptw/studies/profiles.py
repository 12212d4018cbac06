"""The studies that `convrptw study --profile NAME` offers, and how one is run.

A study is a few sweeps over Solomon's instances, called its *parts*, and a function that makes a
report of their runs. Each part is a file in `conf/experiment/` that resumes its sweep, so running a
study again only solves what the store lacks. A further study needs those files, its function, and
an entry in `PROFILES`.
"""

import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from convrptw.analysis.records import Runs, grouped
from convrptw.config.composition import compose
from convrptw.config.plain_values import digest
from convrptw.config.solver_groups import chosen_files
from convrptw.formats.generator import instance_class, solomon_names
from convrptw.report.experiments.page import Report, origin_note
from convrptw.studies.cost_study import cost_report
from convrptw.studies.drivers_study import drivers_report
from convrptw.studies.paper_study import OPTIMA, paper_report
from convrptw.studies.resilience_study import resilience_report
from convrptw.studies.workload_study import workload_report
from convrptw.sweeps.sweeper import SweepError
from convrptw.tracking.experiment_runs import read_experiments, select_runs
from convrptw.tracking.queries import open_existing_store

# Solomon's instances fall into six classes, such as R1 and C2. A part takes some of each, or all.
ALL = None

SweepArguments = list[str]  # the words of a sweep's command line
_Names = Sequence[str]  # of Solomon's instances


class StudyProfile(NamedTuple):
    # Each part's file, in the order of running, with how many instances of each class it takes.
    parts: Mapping[str, int | None]
    report: Callable[[Runs], Report]


PROFILES = {
    # "short" and "paper" both repeat the paper's study, the second with longer time limits. Their
    # part `OPTIMA` solves each instance exactly. It comes first, to give the others references.
    "short": StudyProfile(
        {OPTIMA: ALL, "study_tabu": ALL, "study_literal": ALL, "study_milp": ALL}, paper_report
    ),
    "paper": StudyProfile(
        {OPTIMA: ALL, "study_tabu_long": ALL, "study_literal_long": ALL, "study_milp_long": ALL},
        paper_report,
    ),
    "cost": StudyProfile(
        {
            "study_cost/exact": ALL,
            "study_cost/check_n20": ALL,
            "study_cost/lns": ALL,
            "study_cost/lns_n100": ALL,
            "study_cost/lns_probability": 4,
            "study_cost/lns_horizon": 4,
            "study_cost/lns_service": 4,
            "study_cost/exact_probability": 4,
            "study_cost/exact_horizon": 4,
            "study_cost/exact_service": 4,
            "study_cost/check_n50": 1,
            "study_cost/check_n100": 1,
        },
        cost_report,
    ),
    "drivers": StudyProfile(
        {"study_drivers/n20": 3, "study_drivers/n50": 3, "study_drivers/n100": 3}, drivers_report
    ),
    "resilience": StudyProfile(
        {
            "study_resilience/exact": ALL,
            "study_resilience/lns": ALL,
            "study_resilience/balance": ALL,
        },
        resilience_report,
    ),
    "workload": StudyProfile(
        {"study_workload/time": 3, "study_workload/balance": 3}, workload_report
    ),
}


def run_profile(
    profile: str, names: _Names, backend: str, launch: Callable[[SweepArguments], object]
) -> Report:
    """Run a study on the named instances, and return its report.

    `launch` runs one sweep, given its overrides. `backend` is that of the MILP.
    """
    parts, make_report = PROFILES[profile]
    sweeps = []
    for file, per_class in parts.items():
        overrides = [f"experiment={file}"]
        if file.startswith("study_milp") and backend != "auto":
            # Under a name of its own, the sweep does not resume with another back end's runs.
            overrides += [f"solver.backend={backend}", f"sweep.name={file}_{backend}"]
        sweeps.append(overrides)
        try:
            launch([*overrides, f"instance.name={','.join(sample(names, per_class))}"])
        except SweepError as error:  # the report shows the failed runs, and the other parts go on
            print(error, file=sys.stderr)
    runs = _tracked_runs(sweeps, names)
    sampled = len({run.family for run in runs})
    scope = f"Profile {profile}, on {sampled} of Solomon's {len(solomon_names())} instances."
    report = make_report(runs)
    return replace(report, facts=[scope, origin_note(runs), *report.facts])


def sample(names: _Names, per_class: int | None) -> _Names:
    """Make a fixed random choice from each class. A larger sample contains every smaller one."""
    # Sorting by a hash of the name shuffles the instances in the same way every time.
    classes = grouped(sorted(names, key=digest), instance_class)
    return sorted(name for members in classes.values() for name in members[:per_class])


def _tracked_runs(sweeps: list[SweepArguments], names: _Names) -> Runs:
    """Read and settle the jobs on these instances, of the sweeps that the overrides describe.

    To *settle* runs is to work out their gaps again, against the best reference that is known now.
    """
    experiments = read_experiments(open_existing_store())
    # Several parts may share a sweep.
    configs = {config.values["sweep"]["name"]: config for config in map(compose, sweeps)}
    return [
        # Runs of release 0.1.0 did not log a choice such as `ts=paper`, so it is added here.
        replace(job, params={**chosen_files(config), **job.params})
        for sweep, config in configs.items()
        for job in select_runs(experiments, config.experiment, [sweep])
        # A job's `family` is the name of the Solomon instance from which its orders were drawn.
        if job.family in names
    ]
