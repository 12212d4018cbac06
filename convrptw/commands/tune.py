"""`convrptw tune` composes the config in conf/tune.yaml, and hands it to `tuning/tuner.py`."""

import shlex
import time
from pathlib import Path

from convrptw.config.composition import call_hydra, config_folder
from convrptw.config.plain_values import without_credentials
from convrptw.config.run_config import Config
from convrptw.errors import InputError

USAGE = """\
Search for a solver's best parameters with Optuna, and test the winner on instances that
the search never saw. The winner is written as a config file under ./conf, so that later
runs can choose it by name. Repeating a command resumes its study.

usage: convrptw tune [KEY=VALUE ...]

examples:
  convrptw tune                       tune the four thresholds of the tabu search
  convrptw tune tune/space=tenures    tune its two tenures as well
  convrptw tune tune/space=all        tune its switches and other parameters as well
  convrptw tune solver=lns            tune the large neighbourhood search
  convrptw tune tune.name=mine tune.trials=200 tune.time_limit=null
                                      run 200 trials, however long they take

options:
  --cfg job          show every key with its value, and tune nothing
  --config-dir DIR   use DIR in place of ./conf, also for the winner's file"""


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
