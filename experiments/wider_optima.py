"""Every solver on small instances of the wider model, against their known optima.

The folder holds NAME.json for each row of its references.csv, with the columns name, vehicles and
travel_time. The MILP runs on HiGHS: the licence that comes with Gurobi forbids publishing results.
"""

import argparse
import csv
import sys
from pathlib import Path
from statistics import median
from typing import Any

import convrptw
from convrptw.errors import SolverError
from convrptw.model.instance import Instance
from convrptw.model.objective import DEFAULT_VEHICLE_COST
from convrptw.model.tolerances import OBJECTIVE_TOLERANCE
from convrptw.solvers.protocol import NoPlanError
from convrptw.solving import Result
from experiments.harness import check_independently, publish, table

SEARCHES, PROVERS = ("lns", "ts"), ("milp", "exact")


def run(instance: Instance, optimum: float, solver: str, **settings: Any) -> Result | str:
    """A checked result that does not contradict the optimum, or why there is none."""
    try:
        result = convrptw.solve(instance, solver, **settings)
    except NoPlanError as error:
        if solver in PROVERS and error.stopped_by == "finished":
            sys.exit(f"{solver} contradicts the reference: {error}")
        return "no plan"
    except SolverError as error:
        if "cannot honour" not in str(error):
            raise
        return "refuses"
    vehicles, travel_time = check_independently(instance, result.solution)
    objective = DEFAULT_VEHICLE_COST * vehicles + travel_time
    bound = objective if result.status == "optimal" else result.outcome.metrics.get("bound", 0)
    if not bound - 1e-4 <= optimum <= objective + 1e-4:
        sys.exit(f"{solver} contradicts the reference of {instance.name} with {objective}")
    return result


def seconds(solver: str, result: Result) -> float:
    return result.runtime if solver in PROVERS else result.time_to_best


def cell(solver: str, result: Result | str) -> str:
    if isinstance(result, str):
        return result
    unproven = ", unproven" if solver in PROVERS and result.status != "optimal" else ""
    return f"{result.vehicles} / {result.travel_time:g}, {seconds(solver, result):.2f} s{unproven}"


def summary(solver: str, results: list[Result | str], optima: list[float]) -> list[object]:
    optimal = [
        result
        for result, optimum in zip(results, optima, strict=True)
        if isinstance(result, Result) and result.objective <= optimum + OBJECTIVE_TOLERANCE
    ]
    proven = [result for result in optimal if result.status == "optimal"]
    times = [seconds(solver, result) for result in (proven if solver in PROVERS else optimal)]
    speed = [f"{figure(times):.3f}" if times else "" for figure in (median, max)]
    return [solver, len(results) - results.count("refuses"), len(optimal), len(proven), *speed]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--files", type=Path, required=True, help="the folder of instances")
    parser.add_argument("--seconds", type=float, default=1, help="limit per search")
    parser.add_argument("--proof-seconds", type=float, default=30, help="limit per proof")
    options = parser.parse_args()
    with (options.files / "references.csv").open(encoding="utf-8", newline="") as file:
        references = list(csv.DictReader(file))

    results: dict[str, list[Result | str]] = {solver: [] for solver in (*SEARCHES, *PROVERS)}
    optima, rows = [], []
    for reference in references:
        name, vehicles, travel = (reference[key] for key in ("name", "vehicles", "travel_time"))
        instance = convrptw.read(options.files / f"{name}.json")
        optima.append(optimum := DEFAULT_VEHICLE_COST * int(vehicles) + float(travel))
        settings: dict[str, dict[str, Any]] = {
            **{search: {"time_limit": options.seconds, "target": optimum} for search in SEARCHES},
            "milp": {"time_limit": options.proof_seconds, "backend": "highs"},
            "exact": {"time_limit": options.proof_seconds},
        }
        for solver, found in results.items():
            found.append(run(instance, optimum, solver, **settings[solver]))
        cells = [cell(solver, found[-1]) for solver, found in results.items()]
        rows.append([name, f"{vehicles} / {travel}", *cells])

    publish(
        "wider_optima",
        "Small instances of the wider model",
        f"One core and seed 0. The searches have {options.seconds:g} s and stop at the optimum; "
        "their times are to their best plan. The MILP, on HiGHS, and the exact solver have "
        f"{options.proof_seconds:g} s and are not told the optimum; their times are to the proof. "
        "The exact solver refuses a limit on the arrival spread. Every plan passed the independent "
        "check, and no plan or bound contradicts a reference.",
        table(
            ["solver", "instances", "optimal", "proven", "median s", "slowest s"],
            (summary(solver, found, optima) for solver, found in results.items()),
        ),
        "Plans are given as vehicles / travel time.",
        table(["instance", "optimum", *results], rows),
    )


if __name__ == "__main__":
    main()
