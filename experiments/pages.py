"""The result pages. Each answers one question, with a section for each of its benchmarks.

A benchmark is a function from a `Bench` to the paragraphs of its section. Its name is the one on
the command line, and the first line of its docstring is the section's title.
"""

import os
import platform
import re
from collections.abc import Callable
from importlib.metadata import version
from pathlib import Path
from typing import NamedTuple

from experiments.bench import Bench
from experiments.benchmarks import (
    choices,
    development,
    multi_day,
    optima,
    overhead,
    reading,
    scaling,
    single_day,
    studies,
    study_tables,
    tabu,
    wider_model,
)
from experiments.benchmarks.phrases import FINDINGS, GUIDE, PAPER
from experiments.harness import RESULTS

Benchmark = Callable[[Bench], list[str]]
HOW_TO_REPEAT = f"You can [run these benchmarks yourself]({GUIDE})."


class Page(NamedTuple):
    title: str
    introduction: str
    benchmarks: list[Benchmark]


PAGES = {
    "optima": Page(
        "Small instances and their optima",
        "On small instances the best plan can be proven. This page shows how soon the searches "
        "find that plan, and how far the exact solvers get with their proofs.",
        [optima.time_to_optimum, optima.wider_optima, optima.exact_proofs, optima.milp_proofs],
    ),
    "multi_day": Page(
        "Five days at 100 and 1,000 customers",
        "This page shows how good the plans are on instances that are too large for a proof, "
        "where each customer keeps one driver over five days.",
        [
            multi_day.n100,
            multi_day.n1000,
            multi_day.unseen_draw,
            multi_day.smallest_fleet,
            multi_day.early_plans,
            multi_day.library,
        ],
    ),
    "single_day": Page(
        "One day, beside the records and PyVRP",
        "With a single day, consistency plays no part. This page uses such instances to compare "
        "our search with published records and with PyVRP.",
        [
            single_day.solomon,
            single_day.homberger,
            single_day.least_distance,
            single_day.site_dependent,
            single_day.mixed_fleet,
        ],
    ),
    "wider_model": Page(
        "The wider model at real sizes",
        "This page measures the search under rules that go beyond one driver per customer, such "
        "as steady arrival times, shift limits, named drivers and a choice of days.",
        [wider_model.groer, wider_model.wider_sizes, wider_model.replanning, choices.periodic],
    ),
    "scaling": Page(
        "Growth with size and threads",
        "This page shows how the searches' speed and memory change with the size of an instance, "
        "and what a second thread gains.",
        [scaling.growth, scaling.threads, choices.large_choices],
    ),
    "overhead": Page(
        "Time and memory outside the search",
        "This page measures what a command spends on everything but the search, such as "
        "starting, reading the data and recording the run.",
        [overhead.large_command, overhead.sweep_overhead, reading.reading_speed],
    ),
    "tabu": Page(
        "The tabu search's choices",
        "This page shows what the tabu search gains from each of our design choices, from tuning "
        "and from being compiled.",
        [tabu.ablation, tabu.tuned_against_paper, tabu.compilation],
    ),
    "paper": Page(
        "The paper's questions, answered with proven optima",
        f"{PAPER} ask what it costs to give each customer one driver, and whether doing so evens "
        "out the drivers' work. This page answers from plans that are all proven optimal.",
        [study_tables.study_tables],
    ),
    "studies": Page(
        "The studies",
        "This page holds the figures of the studies that come with convrptw. [What the studies "
        f"found]({FINDINGS}) explains their designs and conclusions.",
        [
            studies.paper_study,
            studies.cost_study,
            studies.drivers_study,
            studies.workload_study,
            studies.steadiness,
            studies.resilience_study,
        ],
    ),
}
# These print their results, or keep them elsewhere than on a page.
WITHOUT_PAGE = [
    development.quick,
    development.same_plans,
    optima.prove_edge_optima,
]


def title_of(benchmark: Benchmark) -> str:
    return (benchmark.__doc__ or "").splitlines()[0].rstrip(".")


def section(benchmark: Benchmark, bench: Bench) -> str:
    """Run the benchmark, and return its section with the command and the machine."""
    paragraphs = benchmark(bench)
    origin = (
        f"`python -m experiments {benchmark.__name__} --jobs {bench.jobs}` on {_processor()} "
        f"({os.cpu_count()} cores), with convrptw {version('convrptw')}, "
        f"Python {platform.python_version()} and Numba {version('numba')}."
    )
    if bench.is_trial:
        origin += (
            f" **This is a trial**, on one instance in {bench.every}, and with {bench.scale:g} "
            "times the stated limits, except in sweeps."
        )
    return "\n\n".join([f"## {title_of(benchmark)}", f"Measured by {origin}", *paragraphs])


def publish(benchmark: Benchmark, text: str, folder: Path = RESULTS) -> None:
    """Replace the benchmark's section in its page, if it has one. The other sections stay."""
    for name, page in PAGES.items():
        if benchmark in page.benchmarks:
            path = folder / f"{name}.md"
            old = path.read_text(encoding="utf-8") if path.exists() else ""
            parts = [*re.split(r"\n(?=## )", old)[1:], text]
            by_heading = {part.splitlines()[0]: part.strip() for part in parts}
            kept = (by_heading.get(f"## {title_of(one)}") for one in page.benchmarks)
            opening = f"# {page.title}\n\n{page.introduction} {HOW_TO_REPEAT}"
            path.write_text("\n\n".join([opening, *filter(None, kept)]) + "\n", "utf-8")


def _processor() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    names = [line.partition(":")[2].strip() for line in lines if line.startswith("model name")]
    return names[0] if names else platform.processor()
