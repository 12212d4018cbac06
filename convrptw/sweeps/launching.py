"""This module hands a sweep's jobs to Hydra's launcher, and carries on when a worker dies.

A job that raises an exception only reports it. But if a job kills its worker process, joblib and
Ray give up on all jobs, and do not say which one was the cause. The jobs that were running then are
tried again one at a time, and the rest are launched anew.

A job is known here by its *number*, which is its index in this command's list of jobs.

The store knows a job by its *key*, a digest of all that decides its result. Its *run* is its record
in MLflow, which the worker opens when it starts the job.
"""

import os
import sys
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from hydra.core.plugins import Plugins
from hydra.types import HydraContext
from omegaconf import DictConfig

from convrptw.analysis.records import MISSING, RunRecord, Runs
from convrptw.config.overrides import Overrides
from convrptw.config.run_config import unresolved
from convrptw.errors import ConVRPTWError
from convrptw.report.safe_text import printable
from convrptw.sweeps.planning import StoredSweep
from convrptw.sweeps.worker import JOB_VARIABLE, Worker
from convrptw.tracking.store import Batch
from convrptw.tracking.sweep_plans import PlannedJobs
from convrptw.tracking.tracker import cause_of

# The errors that mean a dead worker: joblib's, then Ray's. Ray is optional, so they are only named.
_WORKER_DEATHS = ("TerminatedWorkerError", "WorkerCrashedError", "OutOfMemoryError")
# This gives the terminal's words for each state of a job's run.
STATE_WORDS = {
    "finished": "finished",
    "failed": "failed",
    "killed": "cut short",
    "running": "still running",
    "missing": "not run",
}
_DIED = "its process died: it crashed, was killed or ran out of memory"


class JobOutcomes(NamedTuple):
    """How the jobs of one command ended."""

    # This counts the jobs by the state of their latest run, which is "missing" if there is none.
    states: Counter[str]
    failures: list[str]  # a line for each job that has neither finished nor is still running


@dataclass(kw_only=True)
class Launch:
    """Runs the jobs of one command, and remembers why any of them failed."""

    context: HydraContext
    master: DictConfig  # Hydra's config for the whole sweep, which names the launcher
    worker: Worker
    jobs: PlannedJobs
    experiments: Sequence[str]  # the name of each job's MLflow experiment
    sweep: StoredSweep
    earlier_run_ids: set[str]  # the runs that the sweep had before this command
    failures: dict[int, str] = field(default_factory=dict)  # the causes, by the job's number

    def run(self, numbers: list[int]) -> None:
        """Run the jobs with these numbers, until each has finished or failed."""
        while numbers and not self._launch(numbers):
            states = self._end_open_runs(numbers, "killed", stopped_by="death")
            # The jobs that remain are those that were running, and those that have no run yet.
            numbers = [number for number in numbers if states.get(number, "running") == "running"]
            # If no job had opened its run yet, the first one is the suspect.
            suspects = [number for number in numbers if number in states] or numbers[:1]
            for number in suspects:
                if not self._launch([number]):
                    self._record_death(number)
                numbers.remove(number)

    def outcomes(self, runs: Runs, kept_runs: Runs) -> JobOutcomes:
        """Return how the jobs ended.

        `runs` are all of the sweep's runs, the latest first. Of those from before this command,
        only the `kept_runs` count, whose jobs were skipped.
        """
        own_runs = [run for run in runs if run.id not in self.earlier_run_ids]
        latest = {run.tags.get("job_key"): run for run in reversed([*own_runs, *kept_runs])}
        outcomes = JobOutcomes(Counter(), [])
        for number, job in enumerate(self.jobs):
            run = latest.get(job.key, RunRecord(state=MISSING))
            cause = self.failures.get(number)
            state = "failed" if cause else run.state
            outcomes.states[state] += 1
            if state not in ("finished", "running"):
                label = self.worker.label(number, job.overrides)
                reason = cause or run.tags.get("error") or STATE_WORDS[state]
                outcomes.failures.append(printable(f"  {label}: {' '.join(reason.split())}"))
        return outcomes

    def _launch(self, numbers: list[int]) -> bool:
        """Hand these jobs to a new launcher, and wait for them. Return False if a worker died."""
        # Under `uv run`, Ray would move its workers to a temporary copy of this folder.
        os.environ.setdefault("RAY_ENABLE_UV_RUN_RUNTIME_ENV", "0")
        # Ray would run a job that kills its worker four times, before `run` tries it alone.
        os.environ.setdefault("RAY_TASK_MAX_RETRIES", "0")
        overrides = list(map(self._overrides, numbers))
        try:
            launcher = Plugins.instance().instantiate_launcher(
                self.context, self.worker, self.master
            )
            returns = launcher.launch(overrides, initial_job_idx=numbers[0])
        except Exception as error:
            if type(error).__name__ not in _WORKER_DEATHS:
                reason = " ".join(cause_of(error).split())[:400]
                raise ConVRPTWError(f"the launcher stopped: {reason}") from error
            if ray := sys.modules.get("ray"):
                ray.shutdown()  # Otherwise the other jobs would go on, and then run twice.
            return False
        for number, returned in zip(numbers, returns, strict=True):
            try:
                cause = returned.return_value  # Hydra raises here what the worker did not catch.
            except Exception as error:
                cause = cause_of(error)
            if cause:
                self.failures[number] = cause
        return True

    def _overrides(self, number: int) -> Overrides:
        """Return the job's overrides, with two more that carry its folder, number and key.

        A launcher numbers only the jobs that it is given, which would mix up a resumed sweep.
        """
        job = self.jobs[number]
        subdir = str(unresolved(self.master.hydra.sweep)["subdir"])
        return [
            *job.overrides,
            f"hydra.sweep.subdir='{subdir.replace('${hydra.job.num}', str(number))}'",
            # Hydra sets this environment variable during the job, and the worker reads it.
            f"+hydra.job.env_set.{JOB_VARIABLE}='{number} {job.key}'",
        ]

    def _end_open_runs(self, numbers: list[int], state: str, **tags: str) -> dict[int, str]:
        """End the runs that dead workers have left open for these jobs, with this state and tags.

        Return, by number, the state that each job's latest run was in before. Runs that are
        already marked as killed do not count.
        """
        keys = {number: self.jobs[number].key for number in numbers}
        wanted = set(keys.values())
        states = {}
        for run in reversed(self.sweep.runs()):
            key = run.tags.get("job_key")
            if key in wanted and run.id not in self.earlier_run_ids and run.state != "killed":
                states[key] = run.state
                if run.state == "running":
                    self.sweep.store.end_run(run.id, state, **tags)
        return {number: states[key] for number, key in keys.items() if key in states}

    def _record_death(self, number: int) -> None:
        """Mark the job's run as failed, and first make one if the job died before opening it."""
        self.failures[number] = _DIED
        if self._end_open_runs([number], "failed", error=_DIED).get(number) != "running":
            tags = {"sweep": self.sweep.name, "job_key": self.jobs[number].key}
            run_id = self.sweep.store.start_run(self.experiments[number], Batch(tags=tags))
            self.sweep.store.end_run(run_id, "failed", error=_DIED)
