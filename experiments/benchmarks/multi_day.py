"""Plans for five days at 100 and 1,000 customers, with one driver per customer."""

from collections.abc import Sequence
from statistics import fmean

from convrptw.formats.reference_library import SHIPPED, SHIPPED_SIZES, best_entries, read_library
from convrptw.model.fleet_bound import fleet_bound
from convrptw.model.gap import ProblemKey
from convrptw.model.instance import Instance
from convrptw.model.objective import DEFAULT_VEHICLE_COST, Objective
from experiments import peers
from experiments.bench import Bench
from experiments.benchmarks.phrases import (
    BOTH_MODELS,
    DOCS,
    GUIDE,
    LNS,
    TABU,
    THOUSAND_CUSTOMERS,
    UNSEEN,
)
from experiments.benchmarks.references import (
    LEGEND,
    against_references,
    class_of,
    details,
    finding_on,
)
from experiments.harness import table
from experiments.instances import (
    MODELS,
    THOUSANDS,
    UNSEEN_DRAW,
    drawn,
    generated,
    known_totals,
    thousand_customers,
    ts_setting,
)
from experiments.jobs import Found, Job

PEERS, PEER_STRIDE = ("pyvrp-template", "ortools"), 4
REFERENCE_PLANS = (
    f"The [reference plans]({GUIDE}#reference-values) come from a separate heuristic, so they can "
    "be beaten."
)


def n100(bench: Bench) -> list[str]:
    """100 customers, beside PyVRP and OR-Tools."""
    versions, instances = peers.versions(), bench.sample(generated("n100"))
    results = bench.solve(
        Job(instance, solver, {"time_limit": 10}, measures_memory=True)
        for position, instance in enumerate(instances)
        for solver in ("lns", "ts", *(PEERS if position % PEER_STRIDE == 0 else ()))
    )
    known, common = known_totals(instances), [one.name for one in instances[::PEER_STRIDE]]
    return [
        finding_on("lns", results, known),
        "The instances are Solomon's, with 100 customers and random orders over five days. Our "
        f"solvers are {LNS} and {TABU}, with their default parameters, which for `ts` are the "
        f"paper's. Each solve has 10 s on one core, with seed 0. {REFERENCE_PLANS}",
        f"The other solvers ({versions}) run on one instance in {PEER_STRIDE}. They are not made "
        "for this problem, so their results also reflect [how we model it for "
        f"them]({GUIDE}#other-solvers).",
        LEGEND,
        against_references([found for found in results if found.job.solver not in PEERS], known),
        f"### The {len(common)} instances that every solver ran",
        ", ".join(common) + ".",
        against_references([found for found in results if found.name in common], known),
        *details(results, known),
    ]


def n1000(bench: Bench) -> list[str]:
    """1,000 customers."""
    instances = [thousand_customers(name, bench.files) for name in bench.sample(THOUSANDS)]
    jobs = (Job(one, "lns", {"time_limit": 120}, measures_memory=True) for one in instances)
    results, known = bench.solve(jobs), known_totals(instances)
    return [
        finding_on("lns", results, known),
        f"The instances are {len(instances)} of {THOUSAND_CUSTOMERS}. On each, {LNS} has 120 s on "
        f"one core, with seed 0 and its default parameters. {REFERENCE_PLANS}",
        LEGEND,
        against_references(results, known),
        *details(results, known),
    ]


def unseen_draw(bench: Bench) -> list[str]:
    """The three searches on an unseen draw."""
    searches = {
        "ts=paper": ("ts", ts_setting("paper")),
        "ts=large": ("ts", ts_setting("large")),
        "solver=lns": ("lns", {}),
    }
    instances = bench.sample(drawn(100, UNSEEN_DRAW))
    results = bench.solve(
        Job(instance, solver, {"time_limit": 10} | settings, group=label)
        for instance in instances
        for label, (solver, settings) in searches.items()
    )
    found = {label: [one for one in results if one.job.group == label] for label in searches}
    by_instance = list(zip(*found.values()))
    level = [row for row in by_instance if len({one.vehicles for one in row}) == 1]
    rows = []
    for column, label in enumerate(searches):
        extra = [row[column].vehicles - row[-1].vehicles for row in by_instance]
        travel = [row[column].travel / row[-1].travel - 1 for row in level]
        rows.append(
            [
                f"`{label}`",
                _fleet(found[label]),
                sum(count > 0 for count in extra),
                sum(count < 0 for count in extra),
                f"{fmean(travel):+.1%}" if travel else "",
            ]
        )
    classes = [
        [name, *(_fleet([one for one in own if class_of(one) == name]) for own in found.values())]
        for name in dict.fromkeys(map(class_of, results))
    ]
    header = ["setting", "vehicles", "more than the LNS", "fewer than the LNS"]
    paper, large, lns = map(_fleet, found.values())
    return [
        f"Over all instances, {LNS} uses {lns} vehicles, while {TABU} uses {paper} with the "
        f"paper's setting and {large} with the setting for large instances.",
        f"Each search has 10 s on one core for each of {len(instances)} of Solomon's instances, "
        f"with 100 customers over five days. {UNSEEN} *More* and *fewer* count the instances on "
        "which a search uses more or fewer vehicles than the LNS. Travel is compared on the "
        "instances where all three use the same number.",
        table([*header, f"travel against the LNS, on {len(level)} instances"], rows),
        table(["class", *(f"vehicles, `{label}`" for label in searches)], classes),
    ]


