"""Run `convrptw experiment=ablation` with the same arguments, and publish its table."""

import sys
from statistics import fmean

from convrptw.analysis.records import RunRecord
from convrptw.commands import solve
from convrptw.config.composition import compose
from convrptw.tracking.experiment_runs import read_experiments
from convrptw.tracking.queries import open_existing_store
from experiments.harness import publish, table


def variant(run: RunRecord, paper: dict[str, object]) -> str:
    if (file := run.setting("ts")) != "paper":
        return f"`ts={file}`"
    settings = {key: run.params[f"ts.{key}"] for key in paper}
    changed = (key for key, value in paper.items() if settings[key] != str(value).lower())
    return next((f"`ts.{key}={settings[key]}`" for key in changed if paper[key]), "`ts=paper`")


def main() -> None:
    argv = ["experiment=ablation", "hydra/launcher=joblib", *sys.argv[1:]]
    solve.main(argv)
    config = compose(["experiment=ablation"])
    home = next(one for one in read_experiments(open_existing_store()) if one.name == "ablation")
    variants: dict[str, list[RunRecord]] = {}
    for run in home.jobs(config.values["sweep"]["name"]):
        variants.setdefault(variant(run, config.values["ts"]), []).append(run)
    rows = [
        [
            *(name, len(runs), sum(run.metrics["gap"] > 1e-9 for run in runs)),
            sum(run.metrics["gap_nv"] > 0 for run in runs),
            f"{fmean(run.metrics['effort'] for run in runs) / 1e6:.1f}",
        ]
        for name, runs in sorted(variants.items(), key=lambda item: ("." in item[0], item[0]))
    ]
    publish(
        "ablation",
        "What each choice in the tabu search is worth",
        "Each row changes one key of `ts=paper`, except `ts=literal`. It solves Solomon's 56 "
        f"instances at {config.values['instance']['customers']} customers, and stops at the proven "
        f"optimum or at an effort of {config.values['solver']['effort']:,}, about a second. "
        "The figures do not depend on the machine.",
        table(["variant", "runs", "misses", "by a vehicle", "mean effort, millions"], rows),
    )


if __name__ == "__main__":
    main()
