"""`convrptw tune`."""

import shlex
import time
from contextlib import chdir
from pathlib import Path

from hydra.core.hydra_config import HydraConfig
from omegaconf import DictConfig

from convrptw.errors import ConVRPTWError, InputError
from convrptw.report.terminal import showing_remarks
from convrptw.runs.config import read_config, unresolved
from convrptw.runs.launch import call_hydra, config_folder
from convrptw.runs.location import without_credentials

USAGE = """\
Tune a solver's parameters, test the winner on unseen instances, and write it as a config file.

usage: convrptw tune [KEY=VALUE ...]

examples:
  convrptw tune                        alpha, beta, gamma and delta of the tabu search
  convrptw tune tune/space=tenures     and its two tenures
  convrptw tune tune.score=area instance.name=R101 instance.customers=50 tune.trials=8
  convrptw tune tune.name=mine tune.trials=200 tune.time_limit=null

Repeating a command resumes its study. --cfg job shows every key."""


def main(argv: list[str]) -> int:
    if "--help" in argv or "-h" in argv:
        print(USAGE)
        return 0
    began, home = time.time(), Path.cwd()
    errors: list[ConVRPTWError] = []

    def job(composed: DictConfig) -> None:
        from convrptw.runs.tuning.session import Invocation, tune
        from convrptw.runs.tuning.study import read_study

        runtime = unresolved(HydraConfig.get().runtime)
        invocation = Invocation(
            began=began,
            home=home,
            conf=config_folder(argv) or Path("conf"),
            folder=Path(runtime["output_dir"]),
            arguments=shlex.join(map(without_credentials, argv)),
        )
        try:
            with chdir(home), showing_remarks():
                tune(read_study(read_config(composed, runtime["choices"])), invocation)
        except ConVRPTWError as error:
            errors.append(error)  # if raised, Hydra would print the overrides before it

    if "-m" in argv or "--multirun" in argv:
        raise InputError("tune does not take -m; tune.workers runs trials in parallel")
    call_hydra(job, argv, config_name="tune")
    if errors:
        raise errors[0]
    return 0
