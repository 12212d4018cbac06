"""The LNS's fleets and travel at 100 customers with two seeds, beside release 0.1.0."""

import argparse
from statistics import fmean

from experiments.harness import add_jobs_option, publish, table
from experiments.instances import generated
from experiments.revisions import BOTH, solve_with_both, travel_changes

SEEDS = (0, 1)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=10)
    add_jobs_option(parser)
    options = parser.parse_args()
    instances, rows, differing = generated("n100"), [], []
    for seed in SEEDS:
        settings = {"time_limit": options.seconds, "seed": seed}
        found = solve_with_both(((instance, settings) for instance in instances), options.jobs)
        pairs = list(zip(*found.values(), strict=True))
        changes = travel_changes(pairs)
        rows.append(
            [
                seed,
                *(sum(one.vehicles for one in found[solver]) for solver in BOTH),
                len(changes),
                *(f"{summary(changes):+.2%}" for summary in (fmean, min, max)),
            ]
        )
        differing += [
            [instance.name, seed, new.vehicles, old.vehicles]
            for instance, (new, old) in zip(instances, pairs, strict=True)
            if new.vehicles != old.vehicles
        ]
    publish(
        "seeds",
        "100 customers over five days, beside release 0.1.0",
        f"The 56 instances of `n100`, with {options.seconds:g} s on one core for each solve. Every "
        "plan is scored by an independent checker. Travel is compared where the fleets are equal.",
        table(["seed", "vehicles", BOTH[1], "equal", "mean travel", "lowest", "highest"], rows),
        "## Where the fleets differ",
        table(["instance", "seed", "vehicles", BOTH[1]], differing),
    )


if __name__ == "__main__":
    main()
