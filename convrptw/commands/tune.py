"""`convrptw tune` composes the config in conf/tune.yaml, and hands it to `tuning/tuner.py`."""

import shlex
import time
from pathlib import Path

from convrptw.config.composition import call_hydra, config_folder
from convrptw.config.plain_values import without_credentials
from convrptw.config.run_config import Config
from convrptw.errors import InputError

USAGE = """\
Tune a solver's parameters, test the winner on unseen instances, and write it as a config file.

usage: convrptw tune [KEY=VALUE ...]

examples:
  convrptw tune                        alpha, beta, gamma and delta of the tabu search
  convrptw tune tune/space=tenures     and its two tenures
  convrptw tune tune/space=all         and its switches, and all else that is worth tuning
  convrptw tune tune.score=area instance.name=R101 'tune.train.customers=[20,50]' tune.trials=8
  convrptw tune tune.name=mine tune.trials=200 tune.time_limit=null

Repeating a command resumes its study. --cfg job shows every key."""


def main(argv: list[str]) -> int:
    if "--help" in argv or "-h" in argv:
        print(USAGE)
        return 0
    if "-m" in argv or "--multirun" in argv:
        raise InputError("tune does not take -m; tune.workers runs trials in parallel")
    began = time.time()

    def job(config: Config, folder: Path) -> None:
        from convrptw.tuning.tuner import tune  # It loads Optuna, which `--cfg job` does not need.

        arguments = shlex.join(map(without_credentials, argv))
        tune(config, began, config_folder(argv), folder, arguments)

    call_hydra(job, argv, config_name="tune")
    return 0
