"""How the time per iteration and the memory grow with customers and days."""

import argparse
import resource
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from typing import Any

import numpy as np

import convrptw
from convrptw.formats.generator.multi_day import make_multi_day
from convrptw.model.instance import Instance
from experiments.harness import check_independently, publish, table
from experiments.instances import add_files_option, read_public

SOURCE, SECONDS = "RC1_10_6", 3.0
SOLVERS: dict[str, tuple[str, dict[str, Any]]] = {
    "lns": ("lns", {}),
    "lns, 2 threads": ("lns", {"threads": 2}),
    "ts, 20 neighbours": ("ts", {"neighbours": 20}),
    "ts, paper": ("ts", {}),
}


def measure(label: str, customers: int, days: int, whole: Instance) -> list[object]:
    solver, parameters = SOLVERS[label]
    instance = make_multi_day(whole.select(range(1, customers + 1)), days)
    result = convrptw.solve(instance, solver, time_limit=SECONDS, **parameters)
    peak_megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    check_independently(instance, result.solution)
    first_plan = result.outcome.history[0].seconds
    per_iteration = (result.runtime - first_plan) / max(result.outcome.iterations, 1)
    return [
        *(label, customers, days, f"{np.count_nonzero(instance.demand):,}", result.vehicles),
        *(f"{1e6 * per_iteration:,.1f}", f"{first_plan:.2f}", f"{result.runtime:.2f}"),
        f"{peak_megabytes:.0f}",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_files_option(parser)
    whole = read_public(SOURCE, parser.parse_args().files, "none")
    for solver in ("lns", "ts"):  # so that no worker's memory includes the compiler's
        convrptw.solve(convrptw.generate("R101"), solver, iterations=1)
    with ProcessPoolExecutor(1, get_context("forkserver"), max_tasks_per_child=1) as pool:
        rows = [
            pool.submit(measure, label, customers, days, whole).result()
            for label in SOLVERS
            for days in (5, 50)
            for customers in (100, 200, 1000)
        ]
    header = ["solver", "customers", "days", "orders", "vehicles"]
    publish(
        "scaling",
        "Growth with customers and days",
        f"The first customers of Gehring and Homberger's {SOURCE}, made multi-day, for "
        f"{SECONDS:g} s, each in a new process. Peak memory includes Python, NumPy and "
        "Numba. The time per iteration is the mean over the run, fleet reduction included.",
        table([*header, "µs per iteration", "first plan, s", "ended at, s", "peak MB"], rows),
    )


if __name__ == "__main__":
    main()
