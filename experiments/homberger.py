"""The LNS on twelve of Gehring and Homberger's single-day instances, against the best known."""

import argparse
from statistics import fmean

from experiments.harness import add_jobs_option, publish, table
from experiments.instances import add_files_option, read_public
from experiments.revisions import BOTH, solve_with_both

BEST_KNOWN = {  # vehicles and distance by size, from SINTEF's tables of February 2024
    400: {
        "C1_4_4": (36, 6803.24),
        "C2_4_6": (12, 3875.94),
        "R1_4_5": (36, 9222.96),
        "R2_4_7": (8, 5018.53),
        "RC1_4_3": (36, 7533.05),
        "RC2_4_2": (9, 6180.62),
    },
    1000: {
        "C1_10_4": (90, 39468.60),
        "C2_10_6": (29, 16863.71),
        "R1_10_5": (91, 50445.39),
        "R2_10_7": (19, 23219.61),
        "RC1_10_3": (90, 42146.79),
        "RC2_10_2": (18, 26104.09),
    },
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_files_option(parser)
    parser.add_argument("--seconds", type=float, default=60)
    add_jobs_option(parser)
    options = parser.parse_args()
    records = {name: best for group in BEST_KNOWN.values() for name, best in group.items()}
    limit = {"time_limit": options.seconds}
    tasks = [(read_public(name, options.files, "none"), limit) for name in records]
    found = {
        (solver, name): plan
        for solver, plans in solve_with_both(tasks, options.jobs).items()
        for name, plan in zip(records, plans, strict=True)
    }
    gaps = {key: plan.travel / records[key[1]][1] - 1 for key, plan in found.items()}
    sizes = [
        [
            *(size, solver, sum(found[solver, name].vehicles for name in group)),
            sum(vehicles for vehicles, _ in group.values()),
            *(
                f"{summary([gaps[solver, name] for name in group]):+.1%}"
                for summary in (fmean, max)
            ),
        ]
        for size, group in BEST_KNOWN.items()
        for solver in BOTH
    ]
    each = [
        [
            *(name, vehicles, f"{distance:,.0f}"),
            *(f"{found[solver, name].vehicles}, {gaps[solver, name]:+z.1%}" for solver in BOTH),
        ]
        for name, (vehicles, distance) in records.items()
    ]
    publish(
        "homberger",
        "Gehring and Homberger's instances",
        "One day, unrounded distances and the fewest vehicles first. Each solve has "
        f"{options.seconds:g} s on one core, with seed 0. Every plan is scored by an independent "
        "checker. The best known values are SINTEF's of February 2024. The search's design was "
        "studied on R1_10_5, and one run on RC2_4_2 was traced. "
        "Its constants were chosen on other windows for the same maps.",
        table(["customers", "solver", "vehicles", "best known", "mean distance", "worst"], sizes),
        table(["instance", "best known fleet", "distance", *BOTH], each),
    )


if __name__ == "__main__":
    main()
