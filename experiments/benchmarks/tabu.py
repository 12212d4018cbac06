"""What the tabu search's own choices, its tuning and its compilation are worth."""

import os
import subprocess
import sys
from statistics import fmean, geometric_mean

import convrptw
from convrptw.model.objective import DEFAULT_VEHICLE_COST
from convrptw.runs.references import proven_optimum
from experiments.bench import Bench
from experiments.harness import table
from experiments.instances import drawn, ts_setting
from experiments.jobs import Found, Job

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


def tuned_against_paper(bench: Bench) -> list[str]:
    """The tuned setting against the paper's."""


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
