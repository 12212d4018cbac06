"""What the plan may choose, at real sizes: the days of the visits, and among several drivers."""

import csv
from collections.abc import Sequence
from dataclasses import replace
from random import Random
from statistics import fmean

import convrptw
from convrptw.formats.assembling import narrowed
from convrptw.formats.generator import drawn_rules
from convrptw.model.instance import Instance
from experiments.bench import Bench
from experiments.benchmarks.phrases import LNS, THOUSAND_CUSTOMERS
from experiments.harness import table
from experiments.instances import THOUSANDS, find_file, thousand_customers
from experiments.jobs import Found, Job

PERIODIC_SECONDS = 30
PATTERN_SHARE, ROSTER, LARGE_SECONDS = 0.5, 150, 10  # of the instances with 1,000 customers


def periodic(bench: Bench) -> list[str]:
    """Cordeau's periodic instances."""
    listing = find_file(bench.files, "periodic/reference.csv")
    rows = csv.DictReader(listing.read_text(encoding="utf-8").splitlines())
    references = {row["name"]: float(row["distance"]) for row in rows}
    paths = bench.sample(sorted(listing.parent.glob("*.txt")))
    instances = [replace(convrptw.read(path), name=path.stem) for path in paths]

    def solved(chosen: Sequence[Instance], consistent: bool) -> dict[str, Found]:
        settings = {"consistent": consistent, "vehicle_cost": 0, "time_limit": PERIODIC_SECONDS}
        group = "one driver" if consistent else "any driver"
        results = bench.solve(Job(one, "lns", settings, group) for one in chosen)
        return {found.name: found for found in results}

    free, one_driver = solved(instances, False), solved(instances, True)
    # The files' fleets were chosen without consistency in mind, and may be too small for it.
    unsolved = [one for one in instances if one_driver[one.name].failure]
    larger_fleet = solved([replace(one, max_vehicles=None) for one in unsolved], True)

    valid = [name for name, found in free.items() if not found.failure]
    gaps = {name: free[name].travel / references[name] - 1 for name in valid if name in references}
    costs = {
        name: one_driver[name].travel / free[name].travel - 1
        for name in valid
        if not one_driver[name].failure
    }
    rows = [
        [
            *(one.name, one.customers, one.days, one.max_vehicles),
            *(_cell(references.get(one.name), ",.2f"), _plan(free[one.name])),
            *(_cell(gaps.get(one.name), "+z.2%"), _plan(one_driver[one.name])),
            _cell(costs.get(one.name), "+z.1%"),
            _plan(larger_fleet[one.name]) if one.name in larger_fleet else "",
        ]
        for one in instances
    ]
    header = ["instance", "customers", "days", "fleet", "reference", "any driver", "gap"]
    return [
        "In these instances, the plan also chooses the days on which each customer is visited. "
        "It may use as many vehicles as the file allows, and only the unrounded distance counts. "
        f"For each solve, {LNS} has {PERIODIC_SECONDS} s on one core, with seed 0. The references "
        "are the plans that are distributed with the files, which are undated and need not be "
        "records. The instances with time windows have no reference.",
        f"When any driver may serve any visit (`consistent=false`), {len(valid)} of the "
        f"{len(free)} instances get a valid plan. "
        f"{_mean_text('The mean gap to the references', gaps, 2)}",
        "Each instance is then solved again with one driver per customer (`consistent=true`). "
        f"{_mean_text('The mean extra distance', costs, 1)} Neither plan is proven optimal, so "
        "the extra distance includes what the searches miss, and can be below 0.",
        _fleet_text(unsolved),
        "Plans are given as vehicles / distance.",
        table([*header, "one driver", "extra distance", "one driver, any fleet"], rows),
    ]


def large_choices(bench: Bench) -> list[str]:
    """1,000 customers with patterns, two drivers and a roster."""
    instances = [
        _with_choices(thousand_customers(name, bench.files)) for name in bench.sample(THOUSANDS)
    ]
    results = bench.solve(
        Job(one, "lns", {"time_limit": LARGE_SECONDS}, measures_memory=True) for one in instances
    )
    rows = [
        [
            *(found.name, len(found.job.instance.day_choices), found.failure or found.vehicles),
            *(f"{found.travel:,.0f}", f"{found.first_plan_seconds:.2f}"),
            f"{found.peak_megabytes:.0f}",
        ]
        for found in results
    ]
    header = ["instance", "customers with patterns", "vehicles", "travel"]
    return [
        f"Where the plan also chooses days and drivers, {LNS} finds a valid plan for "
        f"{sum(not found.failure for found in results)} of {len(results)} instances. Each solve "
        f"has {LARGE_SECONDS} s on one core, in a new process. Peak memory includes Python, NumPy "
        "and Numba.",
        f"The instances are {THOUSAND_CUSTOMERS}. Each customer may see two drivers, from a "
        f"roster of {ROSTER} who differ in capacity, hours and days off. Some customers have "
        "*patterns*, which are alternative sets of days for their visits "
        f"(`pattern_share={PATTERN_SHARE}`).",
        table([*header, "first valid plan, s", "peak MB"], rows),
    ]


def _with_choices(instance: Instance) -> Instance:
    rng = Random(instance.name)
    instance = drawn_rules.with_roster(replace(instance, max_drivers_per_customer=2), ROSTER, rng)
    return narrowed(drawn_rules.with_patterns(instance, PATTERN_SHARE, rng))


def _mean_text(subject: str, shares: dict[str, float], decimals: int) -> str:
    if not shares:
        return f"{subject} is not known, since no instance has both plans."
    mean, low, high = (f"{of(shares.values()):+z.{decimals}%}" for of in (fmean, min, max))
    return f"{subject} is {mean}, on {len(shares)} instances that range from {low} to {high}."


def _fleet_text(unsolved: Sequence[Instance]) -> str:
    if not unsolved:
        return "The file's fleet was enough for one driver per customer on every instance."
    return (
        "The search found no plan with one driver per customer within the file's fleet on "
        f"{', '.join(one.name for one in unsolved)}. That does not prove that there is none. These "
        "are not in the mean, although consistency is likely to cost most there. The last column "
        "solves them again with any number of vehicles, which cost nothing, so it need not show "
        "the smallest fleet that would do."
    )


def _plan(found: Found) -> str:
    return "no plan" if found.failure else f"{found.vehicles} / {found.travel:,.2f}"


def _cell(value: float | None, style: str) -> str:
    return "" if value is None else format(value, style)
