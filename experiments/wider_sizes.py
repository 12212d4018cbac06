"""The LNS under the wider model at real sizes: a planner's week, and 1,000 customers."""

import argparse
from dataclasses import replace
from pathlib import Path
from random import Random

import convrptw
from convrptw.formats.generator import drawn_rules
from convrptw.model.instance import Instance
from convrptw.model.kpis import summary_kpis
from experiments.harness import check_independently, publish, table
from experiments.instances import THOUSANDS, thousand_customers
from experiments.peers.solving_process import solve_apart

SECONDS, SEEDS = 10, range(3)
SPREAD, SHIFT_SHARE, DRIVERS = 60, 0.8, 150


def with_all_rules(instance: Instance) -> Instance:
    rng, hours = Random(instance.name), instance.terms().due - instance.terms().ready
    limits = {"max_duration": round(SHIFT_SHARE * hours), "max_arrival_spread": SPREAD}
    instance = replace(instance, schedule="flexible", **limits)
    instance = drawn_rules.with_calls(drawn_rules.with_load_kinds(instance, 2, rng), 0.1, rng)
    instance = drawn_rules.with_shifted_windows(instance, 15, rng)
    return drawn_rules.with_restrictions(drawn_rules.with_roster(instance, DRIVERS, rng), 0.1, rng)


def row(label: str, instance: Instance, seed: int) -> list[object]:
    answer = solve_apart(instance, "lns", SECONDS, seed=seed)
    assert answer.solution is not None
    vehicles, travel = check_independently(instance, answer.solution)
    spread = summary_kpis(instance, answer.solution)["arrival_spread_max"]
    costs = f"{answer.first_plan_seconds:.2f}", f"{answer.peak_megabytes or 0:.0f}"
    return [label, seed, vehicles, f"{travel:,.0f}", f"{spread:.0f}", *costs]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    meaning = "holds week.xlsx and the instances of 1,000 customers, at any depth"
    parser.add_argument("--files", type=Path, required=True, metavar="FOLDER", help=meaning)
    folder = parser.parse_args().files
    week = convrptw.read(next(folder.rglob("week.xlsx")))
    convrptw.solve(week, "lns", effort=10**8)  # so that no solve's memory includes the compiler's
    steady = replace(week, max_arrival_spread=30)
    rows = [row("week", week, seed) for seed in SEEDS]
    rows += [row("week, spread 30", steady, seed) for seed in SEEDS]
    rows += [row(name, with_all_rules(thousand_customers(name, folder)), 0) for name in THOUSANDS]
    publish(
        "wider_sizes",
        "The wider model at real sizes",
        f"`lns` for {SECONDS} s on one core, each solve in a new process. The week is a made-up "
        f"workbook of {week.customers} shops over {week.days} days, with {len(week.drivers)} named "
        "vans of two sizes and 8-hour shifts; its times are minutes. The others are the `n1000` "
        f"set with every rule: a flexible schedule, shifts of {SHIFT_SHARE:.0%} of the depot's "
        f"day, a spread limit of {SPREAD}, a mixed roster of {DRIVERS} with days off, restricted "
        "and pinned customers, two kinds of load, calls without load, and windows by day.",
        table(
            ["instance", "seed", "vehicles", "travel", "widest spread", "first plan, s", "peak MB"],
            rows,
        ),
    )


if __name__ == "__main__":
    main()
