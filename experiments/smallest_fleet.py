"""How often the LNS finds the smallest known fleet on an unseen draw, beside release 0.1.0."""

import argparse

import convrptw
from convrptw.formats.generator import solomon_names
from convrptw.model.fleet_bound import fleet_bound
from convrptw.model.objective import DEFAULT_VEHICLE_COST
from experiments.harness import add_jobs_option, publish, table
from experiments.revisions import BOTH, solve_with_both

LONGER = {"time_limit": 20, "fleet_share": 1, "seed": 100}


def stop_at(fleet: int) -> dict[str, float]:
    """The travel of 100 customers is far below the cost of a vehicle."""
    return {"target": (fleet + 1) * DEFAULT_VEHICLE_COST - 1}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--draw", type=int, default=77, help="the generator's seed")
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--seeds", type=int, default=10)
    add_jobs_option(parser)
    options = parser.parse_args()
    instances = [convrptw.generate(name, 100, seed=options.draw) for name in solomon_names()]
    longer = solve_with_both(
        ((one, LONGER | stop_at(fleet_bound(one, True))) for one in instances), options.jobs
    )
    long_fleets = [[one.vehicles for one in pair] for pair in zip(*longer.values(), strict=True)]
    tasks = [
        (instance, {"time_limit": options.seconds, "seed": seed} | stop_at(min(fleets)))
        for instance, fleets in zip(instances, long_fleets, strict=True)
        for seed in range(options.seeds)
    ]
    found, rows = solve_with_both(tasks, options.jobs), []
    for number, instance in enumerate(instances):
        own = slice(number * options.seeds, (number + 1) * options.seeds)
        fleets = [[one.vehicles for one in found[solver][own]] for solver in BOTH]
        if len(seen := {*long_fleets[number], *fleets[0], *fleets[1]}) > 1:
            ours_differ = {long_fleets[number][0], *fleets[0]} != {min(seen)}
            hits = (each.count(min(seen)) for each in fleets)
            rows.append([instance.name, min(seen), *hits, "yes" if ours_differ else "no"])

    def shares(label: str, chosen: list[list]) -> list[object]:
        runs = len(chosen) * options.seeds
        hits = (sum(row[column] for row in chosen) for column in (2, 3))
        return [label, len(chosen), *(f"{count} of {runs}" for count in hits)]

    summary = [
        shares("any two runs disagree", rows),
        shares("a run of `lns` misses", [row for row in rows if row[-1] == "yes"]),
    ]
    publish(
        "smallest_fleet",
        "How often the smallest fleet is found",
        f"Solomon's 56 at 100 customers over five days, in draw {options.draw}, on which no "
        f"default was chosen. Each solver first has a longer run: {LONGER['time_limit']} s with "
        "`fleet_share=1`, unless it meets the lower bound on the fleet. Then each has "
        f"{options.seeds} seeds with its defaults and {options.seconds:g} s on one core, which "
        "stop at the smaller of those two fleets. The tables count these runs. Every plan is "
        "scored by an independent checker.",
        table(["instances on which", "number", *BOTH], summary),
        table(["instance", "smallest fleet", *BOTH, "`lns` misses"], rows),
    )


if __name__ == "__main__":
    main()
