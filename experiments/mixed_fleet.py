"""The LNS beside PyVRP on one day, with shift limits, mixed capacities and two kinds of load."""

import argparse
from concurrent.futures import ThreadPoolExecutor
from itertools import product
from statistics import fmean

import convrptw
from convrptw.model.instance import Instance
from convrptw.solvers.timetabling import with_times
from experiments import peers
from experiments.harness import add_jobs_option, check_independently, publish, table
from experiments.peers.solving_process import solve_apart

SOURCES = {  # with their customers, and a shift of about three quarters of the depot's day
    "C103": (100, 900),
    "C204": (100, 2500),
    "R107": (100, 175),
    "R208": (100, 700),
    "RC104": (100, 180),
    "RC206": (100, 700),
    "C1_2_4": (200, 1000),
    "C2_2_6": (200, 2700),
    "R1_2_3": (200, 480),
    "R2_2_7": (200, 1900),
    "RC1_2_8": (200, 480),
    "RC2_2_5": (200, 1900),
}
VEHICLE_COSTS = (0, 100)
SOLVERS = {
    "lns": ("lns", {}),
    "PyVRP": ("pyvrp-fleet", {"gentle": False}),
    "PyVRP, lower penalties": ("pyvrp-fleet", {"gentle": True}),
}


def drawn(name: str, draw: int) -> Instance:
    customers, shift = SOURCES[name]
    rules = {"schedule": "flexible", "max_duration": shift, "drivers": customers // 4}
    return convrptw.generate(
        name, customers=customers, days=1, probability=1, seed=draw, load_kinds=2, **rules
    )


def objective(instance: Instance, label: str, vehicle_cost: int, seconds: float) -> float:
    solver, settings = SOLVERS[label]
    answer = solve_apart(instance, solver, seconds, vehicle_cost=vehicle_cost, seed=0, **settings)
    if answer.solution is None:
        return float("inf")
    vehicles, travel = check_independently(instance, with_times(instance, answer.solution))
    return vehicle_cost * vehicles + travel


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=5)
    add_jobs_option(parser)
    arguments, versions = parser.parse_args(), peers.versions()
    cases = list(product(VEHICLE_COSTS, SOURCES))

    def objectives(case: tuple[int, str]) -> list[float]:
        instance = drawn(case[1], draw=0)
        return [objective(instance, label, case[0], arguments.seconds) for label in SOLVERS]

    convrptw.solve(drawn("C204", draw=0), "lns", effort=10**7)  # compiles once, for all jobs
    with ThreadPoolExecutor(arguments.jobs) as pool:
        found = list(pool.map(objectives, cases))
    summary = []
    for column, label in enumerate(list(SOLVERS)[1:], start=1):
        gaps = [100 * (row[0] / row[column] - 1) for row in found if row[column] < float("inf")]
        counts = [sum(map(test, gaps)) for test in ((0.0).__gt__, (0.0).__eq__, (0.0).__lt__)]
        summary.append([label, *counts, len(found) - len(gaps), f"{fmean(gaps):+.2f}%"])
    publish(
        "mixed_fleet",
        "Shifts, mixed capacities and two kinds of load, beside PyVRP",
        f"One day of Solomon's and Gehring and Homberger's instances, from our generator with a "
        "flexible schedule, a shift limit, two kinds of load, and a roster of a quarter as many "
        f"drivers as customers, with mixed capacities and hours. {arguments.seconds:g} s on one "
        f"core for each solve, with {versions.split(', ')[0]}. The objective is the vehicle cost "
        "for each driver plus travel, by the independent checker.",
        table(["lns against", "lower", "equal", "higher", "peer has no plan", "mean"], summary),
        table(
            ["vehicle cost", "instance", "shift", *SOLVERS],
            (
                [cost, name, SOURCES[name][1], *(f"{value:.0f}" for value in row)]
                for (cost, name), row in zip(cases, found, strict=True)
            ),
        ),
    )


if __name__ == "__main__":
    main()
