"""Whether two threads in 60% of the time match one thread's plans, beside release 0.1.0."""

import argparse
from itertools import product
from statistics import fmean

import convrptw
from convrptw.formats.generator import solomon_names
from experiments.harness import add_jobs_option, publish, table
from experiments.homberger import BEST_KNOWN
from experiments.instances import add_files_option, read_public
from experiments.revisions import BOTH, solve_with_both, travel_changes

SHARE = 0.6


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_files_option(parser)
    add_jobs_option(parser)
    options = parser.parse_args()
    small = [convrptw.generate(name, 100, seed=77) for name in solomon_names()[::3]]
    large = [read_public(name, options.files, "none") for name in BEST_KNOWN[1000]]
    rows = []
    cases = ("100 over five days", small, 4, 3), ("1,000", large, 20, 2)
    for title, instances, seconds, seeds in cases:
        one, two = ({solver: [] for solver in BOTH} for _ in range(2))
        settings = (one, 1, seconds), (two, 2, SHARE * seconds)
        for seed, (runs, threads, limit) in product(range(seeds), settings):  # the machine drifts
            given = {"time_limit": limit, "threads": threads, "seed": seed}
            jobs = max(options.jobs // threads, 1)
            for solver, found in solve_with_both(((i, given) for i in instances), jobs).items():
                runs[solver] += found
        for solver in BOTH:
            pairs = list(zip(two[solver], one[solver], strict=True))
            changes = travel_changes(pairs)
            rows.append(
                [
                    *(title, seconds, seeds, solver),
                    *(sum(found.vehicles for found in runs[solver]) for runs in (one, two)),
                    f"{fmean(changes):+.2%}",
                    f"{sum(change <= 1e-9 for change in changes)} of {len(changes)}",
                    f"{fmean(a.reply.effort / b.reply.effort for a, b in pairs):.0%}",
                ]
            )
    header = ["customers", "s", "seeds", "solver", "vehicles, one", "two"]
    header += ["travel", "no longer", "effort"]
    publish(
        "threads",
        "Two threads against one",
        f"One thread has the seconds given, and two threads have {SHARE:.0%} of them. They "
        "take turns, seed by seed. The instances are every third of Solomon's in draw 77, and the "
        "six with 1,000 customers from `homberger`. The last three columns set the two threads "
        "against the one: the mean travel at equal fleets, how many of those plans are no longer, "
        "and the effort spent. Two full cores would spend 120%; one that is shared with other "
        "machines gives less. Every plan is scored by an independent checker.",
        table(header, rows),
    )


if __name__ == "__main__":
    main()
