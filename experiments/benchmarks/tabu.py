"""What the tabu search's own choices, its tuning and its compilation are worth."""

import os
import subprocess
import sys
from collections.abc import Callable
from statistics import fmean, geometric_mean

import numpy as np

from convrptw.analysis.intervals import clustered_interval
from convrptw.analysis.records import RunRecord
from convrptw.formats.generator import solomon_names
from convrptw.model.objective import DEFAULT_VEHICLE_COST
from convrptw.runs.references import proven_optimum
from experiments.bench import Bench
from experiments.harness import table
from experiments.instances import drawn, ts_setting
from experiments.jobs import Found, Job

# The study behind `ts=tuned` used draws and seeds from 101 and 201.
DRAWS, SEEDS, MOST_EFFORT = (0, 301), (301, 302, 303), 400_000_000
SPEED_PROGRAM = """
import convrptw
runs = [
    convrptw.solve(convrptw.generate(name, customers={customers}), iterations=100)
    for name in ("C101", "R109", "RC202")
]
print(sum(run.outcome.iterations for run in runs) / sum(run.runtime for run in runs))
"""


def ablation(bench: Bench) -> list[str]:
    """What each choice in the tabu search is worth."""
    variants: dict[str, list[RunRecord]] = {}
    for run in bench.sweep("ablation", solomon_names()):
        variants.setdefault(_variant(run), []).append(run)
    rows = [
        [
            *(name, len(runs), sum(run.metrics["gap"] > 1e-9 for run in runs)),
            sum(run.metrics["gap_nv"] > 0 for run in runs),
            f"{fmean(run.metrics['effort'] for run in runs) / 1e6:.1f}",
        ]
        for name, runs in sorted(variants.items(), key=lambda item: ("." in item[0], item[0]))
    ]
    return [
        "Each row changes one key of `ts=paper`, except `ts=literal`. It solves Solomon's "
        "instances as `conf/experiment/ablation.yaml` says, and stops at the proven optimum or "
        "after about a second's effort. The figures do not depend on the machine.",
        table(["variant", "runs", "misses", "by a vehicle", "mean effort, millions"], rows),
    ]


def tuned_against_paper(bench: Bench) -> list[str]:
    """The tuned setting against the paper's."""
    jobs, names = [], ("paper", "tuned")
    for instance in (one for draw in DRAWS for one in bench.sample(drawn(20, draw))):
        optimum = proven_optimum(instance, True, DEFAULT_VEHICLE_COST, time_limit=600).objective
        limits = {"effort": MOST_EFFORT, "target": optimum}
        jobs += [
            Job(instance, "ts", ts_setting(name) | limits | {"seed": seed}, name)
            for seed in SEEDS
            for name in names
        ]
    results = bench.solve(jobs)
    paper, tuned = results[::2], results[1::2]
    clusters = [found.name.partition("-")[0] for found in paper]
    rows = []
    for unit, cost in ("milliseconds", _milliseconds), ("thousand stops", _thousand_stops):
        costs = [np.array(list(map(cost, own))) for own in (paper, tuned)]
        for label, average in ("geometric mean", geometric_mean), ("mean", fmean):
            averages = (f"{average(own):,.2f}" for own in costs)
            rows.append([f"{unit}, {label}", *averages, _speed_up(*costs, average, clusters)])
    rows.append(
        [f"misses of {len(paper)}", *(sum(map(_missed, own)) for own in (paper, tuned)), ""]
    )
    return [
        f"The cost of reaching the proven optimum on {len(set(clusters))} of Solomon's instances "
        f"with 20 customers, in the draws {DRAWS} and with the seeds {SEEDS}. The study saw none "
        f"of these draws or seeds. A run that has examined {MOST_EFFORT:,} route stops is a miss, "
        "and counts with what it has spent; a first plan that is already optimal counts as one "
        "stop. The 95% intervals treat all runs on one of Solomon's instances as one cluster.",
        table(["cost", *names, "speed-up (95% interval)"], rows),
    ]


def compilation(bench: Bench) -> list[str]:
    """What compilation gains."""
    rows = []
    for customers in bench.sample([10, 20]):
        command = [sys.executable, "-c", SPEED_PROGRAM.format(customers=customers)]
        compiled, interpreted = (
            float(subprocess.check_output(command, env=os.environ | {"NUMBA_DISABLE_JIT": flag}))
            for flag in "01"
        )
        ratio = compiled / interpreted
        rows.append([customers, f"{compiled:,.0f}", f"{interpreted:.1f}", f"{ratio:,.0f}"])
    return [
        "The tabu search's first 100 iterations on C101, R109 and RC202, and the same code with "
        "`NUMBA_DISABLE_JIT=1`. The code is written for the compiler: reading fields of NumPy "
        "records is slow in the interpreter, so the ratio overstates the gain over plain Python.",
        table(["customers", "iterations/s", "compilation off", "ratio"], rows),
    ]


def _variant(run: RunRecord) -> str:
    """The one way in which a run of the ablation departs from `ts=paper`."""
    if (file := run.setting("ts")) != "paper":
        return f"`ts={file}`"
    for key, value in ts_setting("paper").items():
        if value and run.params[f"ts.{key}"] != str(value).lower():
            return f"`ts.{key}={run.params[f'ts.{key}']}`"
    return "`ts=paper`"


def _missed(found: Found) -> bool:
    return found.stopped_by != "target"


def _milliseconds(found: Found) -> float:
    return 1000 * (found.seconds if _missed(found) else found.time_to_best)


def _thousand_stops(found: Found) -> float:
    return max(found.effort if _missed(found) else found.effort_to_best, 1) / 1000


def _speed_up(
    paper: np.ndarray, tuned: np.ndarray, average: Callable[..., float], clusters: list[str]
) -> str:
    """The ratio of the two settings' averages, with its interval.

    The interval is worked out for the ratio's logarithm, from each run's contribution to it. That
    is exact for the geometric mean, and holds to first order for the mean (the delta method).
    """
    ratio = average(paper) / average(tuned)
    if average is geometric_mean:
        contributions = np.log(paper / tuned / ratio)
    else:
        contributions = paper / paper.mean() - tuned / tuned.mean()
    ends = ratio * np.exp(clustered_interval(contributions, clusters) or (np.nan, np.nan))
    return f"{ratio:.2f} ({ends[0]:.2f} to {ends[1]:.2f})"
