"""How the searches grow with customers and days, and what a second thread gives."""

from statistics import fmean

from convrptw.formats.generator.multi_day import make_multi_day
from experiments.bench import Bench
from experiments.benchmarks.phrases import EFFORT, LNS, TABU, UNSEEN
from experiments.benchmarks.single_day import HOMBERGER
from experiments.comparison import cost_change
from experiments.harness import table
from experiments.instances import UNSEEN_DRAW, drawn, read_public
from experiments.jobs import Job

SOURCE = "RC1_10_6"
SOLVERS = {
    "lns": ("lns", {}),
    "lns, 2 threads": ("lns", {"threads": 2}),
    "ts, 20 neighbours": ("ts", {"neighbours": 20}),
    "ts, paper": ("ts", {}),
}
TWO_THREADS_SHARE = 0.6  # of one thread's time


def growth(bench: Bench) -> list[str]:
    """Growth with customers and days."""
    whole = read_public(SOURCE, bench.files, "none")
    sizes = bench.sample([(customers, days) for days in (5, 50) for customers in (100, 200, 1000)])
    instances = [make_multi_day(whole.select(range(1, size + 1)), days) for size, days in sizes]
    results = bench.solve(
        Job(instance, solver, {"time_limit": 3} | settings, label, measures_memory=True)
        for label, (solver, settings) in SOLVERS.items()
        for instance in instances
    )
    rows = []
    for found in results:
        instance = found.job.instance
        per_iteration = (found.seconds - found.first_plan_seconds) / max(found.iterations, 1)
        rows.append(
            [
                *(found.job.group, instance.customers, instance.days),
                *(f"{instance.needs_visit.sum():,}", found.vehicles, f"{1e6 * per_iteration:,.1f}"),
                *(f"{found.first_plan_seconds:.2f}", f"{found.seconds:.2f}"),
                f"{found.peak_megabytes:.0f}",
            ]
        )
    header = ["solver", "customers", "days", "orders", "vehicles", "µs per iteration"]
    return [
        f"This shows how the time per iteration and the memory grow, for {LNS} and {TABU}. An "
        "iteration means something different in each search, so compare sizes and not solvers. "
        "*20 neighbours* is the tabu search with `ts.neighbours=20`, and *paper* is its default "
        "setting.",
        f"The instances are the first customers of Gehring and Homberger's {SOURCE}, with random "
        "orders over 5 or 50 days. Each solve has 3 s in a new process. The time per iteration "
        "is the mean over the whole run, including the part that removes vehicles. Peak memory "
        "includes Python, NumPy and Numba.",
        table([*header, "first plan, s", "ended at, s", "peak MB"], rows),
    ]


def threads(bench: Bench) -> list[str]:
    """Two threads against one."""
    small = bench.sample(drawn(100, UNSEEN_DRAW)[::3])
    large = [read_public(name, bench.files, "none") for name in bench.sample([*HOMBERGER[1000]])]
    rows = []
    for title, instances, seconds, seeds in (
        ("100 over five days", small, 4, 3),
        ("1,000", large, 20, 2),
    ):
        one, two = [], []
        for seed in range(seeds):  # they take turns, because the machine's speed drifts
            for results, count, limit in (one, 1, seconds), (two, 2, TWO_THREADS_SHARE * seconds):
                settings = {"time_limit": limit, "threads": count, "seed": seed}
                group = f"{title}, threads={count}"
                results += bench.solve(Job(each, "lns", settings, group) for each in instances)
        pairs = list(zip(two, one))
        rows.append(
            [
                *(title, seconds, seeds),
                *(sum(found.vehicles for found in results) for results in (one, two)),
                cost_change(pairs),
                f"{fmean(ours.effort / alone.effort for ours, alone in pairs):.0%}",
            ]
        )
    header = ["customers", "s for one thread", "seeds", "vehicles, one thread", "vehicles, two"]
    return [
        f"This asks whether two threads of {LNS} find equally good plans in "
        f"{TWO_THREADS_SHARE:.0%} of the time that one thread has. The first row is for every "
        f"third of Solomon's instances. {UNSEEN} The second row is for {len(large)} of Gehring "
        "and Homberger's instances of one day.",
        "Vehicles are summed over instances and seeds. The last two columns compare two threads "
        "with one: the change in travel at equal fleets, with its 95% interval, and the effort "
        f"spent. {EFFORT} Two full cores would spend {2 * TWO_THREADS_SHARE:.0%} of one thread's "
        "effort, and cores that are shared with other machines spend less.",
        table([*header, "change in travel", "effort"], rows),
    ]
