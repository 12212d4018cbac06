"""A `Worker` is the function that Hydra's launcher calls for each job of a sweep.

The launcher may call it in this process, in another one or on another machine. It runs the job
through `runs/run.py`, like a single run.
"""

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
from convrptw.config.overrides import Overrides, given
from convrptw.config.plain_values import flatten, without_credentials
from convrptw.config.run_config import Config, unresolved
from convrptw.errors import ConVRPTWError
from convrptw.report.safe_text import printable
from convrptw.report.terminal.run_output import showing_remarks
from convrptw.runs.run import run_job
from convrptw.tracking.liveness import Process, exit_with
from convrptw.tracking.location import StoreLocation
from convrptw.tracking.tracker import cause_of

JOB_VARIABLE = "CONVRPTW_JOB"  # This environment variable tells a job its number and its job key.


@dataclass(frozen=True, kw_only=True)
class Worker:
    """Its fields come from the command, since a job may have another folder and environment."""

    home: Path  # the folder in which the command was started
    store: StoreLocation
    sweep: str  # the sweep's name
    # These config keys differ between this command's jobs, so a job's label shows them.
    varied_keys: set[str]
    # A run's name shows these config keys, as they tell apart runs that would have the same name.
    naming_keys: Sequence[str]
    parent: Process | None  # If it is set, the worker's process does not outlive it.
    began: float  # the sweep's first start, in milliseconds since the epoch

    def __call__(self, composed: DictConfig) -> str | None:
        """Run one job. Return the cause of a failure as text, as an exception may not pickle."""
        if self.parent:
            exit_with(self.parent)
        # The number is the job's index in this command. The key is a digest of all that decides its
        # result, by which a resumed sweep skips it.
        number, key = os.environ[JOB_VARIABLE].split()
        # These are the job's `KEY=VALUE` arguments, with any `${...}` left as it was typed.
        overrides = unresolved(HydraConfig.get().overrides.task)
        config, folder = current_job(composed)
        label = self.label(int(number), overrides)
        settings = self._name_parts(config, overrides)
        try:
            # A machine that shares no folder with ours can still solve generated instances.
            with chdir(self.home if self.home.is_dir() else "."), showing_remarks():
                run_job(
                    config,
                    folder,
                    self.store,
                    sweep_label=label,
                    settings=settings,
                    # Only runs from before the sweep may serve as the reference. Otherwise the
                    # reference would depend on the order of the jobs.
                    known_before=self.began,
                    sweep=self.sweep,
                    job_key=key,
                )
        except (Exception, SystemExit) as error:
            cause = cause_of(error)
            first_line = cause.partition("\n")[0]
            print(printable(f"{label}: failed: {first_line}"), flush=True)
            if not isinstance(error, ConVRPTWError):  # It is a bug, so its traceback is kept.
                with suppress(OSError):
                    file = folder / "traceback.txt"
                    file.write_text(traceback.format_exc(), "utf-8", errors="backslashreplace")
                    cause += f" (see {file})"
            return cause
        return None

    def label(self, number: int, overrides: Overrides) -> str:
        """Return what the terminal calls a job, such as `#3 seed=1`."""
        typed = given(overrides)
        varied = (f"{key}={typed[key]}" for key in typed if key in self.varied_keys)
        return " ".join([f"#{number}", *varied])

    def _name_parts(self, config: Config, overrides: Overrides) -> Overrides:
        """Return `KEY=VALUE` for each of the naming keys.

        Another command of the sweep may have set a key that this job's overrides leave alone. Its
        value then comes from the config.
        """
        flat = flatten(config.values)
        values = {key: json.dumps(flat[key], default=str) for key in flat}
        # `choices` has the file chosen in each config group, and `given` the values as they were
        # typed.
        values |= config.choices | given(overrides)
        return [
            without_credentials(f"{key}={values[key]}") for key in self.naming_keys if key in values
        ]
