"""Small instances: how soon the searches reach the proven optima, and how far the proofs get.

The MILP runs on HiGHS, as the licence that comes with Gurobi forbids publishing its results.
"""

import csv
import sys
from collections.abc import Iterable, Sequence
from statistics import fmean, median
from typing import Any

import convrptw
from experiments.bench import Bench
from experiments.benchmarks.phrases import (
    BOTH_MODELS,
    DOCS,
    EXACT,
    LNS,
    MILP,
    PAPER,
    SMALL_SETS,
    TABU,
)
from experiments.harness import table
from experiments.instances import MODELS, PROVEN, REFERENCES, Case, cases, find_file, generated
from experiments.jobs import Found, Job

SEARCHES, PROVERS = ("lns", "ts"), ("milp", "exact")
HIGHS = {"backend": "highs"}
TOLERANCE = 1e-4


def time_to_optimum(bench: Bench) -> list[str]:
    """Time to the proven optimum."""
    trials = [("ts", "n10", 0.2), ("ts", "n20", 2.0), ("ts", "edge", 2.0)]
    trials += [("lns", group, 0.2) for group in ("n10", "n20", "edge")]
    rows, seeds = [], range(3)
    hits, runs = dict.fromkeys(SEARCHES, 0), dict.fromkeys(SEARCHES, 0)
    for solver, group, seconds in trials:
        chosen = bench.sample(cases(group))
        results = bench.solve(
            Job(
                one.instance,
                solver,
                {"time_limit": seconds, "target": one.objective, "seed": seed},
                group,
            )
            for one in chosen
            for seed in seeds
        )
        reached = [
            one for one in results if one.stopped_by == "target" and one.time_to_best <= seconds
        ]
        hits[solver] += len(reached)
        runs[solver] += len(results)
        counts = [sum(one.job.settings["seed"] == seed for one in reached) for seed in seeds]
        milliseconds = [1000 * one.time_to_best for one in reached]
        missed = sorted({one.name for one in results if one not in reached})
        rows.append(
            [
                *(solver, group, seconds, f"{', '.join(map(str, counts))} of {len(chosen)}"),
                *(_mean(milliseconds, ".1f"), f"{max(milliseconds, default=0):.0f}"),
                ", ".join(missed),
            ]
        )
    header = ["solver", "set", "limit, s", "optima by seed", "mean ms", "slowest ms", "missed"]
    return [
        f"Within the time limits below, {LNS} reaches the proven optimum in {hits['lns']} of "
        f"{runs['lns']} runs, and {TABU} in {hits['ts']} of {runs['ts']}.",
        f"{SMALL_SETS} Each search runs on one core with its default parameters, which for `ts` "
        "are the paper's, and stops at the optimum. *Optima by seed* counts the instances that "
        "it solves with each of the seeds 0, 1 and 2. The times cover the runs that reach the "
        "optimum, and include building the first plan.",
        table(header, rows),
    ]


def wider_optima(bench: Bench) -> list[str]:
    """The wider model's optima."""
    listing = find_file(bench.files, "wider/references.csv")
    chosen = [
        Case(
            convrptw.read(listing.with_name(f"{row['name']}.json")),
            int(row["vehicles"]),
            float(row["travel_time"]),
        )
        for row in bench.sample(list(csv.DictReader(listing.read_text().splitlines())))
    ]
    results = {
        solver: _checked(bench, chosen, solver, {"time_limit": 1}, stops_at_optimum=True)
        for solver in SEARCHES
    }
    results["milp"] = _checked(bench, chosen, "milp", {"time_limit": 30} | HIGHS)
    results["exact"] = _checked(bench, chosen, "exact", {"time_limit": 30})
    summary = []
    for solver, own in results.items():
        optimal = _optimal(own, chosen)
        proven = [found for found in optimal if found.proven]
        times = [_seconds(found) for found in (proven if solver in PROVERS else optimal)]
        accepted = sum(_cell(found) != "refuses" for found in own)
        speed = [f"{figure(times):.3f}" if times else "" for figure in (median, max)]
        summary.append([solver, accepted, len(optimal), len(proven), *speed])
    rows = [
        [case.instance.name, f"{case.vehicles} / {case.travel_time:g}", *map(_cell, found)]
        for case, *found in zip(chosen, *results.values())
    ]
    return [
        f"These {len(chosen)} small instances have known optima under the rules of the [wider "
        f"model]({DOCS}/concepts/wider-model.md), such as shift limits and steady arrival times. "
        "The table shows how many of those optima each solver finds and proves. No solver's plan "
        "or bound contradicts a known optimum.",
        f"Every solve has one core and seed 0. Both {LNS} and {TABU} have 1 s, stop at the "
        f"optimum, and are timed until their best plan. Both {MILP}, on HiGHS, and {EXACT} have "
        "30 s, are not told the optimum, and are timed until their proof. The exact solver "
        "refuses the instances that limit how much a customer's arrival times may differ.",
        table(
            ["solver", "instances accepted", "optimal", "proven", "median s", "slowest s"], summary
        ),
        "Plans are given as vehicles / travel time.",
        table(["instance", "optimum", *results], rows),
    ]


