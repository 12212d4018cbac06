"""What a launcher runs for each job, in this process or on another machine."""

import json
import os
import traceback
from collections.abc import Sequence
from contextlib import chdir, suppress
from dataclasses import dataclass
from pathlib import Path

from hydra.core.hydra_config import HydraConfig
from omegaconf import DictConfig

from convrptw.config.composition import current_job
from convrptw.config.overrides import given
from convrptw.config.plain_values import flatten, without_credentials
from convrptw.config.run_config import Config, unresolved
from convrptw.errors import ConVRPTWError
from convrptw.report.safe_text import printable
from convrptw.report.terminal.run_output import showing_remarks
from convrptw.runs.run import Job, run_job
from convrptw.tracking.liveness import Process, exit_with
from convrptw.tracking.location import StoreLocation
from convrptw.tracking.sweep_plans import PlannedJob
from convrptw.tracking.tracker import cause_of

_JOB_VARIABLE = "CONVRPTW_JOB"


def job_overrides(number: int, job: PlannedJob, subdir: str) -> list[str]:
    """Launchers number only the jobs they are given, which a resumed sweep would mix up."""
    subdir = subdir.replace("${hydra.job.num}", str(number))
    return [
        *job.overrides,
        f"hydra.sweep.subdir='{subdir}'",
        f"+hydra.job.env_set.{_JOB_VARIABLE}='{number} {job.key}'",
    ]


def label(number: int, overrides: tuple[str, ...], varied: frozenset[str]) -> str:
    shown = (f"{key}={value}" for key, value in given(overrides).items() if key in varied)
    return " ".join([f"#{number}", *shown])


@dataclass(frozen=True, kw_only=True)
class Worker:
    """Holds what the command settled, since a worker may have another folder and environment."""

    home: Path
    store: StoreLocation
    sweep: str
    varied: frozenset[str]  # the keys that tell the jobs apart
    naming: Sequence[str]  # those that a run's name needs to spell out
    parent: Process | None  # if set, the worker does not outlive it
    began: float  # the sweep's first start, in milliseconds since the epoch

    def __call__(self, composed: DictConfig) -> str | None:
        """Returns the cause of a failure as text: an exception might not survive the way back."""
        if self.parent:
            exit_with(self.parent)
        number, key = os.environ[_JOB_VARIABLE].split()
        overrides = tuple(unresolved(HydraConfig.get().overrides.task))
        config, folder = current_job(composed)
        job = Job(
            config=config,
            folder=folder,
            store=self.store,
            sweep_label=label(int(number), overrides, self.varied),
            tags={"sweep": self.sweep, "job_key": key},
            settings=_settings(self.naming, overrides, config),
            known_before=self.began,  # or a result would depend on the order of the jobs
        )
        try:
            # A machine that shares no folder with ours can still solve generated instances.
            with chdir(self.home if self.home.is_dir() else Path.cwd()), showing_remarks():
                run_job(job)
        except (Exception, SystemExit) as error:
            cause = cause_of(error)
            first_line = cause.partition("\n")[0]
            print(printable(f"{job.sweep_label}: failed: {first_line}"), flush=True)
            return cause + _saved_traceback(error, job.folder)
        return None


def _settings(keys: Sequence[str], overrides: Sequence[str], config: Config) -> list[str]:
    """Another command of the same sweep may have set a key that this one leaves alone."""
    values = {key: json.dumps(value, default=str) for key, value in flatten(config.values).items()}
    values |= {**config.choices, **given(overrides)}
    return [without_credentials(f"{key}={values[key]}") for key in keys if key in values]


def _saved_traceback(error: BaseException, folder: Path) -> str:
    if not isinstance(error, ConVRPTWError):
        with suppress(OSError):
            file = folder / "traceback.txt"
            file.write_text(traceback.format_exc(), encoding="utf-8", errors="backslashreplace")
            return f" (see {file})"
    return ""
