"""The wider model at real sizes: Groër's instances, every rule at once, and a planner's week."""

import csv
import json
from dataclasses import replace
from random import Random
from statistics import fmean
from typing import NamedTuple

import numpy as np

import convrptw
from convrptw import Result
from convrptw.formats.generator import drawn_rules
from convrptw.model.instance import Instance
from convrptw.model.labels import driver_labels
from convrptw.model.solution import Solution
from experiments.bench import Bench
from experiments.benchmarks.phrases import DOCS, GUIDE, LNS, THOUSAND_CUSTOMERS
from experiments.harness import RESULTS, check_independently, table
from experiments.instances import REFERENCES, THOUSANDS, find_file, thousand_customers
from experiments.jobs import Found, Job

ROUNDED_BY = 0.005  # Groër's published values have two decimals
SPREAD, SHIFT_SHARE, DRIVERS = 60, 0.8, 150  # of the instances with every rule
FROZEN, ORDERS, CHANGE_COST, REPLAN_SECONDS = 3, 12, 30, 2


class Record(NamedTuple):
    name: str
    arrival_limit: float
    total_time: float  # travel and service
    proven: bool


def records() -> list[Record]:
    with (REFERENCES / "groer_best_known.csv").open(encoding="utf-8") as file:
        rows = list(csv.reader(file))[1:]
    return [Record(row[0], float(row[1]), float(row[2]), row[3] == "true") for row in rows]


def groer(bench: Bench) -> list[str]:
    """Groër, Golden and Wasil's instances."""
    chosen, seeds, jobs = bench.sample(records()), range(2), []
    for record in chosen:
        path = find_file(bench.files, f"convrp/{record.name}.vrp", f"{record.name}.vrp")
        instance = convrptw.read(path, rounding="none", max_arrival_spread=record.arrival_limit)
        seconds, group = (1, "small") if record.proven else (30, "five days")
        settings = {"vehicle_cost": 0, "time_limit": seconds}
        jobs += [Job(instance, "lns", settings | {"seed": seed}, group) for seed in seeds]
    results = iter(bench.solve(jobs))
    totals = {record: [_total_time(record, next(results)) for _ in seeds] for record in chosen}
    gaps = {record: fmean(totals[record]) / record.total_time - 1 for record in chosen}
    large = [gaps[record] for record in chosen if not record.proven]
    optimal = [max(totals[one]) < one.total_time + ROUNDED_BY for one in chosen if one.proven]
    rows = [
        [
            *(record.name, f"{record.arrival_limit:g}"),
            *(f"{total:.2f}" for total in (record.total_time, *totals[record])),
            f"{gaps[record]:z.2%}",
        ]
        for record in chosen
    ]
    header = ["instance", "limit", "best known", *(f"seed {seed}" for seed in seeds), "mean gap"]
    return [
        f"On the {len(large)} five-day instances, the mean gap to the [best known "
        f"values]({GUIDE}#reference-values) is {np.mean(large):.2%}. Every seed reaches the "
        f"optimum on {sum(optimal)} of the {len(optimal)} small instances.",
        "These are the standard instances of the consistent vehicle routing problem. Each "
        "customer keeps one driver, and its arrival times may differ by at most the published "
        "*limit*. Drivers may not wait in order to meet that limit. Vehicles cost nothing, and "
        "the table gives travel plus service time, unrounded.",
        f"On one core, {LNS} has 30 s for each five-day instance and 1 s for each small one. None "
        "of these instances played a part in choosing its defaults.",
        "In the table of Stavropoulou (2022), the best method has a mean gap of 0.68% in 127 s. "
        "The best known values of instances 1, 4, 5 and 9 beat every run in that table.",
        table(header, rows),
    ]


def wider_sizes(bench: Bench) -> list[str]:
    """A planner's week, and 1,000 customers with every rule."""
    week = convrptw.read(find_file(bench.files, "week.xlsx"))
    weeks = {"week": week, "week, spread 30": replace(week, max_arrival_spread=30)}
    cases = [(label, one, seed) for label, one in weeks.items() for seed in range(3)]
    cases += [
        (name, _with_all_rules(thousand_customers(name, bench.files)), 0) for name in THOUSANDS
    ]
    results = bench.solve(
        Job(instance, "lns", {"time_limit": 10, "seed": seed}, label, measures_memory=True)
        for label, instance, seed in bench.sample(cases)
    )
    rows = [
        [
            *(found.job.group, found.job.settings["seed"], found.failure or found.vehicles),
            *(f"{found.travel:,.0f}", f"{found.metrics.get('arrival_spread_max', np.nan):.0f}"),
            *(f"{found.first_plan_seconds:.2f}", f"{found.peak_megabytes:.0f}"),
        ]
        for found in results
    ]
    header = ["instance", "seed", "vehicles", "travel", "widest spread", "first plan, s", "peak MB"]
    return [
        f"With many rules at once, {LNS} finds a valid plan in "
        f"{sum(not found.failure for found in results)} of {len(results)} solves. Each has 10 s "
        "on one core, in a new process. The *spread* is the time between a customer's earliest "
        "and latest start of service over the days.",
        f"The *week* is a made-up workbook of {week.customers} shops over {week.days} days, with "
        f"{len(week.drivers)} named vans of two sizes and 8-hour shifts. Its times are in "
        "minutes. It is solved as it is, and with the spread limited to 30 minutes.",
        f"The others are {THOUSAND_CUSTOMERS}, under the rules of the [wider "
        f"model]({DOCS}/concepts/wider-model.md). There are {DRIVERS} drivers, who differ in "
        "capacity, hours and days off. They may choose when to leave and wait, and a shift may "
        f"last {SHIFT_SHARE:.0%} of the depot's day. The spread is limited to {SPREAD}, and there "
        "are two kinds of load. Some customers admit only certain drivers, some visits carry no "
        "load, and time windows differ by day.",
        table(header, rows),
    ]


