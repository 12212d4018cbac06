"""The LNS with free vehicles at 1,000 customers on one day, beside PyVRP and release 0.1.0."""

import argparse
from concurrent.futures import ThreadPoolExecutor
from statistics import fmean

from convrptw.model.instance import Instance
from experiments import peers
from experiments.harness import add_jobs_option, check_independently, publish, table
from experiments.homberger import BEST_KNOWN
from experiments.instances import add_files_option, read_public
from experiments.peers.solving_process import solve_apart
from experiments.revisions import solve_with_both

PENALTIES = {"PyVRP": False, "PyVRP, low penalties": True}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_files_option(parser)
    parser.add_argument("--seconds", type=float, default=60)
    add_jobs_option(parser)
    options = parser.parse_args()
    versions = peers.versions()
    instances = [read_public(name, options.files, "none") for name in BEST_KNOWN[1000]]
    settings = {"time_limit": options.seconds, "vehicle_cost": 0}
    ours = solve_with_both(((instance, settings) for instance in instances), options.jobs)
    distances = {solver: [one.travel for one in found] for solver, found in ours.items()}

    def distance(instance: Instance, low: bool) -> float:
        plan = solve_apart(instance, "pyvrp-distance", options.seconds, low_penalties=low).solution
        assert plan is not None
        return check_independently(instance, plan)[1]

    with ThreadPoolExecutor(options.jobs) as pool:
        for title, low in PENALTIES.items():
            distances[title] = list(pool.map(distance, instances, [low] * len(instances)))
    best_peer = list(map(min, *(distances[title] for title in PENALTIES)))
    changes = [own / peer - 1 for own, peer in zip(distances["lns"], best_peer, strict=True)]
    rows = [
        [name, *(f"{value:,.0f}" for value in values), f"{change:+.1%}"]
        for name, change, *values in zip(
            BEST_KNOWN[1000], changes, *distances.values(), strict=True
        )
    ]
    wins = sum(change < 0 for change in changes)
    publish(
        "least_distance",
        "The least distance at 1,000 customers",
        f"`lns` is shorter than the better of PyVRP's two runs on {wins} of "
        f"{len(changes)}, and differs from it by {fmean(changes):+.1%} on average.",
        "Gehring and Homberger's instances with unrounded distances and `vehicle_cost=0`. Each "
        f"solve has {options.seconds:g} s on one core, with seed 0. Every plan is scored by an "
        f"independent checker. Peers: {versions}, modelled as docs/benchmarks.md describes.",
        table(["instance", *distances, "`lns` against the better PyVRP"], rows),
    )


if __name__ == "__main__":
    main()
