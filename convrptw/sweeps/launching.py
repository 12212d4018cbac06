"""Hands jobs to Hydra's launcher, and carries on when a job takes its workers down."""

import os
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from hydra.core.plugins import Plugins
from hydra.types import HydraContext
from omegaconf import DictConfig

from convrptw.analysis.records import RunRecord
from convrptw.config.run_config import unresolved
from convrptw.errors import ConVRPTWError
from convrptw.sweeps.worker import Worker, job_overrides
from convrptw.tracking.store import Batch, Store
from convrptw.tracking.sweep_plans import PlannedJob
from convrptw.tracking.tracker import cause_of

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
    runs: Callable[[], list[RunRecord]]  # those that the sweep has opened since this launch began
    failures: dict[int, str] = field(default_factory=dict)  # causes, by job number

    def run(self, numbers: list[int]) -> None:
        while numbers and not self._survives(numbers):
            states = self._close_cut_short(numbers)
            numbers = [number for number in numbers if states.get(number, "running") == "running"]
            # The launcher does not say which job was the cause, so each suspect runs alone.
            suspects = [number for number in numbers if number in states] or numbers[:1]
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
                reason = " ".join(cause_of(error).split())[:400]
                raise LauncherError(f"the launcher stopped: {reason}") from error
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

    def _close_cut_short(self, numbers: list[int]) -> dict[int, str]:
        """Returns the state that each job's latest run was in, if it has one, by job number."""
        keys = {number: self.jobs[number].key for number in numbers}
        wanted, states = set(keys.values()), {}
        for run in reversed(self.runs()):
            if (key := run.tags.get("job_key")) in wanted and run.state != "killed":
                states[key] = run.state
                if run.state == "running":
                    self.store.end_run(run.id, "killed", stopped_by="death")
        return {number: states[key] for number, key in keys.items() if key in states}

    def _record_death(self, number: int) -> None:
        self.failures[number] = _DIED
        tags = {"sweep": self.worker.sweep, "job_key": self.jobs[number].key}
        own = (run for run in self.runs() if run.tags.items() >= tags.items())
        run_id = next((run.id for run in own if run.state == "running"), None)
        run_id = run_id or self.store.start_run(self.experiments[number], Batch(tags=tags))
        self.store.end_run(run_id, "failed", error=_DIED)