def replanning(bench: Bench) -> list[str]:
    """Replanning and covering a week."""
    week = convrptw.read(find_file(bench.files, "week.xlsx"))
    plan = convrptw.solve(week, "lns", time_limit=10 * bench.scale)
    free = np.flatnonzero(week.needs_visit.any(axis=1) & ~week.needs_visit[:, FROZEN]).tolist()
    nodes = bench.sample(sorted(Random(0).sample(free, ORDERS)))
    orders = [_late_order(plan, node) for node in nodes]
    covers, weeks = [], list(zip(driver_labels(week, plan.solution), plan.solution.routes))
    for driver, routes in bench.sample(weeks):
        days = [day for day, route in enumerate(routes) if route]
        spares, strangers, travel, seconds = zip(*(_absence(plan, driver, day) for day in days))
        covers.append(
            [
                *(driver, len(days), sum(map(bool, spares)), sum(map(len, routes)), sum(strangers)),
                *(f"{fmean(travel):+z.0f}", f"{max(seconds):.2f}"),
            ]
        )
    return [
        "This measures how much a plan changes when it is "
        f"[replanned]({DOCS}/how-to/replanning.md) for a late order or an absent driver. The "
        f"instance is a made-up workbook of {week.customers} shops over {week.days} days, with "
        f"{len(week.drivers)} named vans. The original plan, from 10 s of {LNS}, has "
        f"{plan.vehicles} vans and {plan.travel_time:,.0f} minutes of travel. Every new plan "
        "passed an independent check, and has the same drivers, routes and times on the days "
        "that were not to change.",
        "### One more order",
        f"Each of {ORDERS} random shops in turn adds an order on Thursday, as large as its "
        f"largest. Monday to Wednesday may no longer change. The search has {REPLAN_SECONDS} s, "
        f"and giving a customer another driver costs as much as {CHANGE_COST} minutes of travel "
        "(`change_cost`).",
        table(["shop", "vans", "customers with another driver", "extra travel, min"], orders),
        "### An absent driver",
        "Each driver is absent on each working day in turn, and `convrptw cover` replans that "
        "day with its defaults. Every order was served. A row sums up one driver's absences. A "
        "*spare driver* is one whom the original plan does not use, and a *stranger* is anyone "
        "but the customer's usual driver.",
        table(
            [
                *("absent", "days", "with a spare driver", "own visits", "visits by a stranger"),
                *("mean extra travel, min", "longest search, s"),
            ],
            covers,
        ),
    ]


def _total_time(record: Record, found: Found) -> float:
    """Travel plus service. A plan that beats the record and our own is kept beside the page."""
    instance, folder = found.job.instance, RESULTS / "groer"
    total = found.travel + float(instance.service[instance.needs_visit].sum())
    kept = [float(file.stem.rpartition("-")[2]) for file in folder.glob(f"{record.name}-*.json")]
    if not record.proven and total < min([record.total_time, *kept]) - ROUNDED_BY:
        (folder / f"{record.name}-{total:.2f}.json").write_text(json.dumps(found.plan), "utf-8")
    return total


def _with_all_rules(instance: Instance) -> Instance:
    rng, hours = Random(instance.name), instance.terms().due - instance.terms().ready
    limits = {"max_duration": round(SHIFT_SHARE * hours), "max_arrival_spread": SPREAD}
    instance = replace(instance, schedule="flexible", **limits)
    instance = drawn_rules.with_calls(drawn_rules.with_load_kinds(instance, 2, rng), 0.1, rng)
    instance = drawn_rules.with_shifted_windows(instance, 15, rng)
    return drawn_rules.with_restrictions(drawn_rules.with_roster(instance, DRIVERS, rng), 0.1, rng)


def _is_unchanged(old: Solution, new: Solution, days: list[int]) -> bool:
    def trips(plan: Solution) -> list[object]:
        weeks = zip(plan.driver_ids, plan.routes, plan.times, strict=True)
        return sorted((id_, day, r[day], t[day]) for id_, r, t in weeks for day in days if r[day])

    return trips(old) == trips(new)


def _late_order(plan: Result, node: int) -> list[object]:
    demand = plan.instance.demand.copy()
    demand[node, FROZEN] = demand[node].max(axis=0)
    instance = replace(plan.instance, demand=demand)
    settings = {"change_cost": CHANGE_COST, "frozen_days": FROZEN, "time_limit": REPLAN_SECONDS}
    try:
        found = convrptw.solve(instance, "lns", start=plan, **settings)
    except convrptw.ConVRPTWError as error:
        return [instance.ids[node - 1], "", "", str(error).splitlines()[0]]
    vehicles, travel = check_independently(instance, found.solution)
    assert _is_unchanged(plan.solution, found.solution, list(range(FROZEN)))
    changes = int(found.kpis["driver_changes"])
    return [instance.ids[node - 1], vehicles, changes, f"{travel - plan.travel_time:+z.0f}"]


def _absence(plan: Result, driver: str, day: int) -> tuple[int, int, float, float]:
    """Spare drivers, visits by a stranger, extra travel, and seconds of search."""
    found = convrptw.cover(plan.instance, plan, driver, day + 1)
    vehicles, travel = check_independently(plan.instance, found.solution)
    others = [other for other in range(plan.instance.days) if other != day]
    assert _is_unchanged(plan.solution, found.solution, others)
    strangers = len(found.solution.exceptions)
    return vehicles - plan.vehicles, strangers, travel - plan.travel_time, found.runtime
