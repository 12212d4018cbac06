"""How much of the LNS's lead in vehicles over `ts=paper` is made up by `ts=large`."""

import argparse
import time
from collections.abc import Sequence
from itertools import product
from statistics import fmean
from typing import Any, NamedTuple

from joblib import Memory, Parallel, delayed

import convrptw
from convrptw.config.composition import compose
from convrptw.config.targets import build_solver
from convrptw.formats.generator import instance_class, solomon_names
from experiments.harness import add_jobs_option, check_independently, publish, table

SETTINGS = PAPER, LARGE, LNS = "ts=paper", "ts=large", "solver=lns"
CUSTOMERS = 100
DRAW = SEED = 402  # no setting was tuned or chosen on these


class Score(NamedTuple):
    vehicles: int
    travel: float
    processor_seconds: float


Scores = dict[tuple[str, str], Score]  # by instance and setting


def measure(name: str, section: dict[str, Any]) -> tuple[int, float, float]:
    instance = convrptw.generate(name, CUSTOMERS, seed=DRAW)
    warm_up = section | {"time_limit": None, "effort": 1}  # loads the kernels
    convrptw.solve(instance, build_solver(warm_up))
    began = time.process_time()
    solution = convrptw.solve(instance, build_solver(section), seed=SEED).solution
    seconds = time.process_time() - began
    return *check_independently(instance, solution), seconds


def fleet(scores: Scores, names: Sequence[str], setting: str) -> int:
    return sum(scores[name, setting].vehicles for name in names)


def summary(scores: Scores, names: Sequence[str]) -> str:
    level = [name for name in names if len({scores[name, one].vehicles for one in SETTINGS}) == 1]
    rows = []
    for setting in SETTINGS:
        extra = [scores[name, setting].vehicles - scores[name, LNS].vehicles for name in names]
        travel = [scores[name, setting].travel / scores[name, LNS].travel - 1 for name in level]
        rows.append(
            [
                f"`{setting}`",
                fleet(scores, names, setting),
                sum(count > 0 for count in extra),
                sum(count < 0 for count in extra),
                f"{fmean(travel):+.1%}" if travel else "",
                f"{fmean(scores[name, setting].processor_seconds for name in names):.1f}",
            ]
        )
    header = ["setting", "vehicles", "more than the LNS", "fewer"]
    return table([*header, f"travel against the LNS, on {len(level)}", "processor s"], rows)


def by_class(scores: Scores, names: Sequence[str]) -> str:
    rows = []
    for kind in dict.fromkeys(map(instance_class, names)):
        members = [name for name in names if instance_class(name) == kind]
        rows.append([kind, len(members), *(fleet(scores, members, one) for one in SETTINGS)])
    return table(["class", "instances", *(f"`{one}`" for one in SETTINGS)], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--every", type=int, default=1, help="use only every so many instances")
    parser.add_argument("--effort", type=int, help="limit each solve by this, in place of 10 s")
    add_jobs_option(parser)
    parser.add_argument(
        "--cache", metavar="FOLDER", help="to resume from; edited code is not noticed"
    )
    options = parser.parse_args()
    names = solomon_names()[:: options.every]
    limit = f"solver.effort={options.effort}" if options.effort else "solver.time_limit=10"
    sections = {setting: compose([setting, limit]).values["solver"] for setting in SETTINGS}
    solve = delayed(Memory(options.cache, verbose=0).cache(measure))
    runs = list(product(names, SETTINGS))
    found = Parallel(options.jobs, return_as="generator")(
        solve(name, sections[setting]) for name, setting in runs
    )
    scores = {}
    for run, values in zip(runs, found, strict=True):
        scores[run] = Score(*values)
        print(*run, *values, flush=True)

    paper, large, lns = (fleet(scores, names, setting) for setting in SETTINGS)
    publish(
        "large_against_paper",
        "The setting for large instances against the paper's",
        f"{len(names)} of Solomon's instances with {CUSTOMERS} customers, in draw {DRAW} and with "
        f"seed {SEED}, on which no setting was tuned or chosen. Each setting has one run on each, "
        f"with `{limit}`. Every plan is scored by an independent checker.",
        f"`{PAPER}` uses {paper - lns} vehicles more than the LNS, and `{LARGE}` saves "
        f"{paper - large}.",
        "*More* and *fewer* count instances. Travel is the mean over the instances on which all "
        "three have the same fleet. The last column is the mean processor time of a run.",
        summary(scores, names),
        "## Vehicles by class",
        by_class(scores, names),
    )


if __name__ == "__main__":
    main()
