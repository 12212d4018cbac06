"""Plan quality at 100 to 1,000 customers, beside other solvers given the same time."""

import argparse
import csv
import shutil
import subprocess
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import astuple, dataclass, fields, replace
from datetime import datetime
from pathlib import Path

from convrptw.formats.generator import solomon_names
from experiments import harness, instances, peers
from experiments import real_sizes_tables as tables
from experiments.instances import Case
from experiments.peers.solving_process import solve_apart
from experiments.real_sizes_tables import Run
from experiments.revisions import RELEASED_LNS

OURS = ("lns", RELEASED_LNS, "ts")
MULTI_DAY_PEERS = ("pyvrp-template", "ortools")
JOURNALS = Path(__file__).parents[1] / "outputs" / "real_sizes"


@dataclass(frozen=True)
class Benchmark:
    title: str
    seconds: float
    solvers: tuple[str, ...]
    on_request: tuple[str, ...] = ()


BENCHMARKS = {
    "solomon": Benchmark("Solomon's single-day instances", 10, ("lns", "pyvrp"), ("ts",)),
    "n100": Benchmark("100 customers over five days", 10, ("lns", "ts", *MULTI_DAY_PEERS)),
    "n1000": Benchmark(
        "1,000 customers over five days", 120, ("lns", RELEASED_LNS), ("ts", *MULTI_DAY_PEERS)
    ),
}


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m experiments.real_sizes", description=__doc__)
    parser.add_argument("set", choices=BENCHMARKS)
    parser.add_argument("--seconds", type=float, help="the time limit of each solve")
    parser.add_argument("--solvers", nargs="+", choices=[*OURS, "pyvrp", *MULTI_DAY_PEERS])
    harness.add_jobs_option(parser)
    parser.add_argument(
        "--only", nargs="+", metavar="NAME", help="a trial on these, such as R101; saves no page"
    )
    parser.add_argument(
        "--peer-stride",
        type=int,
        default=1,
        metavar="K",
        help="run the multi-day peers on every K-th instance only",
    )
    instances.add_files_option(parser)
    options = parser.parse_args()
    benchmark = BENCHMARKS[options.set]
    options.solvers = list(dict.fromkeys(options.solvers or benchmark.solvers))
    if options.seconds is None:
        options.seconds = benchmark.seconds
    if min(options.seconds, options.jobs, options.peer_stride) <= 0:
        parser.error("--seconds, --jobs and --peer-stride must be positive")
    suitable = benchmark.solvers + benchmark.on_request
    if not set(options.solvers) <= set(suitable):
        parser.error(f"the solvers for {options.set} are {', '.join(suitable)}")
    return options


def chosen_cases(group: str, only: Sequence[str] | None, folder: Path | None) -> list[Case]:
    def short(name: str) -> str:
        return name.partition("-")[0].upper()

    known = instances.THOUSANDS if group == "n1000" else solomon_names()
    if unknown := [name for name in only or () if short(name) not in known]:
        raise SystemExit(f"{group} has no instance {', '.join(unknown)}")
    names = dict.fromkeys(map(short, only or known))
    if group == "n1000":
        chosen = [instances.thousand_customers(name, folder) for name in names]
    else:
        chosen = [one for one in instances.generated(group) if short(one.name) in names]
    return [instances.with_reference(instance) for instance in chosen]


def measure(case: Case, solver: str, seconds: float) -> Run:
    run = Run(case.instance.name, solver, case.vehicles, case.travel_time)
    try:
        answer = solve_apart(case.instance, solver, seconds)
    except subprocess.CalledProcessError as crash:
        return replace(run, failure=f"exit status {crash.returncode}")
    run = replace(
        run,
        seconds=answer.seconds,
        first_plan_seconds=answer.first_plan_seconds,
        peak_megabytes=answer.peak_megabytes,
    )
    if answer.solution is None:
        return replace(run, failure="no plan found")
    try:
        vehicles, travel = harness.check_independently(case.instance, answer.solution)
    except ValueError as broken:
        return replace(run, failure=f"invalid plan: {broken}")
    return replace(run, vehicles=vehicles, travel=travel)


