"""What consistency costs, whether it evens out the work, and how much tied optima matter.

Solves the jobs of `experiment=study_consistency` without tracking them, and rewrites the tables
in docs/study.md. Ties are found by solving each again with its customers in other orders.
"""

import json
import re
from collections.abc import Iterator, Sequence
from itertools import product
from pathlib import Path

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
from experiments.harness import table

PAGE = Path(__file__).parents[2] / "docs" / "study.md"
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
    """Rewrite the tables in docs/study.md, from proven optima."""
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
    tables = {
        "means": means_table(first),
        "costs": effect_table(costs | {f"`{key}`": (effects, key) for key in SERVICE}),
        "balance": effect_table({f"`{key}`": (effects, key) for key in BALANCE}),
        "ties": tie_table(jobs),
    }
    page = PAGE.read_text(encoding="utf-8")
    for name, text in tables.items():
        page = re.sub(rf"(<!-- {name} -->\n).*?(<!-- end -->)", rf"\1{text}\n\2", page, flags=re.S)
    if not bench.is_trial:
        PAGE.write_text(page, encoding="utf-8")
    return list(tables.values())
