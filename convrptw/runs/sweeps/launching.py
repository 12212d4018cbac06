"""Hands jobs to Hydra's launcher, and carries on when a job takes its workers down."""

import os
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from hydra.core.plugins import Plugins
from hydra.types import HydraContext
from omegaconf import DictConfig

from convrptw.errors import ConVRPTWError
from convrptw.runs.config import unresolved
from convrptw.runs.liveness import close_as_dead
from convrptw.runs.store import Record, Store
from convrptw.runs.sweeps.plans import PlannedJob
from convrptw.runs.sweeps.worker import Worker, job_overrides
from convrptw.runs.tracking import cause_of

# By name, as their packages are optional: joblib's, then Ray's.
_WORKER_DEATHS = ("TerminatedWorkerError", "WorkerCrashedError", "OutOfMemoryError")
_DIED = "its process died: it crashed, was killed or ran out of memory"


class LauncherError(ConVRPTWError):
    """The launcher itself gave up."""


@dataclass(kw_only=True)
class Launch:
    context: HydraContext
    master: DictConfig
    worker: Worker
    store: Store
    jobs: Sequence[PlannedJob]
    experiments: Sequence[str]  # of each job
    runs: Callable[[], list[Any]]  # those that the sweep has opened since this launch began
    failures: dict[int, str] = field(default_factory=dict)  # causes, by job number

    def run(self, numbers: list[int]) -> None:
        while numbers and not self._survives(numbers):
            status = self._close_cut_short({self._key(number) for number in numbers})
            ended = ("FINISHED", "FAILED")
            numbers = [number for number in numbers if status.get(self._key(number)) not in ended]
            # The launcher does not say which job was the cause, so each suspect runs alone.
            suspects = [number for number in numbers if self._key(number) in status] or numbers[:1]
            for number in suspects:
                if not self._survives([number]):
                    self._record_death(number)
                numbers.remove(number)

    def _survives(self, numbers: list[int]) -> bool:
        # Under `uv run`, Ray would move its workers to a temporary copy of this folder.
        os.environ.setdefault("RAY_ENABLE_UV_RUN_RUNTIME_ENV", "0")
        # Ray would run a job that kills its worker four times, before `run` tries it alone.
        os.environ.setdefault("RAY_TASK_MAX_RETRIES", "0")
        subdir = str(unresolved(self.master.hydra.sweep)["subdir"])
        overrides = [job_overrides(number, self.jobs[number], subdir) for number in numbers]
        try:
            launcher = Plugins.instance().instantiate_launcher(
                self.context, self.worker, self.master
            )
            returns = launcher.launch(overrides, initial_job_idx=numbers[0])
        except Exception as error:
            if type(error).__name__ not in _WORKER_DEATHS:
                raise LauncherError(f"the launcher stopped: {_first_lines(error)}") from error
            if ray := sys.modules.get("ray"):
                ray.shutdown()  # or the other jobs would go on, and then run twice
            return False
        for number, returned in zip(numbers, returns, strict=True):
            try:
                cause = returned.return_value
            except Exception as error:
                cause = cause_of(error)
            if cause:
                self.failures[number] = cause
        return True

    def _close_cut_short(self, keys: set[str]) -> dict[str, str]:
        """Returns the status that each job's latest run had, by key."""
        runs = [run for run in self.runs() if run.data.tags.get("job_key") in keys]
        runs = [run for run in runs if run.info.status != "KILLED"]
        for run in runs:
            if run.info.status == "RUNNING":
                close_as_dead(self.store, run)
        return {run.data.tags.get("job_key"): run.info.status for run in reversed(runs)}

    def _record_death(self, number: int) -> None:
        self.failures[number] = _DIED
        tags = {"sweep": self.worker.sweep, "job_key": self._key(number), "error": _DIED}
        for run in self.runs():
            if run.data.tags.get("job_key") == tags["job_key"] and run.info.status == "RUNNING":
                run_id = run.info.run_id
                self.store.log(run_id, Record(tags=tags))
                break
        else:
            run_id = self.store.start_run(self.experiments[number], Record(tags=tags))
        self.store.end_run(run_id, "FAILED")

    def _key(self, number: int) -> str:
        return self.jobs[number].key


def _first_lines(error: Exception) -> str:
    return " ".join(cause_of(error).split())[:400]
