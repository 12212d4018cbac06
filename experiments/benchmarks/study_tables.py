"""What consistency costs, whether it evens out the work, and how much tied optima matter.

Solves the jobs of `experiment=study_consistency` without tracking them, for the page paper.md.
Ties are found by solving each again with its customers in other orders.
"""

import json
from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np
from hydra.core.override_parser.overrides_parser import OverridesParser
from omegaconf import OmegaConf

import convrptw
from convrptw.analysis.metric_keys import BALANCE
from convrptw.analysis.pairing import TRAVEL_PERCENT, TRAVEL_PERCENT_AT_EQUAL_FLEETS, Difference
from convrptw.analysis.records import RunRecord
from convrptw.config.composition import compose
from convrptw.config.folders import CONF
from convrptw.config.instance_sets import expand
from convrptw.config.targets import build_instance, build_solver
from convrptw.model.instance import Instance
from convrptw.studies.paper_study import (
    OPTIMA,
    SIZES,
    EffectsBySize,
    consistency_effects,
    kpi_means,
)
from experiments.bench import Bench
from experiments.benchmarks.phrases import BOTH_MODELS, FINDINGS, GLOSSARY, KPIS
from experiments.harness import table

SHUFFLES = 2
SERVICE = ("wt", "drivers_per_customer", "arrival_spread_mean")
DECIMALS = {"nv": 3, "drivers_per_customer": 2}


def grid() -> list[list[str]]:
    """Return the sizes, draws, models and names that the experiment sweeps over."""
    swept = OmegaConf.load(CONF / "experiment" / f"{OPTIMA}.yaml").hydra.sweeper.params
    parse = OverridesParser.create().parse_override
    keys = ("instance.customers", "instance.seed", "consistent")
    values = [list(map(json.dumps, parse(f"{key}={swept[key]}").sweep_iterator())) for key in keys]
    return [*values, expand([swept["instance.name"]])]


def optima(bench: Bench) -> Iterator[list[RunRecord]]:
    """Yield for each job its optimum, followed by the optimum of each shuffled copy."""
    config = compose([f"experiment={OPTIMA}"])
    solver = build_solver(config.values["solver"])
    *others, names = grid()
    for size, draw, model, name in product(*others, bench.sample(names)):
        chosen = {"name": name, "customers": int(size), "seed": int(draw)}
        instance = build_instance(config.values["instance"] | chosen)
        results = [
            convrptw.solve(
                variant, solver, consistent=json.loads(model), vehicle_cost=config.vehicle_cost
            )
            for variant in (instance, *(shuffled(instance, seed) for seed in range(SHUFFLES)))
        ]
        if {(one.status, one.objective) for one in results} != {("optimal", results[0].objective)}:
            raise RuntimeError(f"{instance.name}: the results are not all the same proven optimum")
        yield [
            RunRecord(
                params={"instance.name": name, "instance.customers": size, "consistent": model},
                tags={"instance": instance.name, "fingerprint": instance.name},
                metrics={"nv": result.vehicles, "tt": result.travel_time, **result.kpis},
            )
            for result in results
        ]


def shuffled(instance: Instance, seed: int) -> Instance:
    return instance.select(np.random.default_rng(seed).permutation(instance.customers) + 1)


def means_table(runs: Sequence[RunRecord]) -> str:
    """Tabulate the mean KPIs with the two decimals that the paper prints."""
    means = kpi_means(runs)
    rows = [[f"{x:,.2f}" if isinstance(x, float) else x for x in row] for row in means.rows]
    return table(means.header, rows)


def signed(measure: str, value: float) -> str:
    """Coefficients of variation are given in points, as in the paper."""
    if measure in BALANCE:
        return f"{100 * value:+.1f}"
    return f"{value:+.{DECIMALS.get(measure, 1)}f}"


def effect_table(rows: dict[str, tuple[EffectsBySize, str]]) -> str:
    def cells(one: Difference) -> list[str]:
        mean, low, high = (signed(one.measure, value) for value in (one.mean, *one.interval))
        return [f"{mean} ({low} to {high})", f"{one.lower} / {one.equal} / {one.higher}"]

    return table(
        ["", *(text for size in SIZES for text in (f"{size} customers", "lower / same / higher"))],
        (
            [label, *(cell for size in SIZES for cell in cells(effects[size][measure]))]
            for label, (effects, measure) in rows.items()
        ),
    )


