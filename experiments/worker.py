"""A process that solves one job for each line of its input, and answers with a line of JSON.

It may run with the code of an earlier revision, so it uses only convrptw's lasting interface.
"""

import json
import os
import sys
import time
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

import convrptw
from convrptw.formats.json_files import write_solution


def solve_with_ours(instance: Any, solver: str, settings: dict[str, Any], plan: Path) -> dict:
    result = convrptw.solve(instance, solver, **settings)
    result.save(plan)
    outcome = result.outcome
    return {
        "seconds": result.runtime,
        "stopped_by": outcome.stopped_by,
        "proven": outcome.proven,
        "iterations": outcome.iterations,
        "effort": outcome.effort,
        "time_to_best": result.time_to_best,
        "effort_to_best": result.effort_to_best,
        "history": [(best.seconds, best.vehicles, best.travel_time) for best in outcome.history],
        "metrics": outcome.metrics | result.kpis,
    }


def solve_with_peer(instance: Any, function: str, settings: dict[str, Any], plan: Path) -> dict:
    solve, began = resolve_name(function), time.perf_counter()
    solution = solve(instance, settings.pop("time_limit"), **settings)
    seconds = time.perf_counter() - began
    if solution is None:
        return {"seconds": seconds, "failure": "no plan found"}
    write_solution(instance, solution, 0, plan)
    return {"seconds": seconds}


def peak_megabytes() -> float:
    """Linux only, and 0 elsewhere. getrusage's peak would carry over from the parent process."""
    status = Path("/proc/self/status")
    lines = status.read_text().splitlines() if status.exists() else []
    return sum(int(line.split()[1]) * 1024 / 1e6 for line in lines if line.startswith("VmHWM"))


def main() -> None:
    tree = Path(sys.argv[1])
    assert tree in Path(convrptw.__file__).parents, f"{convrptw.__file__} is not in {tree}"
    answers = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)  # whatever a solver prints must not mix with the answers
    for line in sys.stdin:
        folder, solver, settings = json.loads(line)
        instance = convrptw.read(Path(folder, "instance.json"))
        solve = solve_with_peer if ":" in solver else solve_with_ours
        began = time.process_time()
        try:
            answer = solve(instance, solver, settings, Path(folder, "solution.json"))
        except convrptw.SolverError as error:
            stopped_by = getattr(error, "stopped_by", "")
            answer = {"failure": str(error).splitlines()[0], "stopped_by": stopped_by}
        answer["processor_seconds"] = time.process_time() - began
        print(json.dumps(answer | {"peak_megabytes": peak_megabytes()}), file=answers, flush=True)


if __name__ == "__main__":
    main()