def finished_runs(cases: Sequence[Case], options: argparse.Namespace) -> Iterator[Run]:
    # Fill Numba's cache first, so that no measured process holds the compiler's memory.
    for solver in (name for name in options.solvers if name in OURS):
        solve_apart(cases[0].instance, solver, seconds=0.1)
    pool = ThreadPoolExecutor(options.jobs)  # each thread only waits for its process
    try:
        solves = [
            pool.submit(measure, case, solver, options.seconds)
            for position, case in enumerate(cases)
            for solver in options.solvers
            if solver not in MULTI_DAY_PEERS or position % options.peer_stride == 0
        ]
        yield from (solve.result() for solve in as_completed(solves))
    finally:
        pool.shutdown(cancel_futures=True)


def write_rows(path: Path, rows: Iterable[Iterable[object]], mode: str) -> None:
    with path.open(mode, encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows(rows)


def progress_line(run: Run) -> str:
    reference = f"reference {run.reference_vehicles}, {run.reference_travel:.1f}"
    found = run.failure or f"{run.vehicles} vehicles, travel {run.travel:.1f}, {run.seconds:.1f} s"
    return f"{run.instance} {run.solver}: {found} ({reference})"


def sections(runs: Sequence[Run], options: argparse.Namespace, peer_versions: str) -> list[str]:
    solvers = options.solvers
    setting = (
        f"{options.seconds:g} s and one core per solve, {options.jobs} running at once; one run "
        "each, with seed 0 and our solvers' default parameters (for `ts`, the paper's). "
        "Every plan is scored by an independent checker."
    )
    if peer_versions:
        setting += f" Peers: {peer_versions}, modelled as docs/benchmarks.md describes."
    page = [setting, tables.LEGEND, tables.comparison(runs, solvers)]
    if options.set == "solomon":
        page += ["## Distance over all instances", tables.distances(runs, solvers)]
    if {"lns", RELEASED_LNS} <= set(solvers):
        page += ["## Beside release 0.1.0", tables.side_by_side(runs, "lns", RELEASED_LNS)]
    common = {run.instance for run in runs if run.solver in MULTI_DAY_PEERS}
    if common and options.peer_stride > 1:
        page += [
            f"## The {len(common)} instances that every solver ran",
            ", ".join(sorted(common)) + ".",
            tables.comparison([run for run in runs if run.instance in common], solvers),
        ]
    return [
        *page,
        "## By class",
        tables.comparison(runs, solvers, by_class=True),
        "## Time and memory",
        "Our times leave out loading the compiled code. The peers' include building their models, "
        "which their limit does not. Memory is the whole solving process's.",
        tables.resources(runs, solvers),
        "## Failures",
        tables.failures(runs),
    ]


def main() -> None:
    options = parse_options()
    peer_versions = peers.versions() if peers.PEERS.keys() & options.solvers else ""
    cases = chosen_cases(options.set, options.only, options.files)

    JOURNALS.mkdir(parents=True, exist_ok=True)
    journal = JOURNALS / f"{options.set}-{datetime.now():%Y%m%d-%H%M%S-%f}.csv"
    write_rows(journal, [[field.name for field in fields(Run)]], "w")
    print(f"Each solve is appended to {journal}", flush=True)
    runs = []
    for run in finished_runs(cases, options):
        write_rows(journal, [astuple(run)], "a")
        print(progress_line(run), flush=True)
        runs.append(run)

    page = sections(runs, options, peer_versions)
    if options.only:
        print(*page, sep="\n\n")
    else:
        harness.publish(options.set, BENCHMARKS[options.set].title, *page)
        shutil.copyfile(journal, harness.RESULTS / f"{options.set}.csv")


if __name__ == "__main__":
    main()
