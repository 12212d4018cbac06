"""How much of the LNS's lead in vehicles over `ts=paper` is made up by `ts=large`."""

import argparse
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from itertools import product
from statistics import fmean
from typing import NamedTuple

import convrptw
from convrptw.config.composition import compose
from convrptw.config.targets import build_solver
from convrptw.formats.generator import instance_class, solomon_names
from experiments.harness import check_independently, publish, table

SETTINGS = PAPER, LARGE, LNS = "ts=paper", "ts=large", "solver=lns"
CUSTOMERS = 100
DRAW = SEED = 401  # no setting was tuned or chosen on these


class Score(NamedTuple):
    vehicles: int
    travel: float


Scores = dict[tuple[str, str], Score]  # by instance and setting


def measure(name: str, setting: str, seconds: float) -> Score:
    solver = build_solver(compose([setting, f"solver.time_limit={seconds}"]).values["solver"])
    instance = convrptw.generate(name, CUSTOMERS, seed=DRAW)
    solution = convrptw.solve(instance, solver, seed=SEED).solution
    return Score(*check_independently(instance, solution))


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
            ]
        )
    header = ["setting", "vehicles", "more than the LNS", "fewer"]
    return table([*header, f"travel against the LNS, on {len(level)}"], rows)


def by_class(scores: Scores, names: Sequence[str]) -> str:
    rows = []
    for kind in dict.fromkeys(map(instance_class, names)):
        members = [name for name in names if instance_class(name) == kind]
        rows.append([kind, len(members), *(fleet(scores, members, one) for one in SETTINGS)])
    return table(["class", "instances", *(f"`{one}`" for one in SETTINGS)], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--every", type=int, default=1, help="use only every so many instances")
    parser.add_argument("--seconds", type=float, default=10, help="the time limit of each solve")
    parser.add_argument("--jobs", type=int, default=1, metavar="N", help="solves to run at once")
    options = parser.parse_args()
    names = solomon_names()[:: options.every]
    with ProcessPoolExecutor(options.jobs) as pool:
        solves = {
            run: pool.submit(measure, *run, options.seconds) for run in product(names, SETTINGS)
        }
        scores = {}
        for run, solve in solves.items():
            scores[run] = solve.result()
            print(*run, *scores[run], flush=True)

    paper, large, lns = (fleet(scores, names, setting) for setting in SETTINGS)
    publish(
        "large_against_paper",
        "The setting for large instances against the paper's",
        f"{len(names)} of Solomon's instances with {CUSTOMERS} customers, in draw {DRAW} and with "
        f"seed {SEED}, on which no setting was tuned or chosen. Each has one run of "
        f"{options.seconds:g} s on one core, with {options.jobs} running at once. Every plan is "
        "scored by an independent checker.",
        f"`{PAPER}` uses {paper - lns} vehicles more than the LNS, and `{LARGE}` saves "
        f"{paper - large}.",
        "*More* and *fewer* count instances. Travel is the mean over the instances on which all "
        "three have the same fleet.",
        summary(scores, names),
        "## Vehicles by class",
        by_class(scores, names),
    )


if __name__ == "__main__":
    main()