def tie_table(jobs: Sequence[list[RunRecord]]) -> str:
    """The extremes pick, for each instance and model, the tied optimum that suits them best."""

    def extreme(measure: str, for_consistent, for_baseline) -> EffectsBySize:
        picks = {"true": for_consistent, "false": for_baseline}
        return consistency_effects(
            [
                picks[tied[0].params["consistent"]](tied, key=lambda run: value(run, measure))
                for tied in jobs
            ]
        )

    def value(run: RunRecord, measure: str) -> float:
        return round(run.metrics.get(measure, 0), 9)

    rows = []
    for measure in (*BALANCE, *SERVICE):
        ends = extreme(measure, min, max), extreme(measure, max, min)
        rows.append([f"`{measure}`"])
        for size in SIZES:
            plans = [
                {value(run, measure) for run in tied}
                for tied in jobs
                if tied[0].params["instance.customers"] == str(size) and measure in tied[0].metrics
            ]
            share = sum(len(values) > 1 for values in plans) / len(plans)
            span = (signed(measure, end[size][measure].mean) for end in ends)
            rows[-1] += [f"{share:.0%}", " to ".join(span)]
    header = (text for size in SIZES for text in (f"Ambiguous at {size}", "Range of the effect"))
    return table(["", *header], rows)


def study_tables(bench: Bench) -> list[str]:
    """Consistency at 10 and 20 customers."""
    jobs = list(optima(bench))
    first = [tied[0] for tied in jobs]
    effects = consistency_effects(first)
    with_choice = consistency_effects([run for run in first if run.metrics["nv"] > 1])
    costs = {
        "Vehicles": (effects, "nv"),
        "Travel time, %": (effects, TRAVEL_PERCENT),
        "… at equal fleets": (effects, TRAVEL_PERCENT_AT_EQUAL_FLEETS),
        "… with two vehicles or more": (with_choice, TRAVEL_PERCENT),
    }
    return explained(
        means=means_table(first),
        costs=effect_table(costs | {f"`{key}`": (effects, key) for key in SERVICE}),
        balance=effect_table({f"`{key}`": (effects, key) for key in BALANCE}),
        ties=tie_table(jobs),
    )


def explained(means: str, costs: str, balance: str, ties: str) -> list[str]:
    """The section's paragraphs: the four tables, each after what a reader needs to know."""
    return [
        "Each of Solomon's instances is cut to 10 and to 20 customers, and given five "
        f"[draws]({GLOSSARY}#draw) of random orders over five days. Each draw is solved to a "
        f"proven optimum under two models. {BOTH_MODELS} No figure depends on the machine. The "
        f"manual explains [the study's design and conclusion]({FINDINGS}#the-papers-study).",
        "### Our means beside the paper's",
        "The paper does not publish its random orders, so only means can be compared. It has one "
        "draw of each instance, and not all of its plans for 20 customers are proven optimal.",
        f"The columns are the paper's [KPIs]({KPIS}). `nv` is the number of vehicles, `wt` the "
        "waiting time per driver, and `cu` the share of capacity used. `cvrl`, `cvvc` and `cvcv` "
        "measure how unevenly the drivers share a day's travel, load and customers.",
        means,
        "### What does consistency cost?",
        "Each figure is the mean of the ConVRPTW's optimum minus the VRPTW's on the same draw, "
        "with its 95% interval. The counts say on how many draws the ConVRPTW's value is lower, "
        "the same or higher. Travel can be lower only where an extra vehicle is used.",
        "`wt` is the waiting time per driver, and `arrival_spread_mean` the mean time between a "
        "customer's earliest and latest start of service. The draws of one instance share its "
        "customers and time windows, so the intervals count them as one observation.",
        costs,
        "### Does it improve balance?",
        "`cvrl`, `cvvc` and `cvcv` are the coefficients of variation of the drivers' daily "
        "travel, load and customers. As the paper prints them, they count an idle driver as "
        "having no work. The `_active` forms cover only the drivers who work on that day.",
        "Each figure is the ConVRPTW's value minus the VRPTW's in hundredths, with its 95% "
        "interval. Below 0, the consistent plans are more even. Only the draws on which both "
        "plans use at least two vehicles count.",
        balance,
        "### Tied optima",
        "Several plans can be optimal and still differ in a KPI. For example, a route that is "
        "driven backwards has the same length but other waiting times. The tables above use the "
        f"optimum that `solver=exact` returns. To find others, each problem was solved {SHUFFLES} "
        "more times with its customers shuffled.",
        "*Ambiguous* is the share of problems, at 10 or 20 customers, whose optima differ in the "
        "KPI. The *range* shows how low and how high the mean effect of consistency can be made "
        "by choosing among those optima. Both are understated, since a few solves do not find "
        "every tie. Vehicles, travel time and `cu` are the same in all the optima.",
        ties,
    ]
