"""A planner's week after one more order, and without each of its drivers on each day."""

import argparse
from dataclasses import replace
from pathlib import Path
from random import Random
from statistics import fmean

import numpy as np

import convrptw
from convrptw.model.labels import driver_labels
from convrptw.model.solution import Solution
from convrptw.solving import Result
from experiments.harness import check_independently, publish, table

FROZEN, ORDERS, CHANGE_COST, SECONDS = 3, 12, 30, 2


def is_unchanged(old: Solution, new: Solution, days: list[int]) -> bool:
    def trips(plan: Solution) -> list[object]:
        weeks = zip(plan.driver_ids, plan.routes, plan.times, strict=True)
        return sorted((id_, day, r[day], t[day]) for id_, r, t in weeks for day in days if r[day])

    return trips(old) == trips(new)


def late_order(plan: Result, node: int) -> list[object]:
    demand = plan.instance.demand.copy()
    demand[node, FROZEN] = demand[node].max(axis=0)
    instance = replace(plan.instance, demand=demand)
    settings = {"change_cost": CHANGE_COST, "frozen_days": FROZEN, "time_limit": SECONDS}
    try:
        found = convrptw.solve(instance, "lns", start=plan, **settings)
    except convrptw.ConVRPTWError as error:
        return [instance.ids[node - 1], "", "", str(error).splitlines()[0]]
    vehicles, travel = check_independently(instance, found.solution)
    assert is_unchanged(plan.solution, found.solution, list(range(FROZEN)))
    changes = int(found.kpis["driver_changes"])
    return [instance.ids[node - 1], vehicles, changes, f"{travel - plan.travel_time:+z.0f}"]


def absence(plan: Result, driver: str, day: int) -> tuple[int, int, float, float]:
    """Spare drivers, visits by a stranger, extra travel, and seconds of search."""
    found = convrptw.cover(plan.instance, plan, driver, day + 1)
    vehicles, travel = check_independently(plan.instance, found.solution)
    others = [other for other in range(plan.instance.days) if other != day]
    assert is_unchanged(plan.solution, found.solution, others)
    strangers = len(found.solution.exceptions)
    return vehicles - plan.vehicles, strangers, travel - plan.travel_time, found.runtime


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    meaning = "holds week.xlsx, at any depth"
    parser.add_argument("--files", type=Path, required=True, metavar="FOLDER", help=meaning)
    week = convrptw.read(next(parser.parse_args().files.rglob("week.xlsx")))
    plan = convrptw.solve(week, "lns", time_limit=10)
    free = np.flatnonzero(week.needs_visit.any(axis=1) & ~week.needs_visit[:, FROZEN]).tolist()
    orders = [late_order(plan, node) for node in sorted(Random(0).sample(free, ORDERS))]
    covers = []
    for driver, routes in zip(driver_labels(week, plan.solution), plan.solution.routes):
        days = [day for day, route in enumerate(routes) if route]
        spares, strangers, travel, seconds = zip(*(absence(plan, driver, day) for day in days))
        covers.append(
            [
                *(driver, len(days), sum(map(bool, spares)), sum(map(len, routes)), sum(strangers)),
                *(f"{fmean(travel):+z.0f}", f"{max(seconds):.2f}"),
            ]
        )
    publish(
        "replanning",
        "Replanning and covering a week",
        f"A made-up workbook of {week.customers} shops over {week.days} days, with "
        f"{len(week.drivers)} named vans. Its plan, from 10 s of `lns`, has {plan.vehicles} vans "
        f"and {plan.travel_time:,.0f} minutes of travel. Every plan below passed the independent "
        "checker, and has the same drivers, routes and times on the days that were not to change.",
        "## One more order",
        f"Each of {ORDERS} random shops in turn adds its largest order on Thursday, with Monday to "
        f"Wednesday frozen, `change_cost={CHANGE_COST}` and {SECONDS} s of search.",
        table(["shop", "vans", "customers with another driver", "travel, min"], orders),
        "## An absent driver",
        "`cover` with its defaults, for each working day of each driver. Every order was served.",
        table(
            [
                *("absent", "days", "with a spare driver", "own visits", "visits by a stranger"),
                *("mean travel, min", "longest search, s"),
            ],
            covers,
        ),
    )


if __name__ == "__main__":
    main()
