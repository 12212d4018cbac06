"""Instances of one day, which have published records and which PyVRP was made for."""

import math
from collections.abc import Mapping, Sequence
from statistics import fmean

import convrptw
from convrptw.model.instance import Instance
from convrptw.model.objective import Totals
from experiments import peers
from experiments.bench import Bench
from experiments.benchmarks.phrases import GUIDE, LNS
from experiments.benchmarks.references import (
    LEGEND,
    against_references,
    by_solver,
    details,
    finding_on,
    travel_beside_reference,
)
from experiments.harness import table
from experiments.instances import generated, known_totals, read_public
from experiments.jobs import Job

HOMBERGER = {  # the best known plans by size, from SINTEF's tables of February 2024
    400: {
        "C1_4_4": Totals(36, 6803.24),
        "C2_4_6": Totals(12, 3875.94),
        "R1_4_5": Totals(36, 9222.96),
        "R2_4_7": Totals(8, 5018.53),
        "RC1_4_3": Totals(36, 7533.05),
        "RC2_4_2": Totals(9, 6180.62),
    },
    1000: {
        "C1_10_4": Totals(90, 39468.60),
        "C2_10_6": Totals(29, 16863.71),
        "R1_10_5": Totals(91, 50445.39),
        "R2_10_7": Totals(19, 23219.61),
        "RC1_10_3": Totals(90, 42146.79),
        "RC2_10_2": Totals(18, 26104.09),
    },
}
SITE_DEPENDENT = {  # the best known distances, unrounded, from the repository PyVRP/Instances
    "PR04": 4427.251,
    "PR06": 5625.057,
    "PR09": 4772.552,
    "PR15": 4609.199,
    "PR13A": 14185.744,
    "PR17B": 8546.225,
    "PR22": 11250.933,
    "PR20A": 21886.085,
}
MIXED_FLEETS = {  # the customers, and a shift of about three quarters of the depot's day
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
MODELLED = f"The guide says [how the problem is modelled for PyVRP]({GUIDE}#other-solvers)."
DEFAULT_PENALTY, LOW_PENALTY = 100_000, 100  # PyVRP's `max_penalty`


def solomon(bench: Bench) -> list[str]:
    """Solomon's instances."""
    versions, instances = peers.versions("pyvrp"), bench.sample(generated("solomon"))
    results = bench.solve(
        Job(instance, solver, {"time_limit": 10}, measures_memory=True)
        for instance in instances
        for solver in ("lns", "pyvrp")
    )
    known, distances = known_totals(instances), []
    for solver, own in by_solver(results).items():
        solved = [found for found in own if not found.failure]
        distances.append([solver, len(solved), *travel_beside_reference(solved, known)])
    return [
        " ".join(finding_on(solver, results, known) for solver in ("lns", "pyvrp")),
        "These are Solomon's instances as published, with 100 customers, one day and unrounded "
        f"distances. The [reference plans]({GUIDE}#reference-values) are the best known ones, "
        f"with the fewest vehicles first. Both {LNS} and {versions} have 10 s on one core for "
        f"each instance, with seed 0. {MODELLED}",
        LEGEND,
        against_references(results, known),
        "### Distance over all instances",
        table(["solver", "instances", "mean distance", "best known", "difference"], distances),
        *details(results, known),
    ]


def homberger(bench: Bench) -> list[str]:
    """Gehring and Homberger's instances."""
    sizes, rows = [], []
    for size, known in HOMBERGER.items():
        names = bench.sample(list(known))
        instances = [read_public(name, bench.files, "none") for name in names]
        results = bench.solve(Job(one, "lns", {"time_limit": 60}, str(size)) for one in instances)
        gaps = [found.travel / known[name].travel_time - 1 for name, found in zip(names, results)]
        fleets = sum(one.vehicles for one in results), sum(known[name].vehicles for name in names)
        sizes.append([size, *fleets, f"{fmean(gaps):+.1%}", f"{max(gaps):+.1%}"])
        for name, found, gap in zip(names, results, gaps):
            fleet, distance = known[name]
            rows.append([name, fleet, f"{distance:,.0f}", found.vehicles, f"{gap:+z.1%}"])
    return [
        f"This compares {LNS} with the best known plans for large instances of one day, as SINTEF "
        "listed them in February 2024. The fewest vehicles come first, and distances are "
        "unrounded. Each solve has 60 s on one core, with seed 0. A *gap* is our distance above "
        "the best known one, and the first table sums the fleets of each size.",
        "Two of these instances are not wholly new to the search: R1_10_5 was used in designing "
        "it, and one run on RC2_4_2 was examined. Its constants were chosen on the same maps "
        "with other time windows.",
        table(["customers", "our vehicles", "best known vehicles", "mean gap", "worst gap"], sizes),
        table(["instance", "best known fleet", "best known distance", "our fleet", "gap"], rows),
    ]


def least_distance(bench: Bench) -> list[str]:
    """The least distance at 1,000 customers."""
    instances = [read_public(one, bench.files, "none") for one in bench.sample([*HOMBERGER[1000]])]
    subject = (
        "These are Gehring and Homberger's instances of one day. Vehicles cost nothing, so only "
        "the unrounded distance counts."
    )
    return _beside_pyvrp(bench, subject, instances, 60, [0], [DEFAULT_PENALTY, LOW_PENALTY])


def site_dependent(bench: Bench) -> list[str]:
    """Site-dependent instances."""
    names = bench.sample(list(SITE_DEPENDENT))
    instances = [read_public(name, bench.files, "none") for name in names]
    known = {one.name: SITE_DEPENDENT[name] for name, one in zip(names, instances)}
    subject = (
        "In these instances of Cordeau and Laporte (2001) and Vidal et al. (2013), the vehicles "
        "differ, shifts are limited, and each customer admits only certain vehicles. Vehicles "
        "cost nothing, so only the unrounded distance counts. PyVRP does not run with its "
        "default penalty here, because it can then overrun its time limit by minutes."
    )
    return _beside_pyvrp(bench, subject, instances, 30, [0], [1000, LOW_PENALTY], known)


def mixed_fleet(bench: Bench) -> list[str]:
    """Shifts, mixed capacities and two kinds of load."""
    instances = []
    for name, (customers, shift) in bench.sample(list(MIXED_FLEETS.items())):
        rules = {"schedule": "flexible", "max_duration": shift, "drivers": customers // 4}
        instances.append(
            convrptw.generate(name, customers, days=1, probability=1, load_kinds=2, **rules)
        )
    subject = (
        "These are Solomon's and Gehring and Homberger's instances of one day, to which our "
        "generator adds a shift limit and a second kind of load. There is one driver for every "
        "four customers. The drivers differ in capacity and hours, and may choose when to leave."
    )
    return _beside_pyvrp(bench, subject, instances, 5, [0, 100], [DEFAULT_PENALTY, LOW_PENALTY])


def _beside_pyvrp(
    bench: Bench,
    subject: str,
    instances: Sequence[Instance],
    seconds: float,
    vehicle_costs: Sequence[int],
    penalties: Sequence[int],
    known: Mapping[str, float] | None = None,
) -> list[str]:
    """Compare the objectives of the LNS and of PyVRP, which runs under each `max_penalty`.

    `subject` is the paragraph that describes the instances.
    """
    versions, solvers = peers.versions("pyvrp"), {"lns": ("lns", {})}
    for penalty in penalties:
        solvers[f"PyVRP, penalty {penalty:,}"] = "pyvrp-fleet", {"max_penalty": penalty}
    results = bench.solve(
        Job(instance, solver, {"time_limit": seconds, "vehicle_cost": cost} | settings)
        for cost in vehicle_costs
        for instance in instances
        for solver, settings in solvers.values()
    )
    rows, changes, gaps = [], [], []
    for first in range(0, len(results), len(solvers)):
        ours, *theirs = row = results[first : first + len(solvers)]
        cells = [ours.name, ours.job.settings["vehicle_cost"]]
        cells += [found.failure or f"{found.objective:,.0f}" for found in row]
        best_peer = min(found.objective for found in theirs)
        if best_peer < math.inf:
            changes.append(ours.objective / best_peer - 1)
        cells.append(f"{changes[-1]:+z.1%}" if best_peer < math.inf else "–")
        if known:
            gaps.append([value / known[ours.name] - 1 for value in (ours.objective, best_peer)])
            cells += [f"{known[ours.name]:,.0f}", f"{gaps[-1][0]:+z.1%}"]
        rows.append(cells)
    finding = f"PyVRP found a plan in {len(changes)} of {len(rows)} cases."
    if changes:
        finding += (
            f" Our plan costs less than PyVRP's better one in {sum(c < 0 for c in changes)} of "
            f"them and more in {sum(c > 0 for c in changes)}, and the mean difference is "
            f"{fmean(changes):+.2%}."
        )
    header = ["instance", "vehicle cost", *solvers, "`lns` against the better PyVRP"]
    if known:
        ours_gap, peer_gap = map(fmean, zip(*gaps))
        finding += f" Against the best known plans, ours are at {ours_gap:+.1%}"
        finding += f" and PyVRP's at {peer_gap:+.1%}." if peer_gap < math.inf else "."
        header += ["best known", "`lns` against it"]
    method = (
        f"Both {LNS} and {versions} have {seconds:g} s on one core for each solve, with seed 0. "
        f"PyVRP runs twice, with two values of its `max_penalty`. {MODELLED} The table gives each "
        "plan's cost, which is its distance plus the vehicle cost for each vehicle used."
    )
    return [finding, subject, method, table(header, rows)]