def smallest_fleet(bench: Bench) -> list[str]:
    """How often the smallest fleet is found."""
    instances, seeds, seconds = bench.sample(drawn(100, UNSEEN_DRAW)), range(10), 4
    longer = {"time_limit": 20, "fleet_share": 1, "seed": 100}
    long_runs = bench.solve(
        Job(one, "lns", longer | stop_at(fleet_bound(one, True)), "longer run") for one in instances
    )
    results = bench.solve(
        Job(
            long.job.instance, "lns", {"time_limit": seconds, "seed": seed} | stop_at(long.vehicles)
        )
        for long in long_runs
        for seed in seeds
    )
    rows = []
    for long in long_runs:
        fleets = [found.vehicles for found in results if found.name == long.name]
        smallest = min(long.vehicles, *fleets)
        if max(fleets) > smallest:
            rows.append([long.name, smallest, fleets.count(smallest)])
    hits = sum(row[2] for row in rows)
    return [
        f"On {len(instances) - len(rows)} of {len(instances)} instances, every run of `lns` finds "
        f"the smallest known fleet. On the others, {hits} of {len(rows) * len(seeds)} runs do.",
        f"This measures how much the fleet that {LNS} finds depends on its seed. The instances "
        f"are Solomon's, with 100 customers over five days. {UNSEEN}",
        f"Each instance first gets a run of {longer['time_limit']} s that only tries to remove "
        "vehicles (`fleet_share=1`), and stops early if it meets the lower bound on the fleet. "
        f"Then {len(seeds)} runs with different seeds and the default parameters each have "
        f"{seconds} s on one core to match that fleet. The table lists the instances on which "
        "some run did not find the smallest fleet.",
        table(["instance", "smallest fleet", f"runs of {len(seeds)} that find it"], rows),
    ]


def early_plans(bench: Bench) -> list[str]:
    """The plan in hand after a tenth of the limit."""
    instances, margin = bench.sample(drawn(100, UNSEEN_DRAW)[::4]), 0.05
    results = bench.solve(Job(one, "lns", {"time_limit": 20}) for one in instances)
    vehicles, travel = zip(*map(early_excess, results))
    rows = zip((one.name for one in results), vehicles, (f"{more:+z.1%}" for more in travel))
    return [
        f"After a tenth of the time limit, the travel is within {margin:.0%} of the final plan's "
        f"on {sum(more <= margin for more in travel)} of {len(travel)} instances, and at worst "
        f"{max(travel):+.1%}. These early plans have {sum(vehicles)} more vehicles in all.",
        f"This shows what you lose by stopping {LNS} early. Each solve has 20 s on one core, and "
        "its best plan after 2 s is compared with its final one. The instances are Solomon's, "
        f"with 100 customers over five days. {UNSEEN}",
        table(["instance", "more vehicles after 2 s", "more travel after 2 s"], rows),
    ]


def library(bench: Bench) -> list[str]:
    """The library of references."""
    entries, rows = best_entries(read_library(SHIPPED)), []
    for size in SHIPPED_SIZES:
        instances = bench.sample(generated(f"n{size}"))
        for consistent, model in MODELS.items():
            own = [entries[_problem_key(one, consistent)] for one in instances]
            bounds = [fleet_bound(one, consistent) for one in instances]
            rows.append(
                [
                    size,
                    model,
                    sum(entry.proven for entry in own),
                    sum(entry.vehicles for entry in own),
                    f"{fmean(entry.travel_time for entry in own):,.1f}",
                    sum(bounds),
                    sum(bound == entry.vehicles for bound, entry in zip(bounds, own)),
                ]
            )
    return [
        f"convrptw comes with a [library]({DOCS}/concepts/gap.md#the-library) of the best plans "
        "that we know, against which runs measure their gaps. Each row sums up its plans for "
        f"Solomon's 56 instances over five days. {BOTH_MODELS}",
        "*Proven* counts the plans that are proven optimal, and *vehicles* is the sum of all "
        "fleets. *Bound* is the sum of the lower bounds on the fleet that follow from each "
        "instance's data alone. *Tight* counts the instances on which that bound equals the "
        "library's fleet. The bound's own settings were chosen on these instances.",
        table(["customers", "model", "proven", "vehicles", "mean travel", "bound", "tight"], rows),
    ]


def stop_at(fleet: int) -> dict[str, float]:
    """The target that any plan with this fleet meets, as its travel costs less than a vehicle."""
    return {"target": Objective().fleet_cost(fleet + 1) - 1}


def early_excess(found: Found) -> tuple[int, float]:
    """The vehicles and the share of travel that the plan at a tenth of the limit has in excess."""
    early = [best for best in found.history if best[0] <= found.job.settings["time_limit"] / 10]
    _, vehicles, travel = (early or found.history[:1])[-1]
    return vehicles - found.vehicles, travel / found.travel - 1


def _fleet(results: Sequence[Found]) -> int:
    return sum(found.vehicles for found in results)


def _problem_key(instance: Instance, consistent: bool) -> ProblemKey:
    return ProblemKey(instance.fingerprint, consistent, DEFAULT_VEHICLE_COST)
