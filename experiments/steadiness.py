"""Run `convrptw experiment=steadiness` with the same arguments, and publish its table."""

import sys

from convrptw.analysis.grouping import group_runs
from convrptw.analysis.pairing import Difference
from convrptw.analysis.records import mean_of
from convrptw.commands import solve
from convrptw.config.composition import compose
from convrptw.report.experiments.limit_costs import limit_costs, limit_finding
from convrptw.tracking.experiment_runs import read_experiments
from convrptw.tracking.queries import open_existing_store
from experiments.harness import publish, table

SCHEDULE, SPREAD = "instance.schedule", "instance.max_arrival_spread"
KPIS = ("arrival_spread_mean", "week_mean")


def with_interval(difference: Difference, decimals: int) -> str:
    interval = difference.interval or (difference.mean, difference.mean)
    mean, low, high = (f"{value:z.{decimals}f}" for value in (difference.mean, *interval))
    return mean if low == high else f"{mean} ({low} to {high})"


def main() -> None:
    argv = ["experiment=steadiness", *sys.argv[1:]]
    solve.main(argv)
    config = compose(argv).values
    home = next(one for one in read_experiments(open_existing_store()) if one.name == "steadiness")
    found = limit_costs(group_runs(home.jobs(config["sweep"]["name"]), [SCHEDULE, SPREAD]))
    if found is None:
        sys.exit("No two limits have finished on the same instance")
    rows = [
        [
            *(cost.group.settings[SCHEDULE], cost.group.settings[SPREAD].replace("null", "none")),
            *(f"{cost.vehicles.other:.2f}", with_interval(cost.vehicles, 2)),
            with_interval(cost.travel, 1),
            *(f"{mean_of(cost.group.runs, key):.0f}" for key in KPIS),
        ]
        for costs in found.series.values()
        for cost in costs
    ]
    header = ["schedule", "limit", "vehicles", "more vehicles", "more travel, %"]
    publish(
        "steadiness",
        "What steady arrival times cost",
        limit_finding(found),
        f"`solver=lns` plans {config['instance']['days']} days for the first "
        f"{config['instance']['customers']} customers of the Solomon instances in "
        "`conf/experiment/steadiness.yaml`, once for each limit, at an effort of "
        f"{config['solver']['effort']:,}. Each row is compared with the same schedule without a "
        "limit, with 95% intervals. Times are in the instances' units, in which a day lasts from "
        "230 to 3,390. The plans under a limit are not proven optimal, so a cost includes what the "
        "search misses. The figures do not depend on the machine.",
        table([*header, "mean spread", "time worked per driver"], rows),
    )


if __name__ == "__main__":
    main()