def exact_proofs(bench: Bench) -> list[str]:
    """Proofs by the exact solver."""
    sets = {}
    for group in PROVEN:
        for consistent, model in MODELS.items():
            chosen = bench.sample(cases(group, consistent))
            sets[group, model] = _checked(bench, chosen, "exact", {"consistent": consistent})
    jobs = (Job(one, "exact", {"time_limit": 60}, "n25") for one in bench.sample(generated("n25")))
    sets["n25", MODELS[True]] = larger = bench.solve(jobs)
    rows = []
    for names, results in sets.items():
        slowest = max(results, key=lambda found: found.seconds)
        rows.append(
            [
                *names,
                f"{sum(found.proven for found in results)} of {len(results)}",
                f"{sum(found.seconds for found in results):.2f}",
                *(f"{slowest.seconds:.2f}", slowest.name),
                f"{max(found.peak_megabytes for found in results) / 1000:.2f}",
            ]
        )
    return [
        f"With 25 customers and 60 s for each instance, {EXACT} proves the optimum of "
        f"{sum(one.proven for one in larger)} of {len(larger)} instances. On the smaller sets, "
        "every result equals the recorded optimum.",
        f"{SMALL_SETS} {BOTH_MODELS} Each solve has one core. Peak memory is that of the whole "
        "solving process.",
        table(
            ["set", "model", "proven", "total s", "slowest s", "slowest instance", "peak GB"], rows
        ),
        f"Left unproven: {', '.join(one.name for one in larger if not one.proven) or 'none'}.",
    ]


def milp_proofs(bench: Bench) -> list[str]:
    """The MILP on HiGHS, by formulation."""
    formulations = {"tightened": {}, "as printed": {"tighten": False, "warm_start": False}}
    rows = []
    for group in ("n10", "edge"):
        for name, settings in formulations.items():
            chosen = bench.sample(cases(group))
            results = _checked(bench, chosen, "milp", {"time_limit": 3} | HIGHS | settings)
            proofs = [found.seconds for found in results if found.proven]
            solved = [found for found in results if not found.failure]
            rows.append(
                [
                    *(group, name, f"{len(proofs)} of {len(results)}", _mean(proofs, ".2f")),
                    _mean((found.seconds for found in solved), ".2f"),
                    _mean((found.metrics["variables"] for found in solved), ",.0f"),
                    _mean((found.metrics["constraints"] for found in solved), ",.0f"),
                ]
            )
    chosen = bench.sample(cases("n20"))
    results = _checked(bench, chosen, "milp", {"time_limit": 1.5} | HIGHS)
    header = ["set", "formulation", "proven", "mean s, proven", "mean s, all"]
    return [
        f"This compares two formulations of {MILP}: the one that {PAPER} print, and our tightened "
        f"one. HiGHS has one thread and 3 s for each instance. {SMALL_SETS}",
        "The times include building the model, and a short tabu search that bounds the fleet. "
        "Only the tightened formulation gets that search's plan as a warm start. The numbers of "
        "variables and constraints are means. No plan or bound contradicts a known optimum. The "
        "paper reports 8.78 s on average for Gurobi at 10 customers, on an i9-14900K and with "
        "its own random orders.",
        table([*header, "variables", "constraints"], rows),
        "With 20 customers, the tightened formulation and 1.5 s for each instance, "
        f"{sum(not found.failure for found in results)} of {len(results)} solves give a plan. Of "
        f"those plans, {len(_optimal(results, chosen))} are optimal, counting any that the warm "
        f"start supplied, and {sum(found.proven for found in results)} are proven to be.",
    ]


def prove_edge_optima(bench: Bench) -> list[str]:
    """Prove the optima of the edge instances, and rewrite references/optima.csv."""
    results = bench.solve(
        Job(instance, "exact", {"consistent": consistent})
        for instance in generated("edge")
        for consistent in MODELS
    )
    lines = ["fingerprint,name,model,vehicles,travel_time"]
    for found in results:
        if not found.proven:
            sys.exit(f"{found.name} was not proven, so nothing is written")
        key, model = found.job.instance.fingerprint, MODELS[found.job.settings["consistent"]]
        lines.append(f"{key},{found.name},{model},{found.vehicles},{found.travel:.13g}")
    (REFERENCES / "optima.csv").write_text("\n".join(lines) + "\n", encoding="utf-8")
    return [f"It has {len(results)} optima."]


def _checked(
    bench: Bench,
    chosen: Sequence[Case],
    solver: str,
    settings: dict[str, Any],
    stops_at_optimum: bool = False,
) -> list[Found]:
    """Solve each case, and end the benchmark if a plan, a bound or a proof contradicts it."""
    results = bench.solve(
        Job(
            one.instance, solver, settings | ({"target": one.objective} if stops_at_optimum else {})
        )
        for one in chosen
    )
    for case, found in zip(chosen, results):
        claims_no_plan = solver in PROVERS and found.failure and found.stopped_by == "finished"
        bound = found.objective if found.proven else found.metrics.get("bound", 0)
        if claims_no_plan or not bound - TOLERANCE <= case.objective <= found.objective + TOLERANCE:
            sys.exit(f"{solver} with {settings} contradicts the reference of {found.name}")
    return results


def _optimal(results: Sequence[Found], chosen: Sequence[Case]) -> list[Found]:
    return [
        one for one, case in zip(results, chosen) if one.objective <= case.objective + TOLERANCE
    ]


def _seconds(found: Found) -> float:
    return found.seconds if found.job.solver in PROVERS else found.time_to_best


def _cell(found: Found) -> str:
    if found.failure:
        return "refuses" if "cannot honour" in found.failure else "no plan"
    unproven = ", unproven" if found.job.solver in PROVERS and not found.proven else ""
    return f"{found.vehicles} / {found.travel:g}, {_seconds(found):.2f} s{unproven}"


def _mean(values: Iterable[float], style: str) -> str:
    values = list(values)
    return format(fmean(values), style) if values else ""
