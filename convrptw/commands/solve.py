"""The default command solves one instance, or with `-m` runs a sweep.

Hydra composes the config and decides which of the two it is. A single run goes to `runs/run.py`,
and a sweep to `sweeps/sweeper.py`.
"""

from pathlib import Path

from convrptw.config.composition import call_hydra
from convrptw.config.instance_sets import SET_KEYS, instances_in_set
from convrptw.config.plain_values import flatten
from convrptw.config.run_config import Config
from convrptw.config.solver_groups import warn_of_ignored_keys
from convrptw.errors import InputError
from convrptw.model.labels import count_label
from convrptw.runs.run import run_job
from convrptw.sweeps.plugin import with_sweeper
from convrptw.tracking.location import locate_store


def main(argv: list[str]) -> int:
    # The store is located now, since a launcher's workers may have another folder and environment.
    store = locate_store()

    def solve(config: Config, folder: Path) -> None:
        # A value such as `R1` or `data/*.csv` stands for several instances, and needs a sweep.
        for key in SET_KEYS:
            value = flatten(config.values).get(key)
            if instances := instances_in_set(value, key):
                count = count_label(len(instances), "instance")
                raise InputError(f"{key}={value} stands for {count}; add -m to solve them")
        warn_of_ignored_keys([[word for word in argv if "=" in word]], [config])
        run_job(config, folder, store)

    # A multirun calls `solve` only if the user has chosen another of Hydra's sweepers.
    call_hydra(solve, with_sweeper(argv))
    return 0
