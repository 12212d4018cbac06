"""How much sooner `ts=tuned` reaches the optimum than `ts=paper`, where it was never tuned."""

import argparse

import numpy as np

import convrptw
from convrptw.analysis.intervals import clustered_interval
from convrptw.config.composition import compose
from convrptw.config.targets import build_solver
from convrptw.formats.generator import solomon_names
from convrptw.model.objective import DEFAULT_VEHICLE_COST
from convrptw.runs.references import proven_optimum
from experiments.harness import publish, table

SETTINGS = ("paper", "tuned")
DRAWS, SEEDS = (0, 301), (301, 302, 303)  # the study has used draws and seeds from 101 and 201
EFFORT = 400_000_000
MEASURES = {"milliseconds": 0, "thousand stops": 1}
MISSED = 2


def measure(names: list[str]) -> np.ndarray:
    """Indexed by name, run, setting, and then milliseconds, thousand stops or missed."""
    solvers = [
        build_solver(compose([f"ts={ts}", f"solver.effort={EFFORT}"]).values["solver"])
        for ts in SETTINGS
    ]
    convrptw.solve(convrptw.generate("R101", customers=20), iterations=1)  # loads the kernels
    costs = np.zeros((len(names), len(DRAWS), len(SEEDS), len(SETTINGS), 3))
    for name, draw in np.ndindex(costs.shape[:2]):
        instance = convrptw.generate(names[name], customers=20, seed=DRAWS[draw])
        optimum = proven_optimum(instance, True, DEFAULT_VEHICLE_COST, time_limit=600).objective
        for run, seed in enumerate(SEEDS):
            for setting in (0, 1) if (draw + run) % 2 else (1, 0):
                result = convrptw.solve(instance, solvers[setting], seed=seed, target=optimum)
                missed = result.outcome.stopped_by != "target"
                costs[name, draw, run, setting] = (
                    1000 * (result.runtime if missed else result.time_to_best),
                    max(result.outcome.effort if missed else result.effort_to_best, 1) / 1000,
                    missed,
                )
    return costs.reshape(len(names), -1, len(SETTINGS), 3)


def geometric_mean(values: np.ndarray) -> float:
    return float(np.exp(np.log(values).mean()))


def speedup(costs: np.ndarray, average) -> str:
    """Return the ratio of the two settings' averages, with its interval.

    The interval is worked out for the ratio's logarithm, from each run's contribution to it. That
    is exact for the geometric mean, and holds to first order for the mean (the delta method). All
    runs on one of Solomon's instances are one cluster.
    """
    paper, tuned = (costs[:, :, setting].ravel() for setting in (0, 1))
    ratio = average(paper) / average(tuned)
    if average is geometric_mean:
        contributions = np.log(paper / tuned / ratio)
    else:
        contributions = paper / paper.mean() - tuned / tuned.mean()
    clusters = np.repeat(range(len(costs)), costs.shape[1])
    ends = ratio * np.exp(clustered_interval(contributions, clusters) or (np.nan, np.nan))
    return f"{ratio:.2f} ({ends[0]:.2f} to {ends[1]:.2f})"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--every", type=int, default=1, help="use only every so many instances")
    costs = measure(solomon_names()[:: parser.parse_args().every])
    averages = {"geometric mean": geometric_mean, "mean": np.mean}
    rows = [
        [
            f"{unit}, {label}",
            *(f"{average(costs[:, :, setting, column]):,.2f}" for setting in (0, 1)),
            speedup(costs[..., column], average),
        ]
        for unit, column in MEASURES.items()
        for label, average in averages.items()
    ]
    misses = [int(costs[:, :, setting, MISSED].sum()) for setting in (0, 1)]
    rows.append([f"misses of {costs.shape[0] * costs.shape[1]}", *misses, ""])
    publish(
        "tuned_against_paper",
        "The tuned setting against the paper's",
        f"The cost of reaching the proven optimum on {len(costs)} of Solomon's instances with 20 "
        f"customers, in the draws {DRAWS} and with the seeds {SEEDS}. The study saw none of these "
        f"draws or seeds. A run that has examined {EFFORT:,} route stops is a miss, and counts "
        "with what it has spent; a first plan that is already optimal counts as one stop. "
        "The 95% intervals treat all runs on one of Solomon's instances as one cluster.",
        table(["cost", *SETTINGS, "speed-up (95% interval)"], rows),
    )


if __name__ == "__main__":
    main()
