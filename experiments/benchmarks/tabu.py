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
from experiments.benchmarks.phrases import DOCS, EFFORT, GLOSSARY, TABU
from experiments.harness import table
from experiments.instances import drawn, ts_setting
from experiments.jobs import Found, Job

# `ts=tuned` was chosen on draw 0, and on draws and seeds from 101, 201 and 301.
DRAWS, SEEDS, MOST_EFFORT = (601, 602), (601, 602, 603), 400_000_000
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
        f"The default setting of {TABU}, `ts=paper`, departs from the paper's text in several "
        "ways, while `ts=literal` follows that text. Each other row changes one key of "
        "`ts=paper`, to show what that choice is worth. The [configuration "
        f"reference]({DOCS}/reference/config.md#tabu-search) explains the keys.",
        "Each variant solves Solomon's instances with 20 customers over five days, with three "
        "seeds. A run stops at the proven optimum, or counts as a *miss* once it has spent about "
        f"a second's effort. {EFFORT} The runs are defined in "
        "[ablation.yaml](../../conf/experiment/ablation.yaml).",
        table(
            ["variant", "runs", "misses", "misses with an extra vehicle", "mean effort, millions"],
            rows,
        ),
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
    for unit, cost in (
        ("milliseconds", _milliseconds),
        ("effort in thousands", _thousands_of_effort),
    ):
        costs = [np.array(list(map(cost, own))) for own in (paper, tuned)]
        for label, average in ("geometric mean", geometric_mean), ("mean", fmean):
            averages = (f"{average(own):,.2f}" for own in costs)
            rows.append([f"{unit}, {label}", *averages, _speed_up(*costs, average, clusters)])
    rows.append(
        [f"misses of {len(paper)}", *(sum(map(_missed, own)) for own in (paper, tuned)), ""]
    )
    typical = [geometric_mean(map(_milliseconds, own)) for own in (paper, tuned)]
    return [
        f"With `ts=tuned`, {TABU} reaches the proven optimum {typical[0] / typical[1]:.2f} times "
        "as fast as with `ts=paper`, by the geometric mean of the runs' times. The geometric "
        "mean describes a typical run, whereas the slowest runs dominate the plain mean.",
        f"Both settings solve {len(set(clusters))} of Solomon's instances with 20 customers over "
        f"five days. The random orders are those of the [draws]({GLOSSARY}#draw) {DRAWS}, and the "
        f"searches have the seeds {SEEDS}. The tuning saw none of these draws or seeds.",
        f"{EFFORT} A run that has spent an effort of {MOST_EFFORT:,} without reaching the optimum "
        "is a *miss*, and counts with what it has spent. A first plan that is already optimal "
        "counts as an effort of 1. The 95% intervals allow for the runs on one of Solomon's "
        "instances being alike.",
        table(["cost of reaching the optimum", *names, "speed-up (95% interval)"], rows),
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
        f"This compares the speed of {TABU} as Numba compiles it with that of the same code in "
        "the interpreter (`NUMBA_DISABLE_JIT=1`). Both run the first 100 iterations on Solomon's "
        "C101, R109 and RC202. The code is written for the compiler and reads fields of NumPy "
        "records, which is slow in the interpreter. The ratio therefore overstates the gain over "
        "ordinary Python.",
        table(["customers", "iterations/s, compiled", "iterations/s, interpreted", "ratio"], rows),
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


def _thousands_of_effort(found: Found) -> float:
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
