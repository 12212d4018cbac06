"""The plan that the LNS has in hand after a tenth of its limit, beside release 0.1.0."""

import argparse

import convrptw
from convrptw.formats.generator import solomon_names
from experiments.harness import add_jobs_option, publish, table
from experiments.revisions import BOTH, Found, solve_with_both

MARGIN = 0.05


def early_excess(found: Found, seconds: float) -> tuple[int, float]:
    """The vehicles, and the share of travel, that the plan at that time has over the last one."""
    *_, (_, vehicles, travel) = (best for best in found.reply.history if best[0] <= seconds)
    return int(vehicles) - found.vehicles, travel / found.travel - 1


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--draw", type=int, default=77, help="the generator's seed")
    parser.add_argument("--seconds", type=float, default=20)
    parser.add_argument("--stride", type=int, default=4, help="take every so many of the 56")
    add_jobs_option(parser)
    options = parser.parse_args()
    names = solomon_names()[:: options.stride]
    instances = [convrptw.generate(name, 100, seed=options.draw) for name in names]
    limit = {"time_limit": options.seconds}
    found = solve_with_both(((instance, limit) for instance in instances), options.jobs)
    excess = [[early_excess(one, options.seconds / 10) for one in found[name]] for name in BOTH]
    summary = [
        [
            solver,
            f"{sum(travel <= MARGIN for _, travel in own)} of {len(own)}",
            f"{max(travel for _, travel in own):+.1%}",
            sum(vehicles for vehicles, _ in own),
        ]
        for solver, own in zip(BOTH, excess, strict=True)
    ]
    each = [
        [name, *(cell for more, travel in pair for cell in (more, f"{travel:+z.1%}"))]
        for name, *pair in zip(names, *excess, strict=True)
    ]
    publish(
        "early_plans",
        "The plan in hand after a tenth of the limit",
        f"100 customers over five days, in draw {options.draw}, on which no default was chosen. "
        f"Each solve has {options.seconds:g} s on one core. Its best plan after "
        f"{options.seconds / 10:g} s is compared with its last one.",
        table(["solver", f"travel within {MARGIN:.0%}", "worst", "more vehicles"], summary),
        table(["instance", "more vehicles", "travel", "0.1.0: more vehicles", "travel"], each),
    )


if __name__ == "__main__":
    main()
