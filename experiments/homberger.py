"""The LNS on twelve of Gehring and Homberger's single-day instances, against the best known."""

import argparse
from concurrent.futures import ThreadPoolExecutor
from statistics import fmean

from experiments.harness import check_independently, publish, table
from experiments.instances import add_files_option, read_public
from experiments.peers.solving_process import solve_apart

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
    parser.add_argument("--jobs", type=int, default=1, help="solves at once")
    options = parser.parse_args()
    records = {name: best for group in BEST_KNOWN.values() for name, best in group.items()}

    def solved(name: str) -> tuple[int, float]:
        instance = read_public(name, options.files, "none")
        plan = solve_apart(instance, "lns", options.seconds).solution
        assert plan is not None
        return check_independently(instance, plan)

    with ThreadPoolExecutor(options.jobs) as pool:
        found = dict(zip(records, pool.map(solved, records), strict=True))
    gaps = {name: found[name][1] / records[name][1] - 1 for name in records}
    sizes = [
        [
            size,
            *(sum(plans[name][0] for name in group) for plans in (found, records)),
            *(f"{summary([gaps[name] for name in group]):+.1%}" for summary in (fmean, max)),
        ]
        for size, group in BEST_KNOWN.items()
    ]
    each = [
        [name, vehicles, records[name][0], f"{distance:,.0f}", f"{gaps[name]:+.1%}"]
        for name, (vehicles, distance) in found.items()
    ]
    publish(
        "homberger",
        "Gehring and Homberger's instances",
        "One day, unrounded distances and the fewest vehicles first. `lns` has "
        f"{options.seconds:g} s on one core, with seed 0. Every plan is scored by an independent "
        "checker. The best known values are SINTEF's of February 2024. The search's design was "
        "studied on R1_10_5. Its constants were chosen on other windows for the same maps.",
        table(["customers", "vehicles", "best known", "mean distance", "worst"], sizes),
        table(["instance", "vehicles", "best known", "distance", "over the best known"], each),
    )


if __name__ == "__main__":
    main()
