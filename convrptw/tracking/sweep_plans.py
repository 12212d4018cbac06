"""Saves and reads *sweep plans*: the lists of jobs that sweeps are meant to run.

A sweep plan has nothing to do with a plan of routes. It lets a sweep be resumed, and lets a report
show the jobs that never ran. It is a JSON file among the experiment's artifacts, outside any run.
"""

import json
import logging
import tempfile
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from convrptw.config.plain_values import digest
from convrptw.tracking.store import Store, StoreError

log = logging.getLogger(__name__)


@dataclass(frozen=True, kw_only=True)
class PlannedJob:
    # This is a digest of all that decides the job's result. Its runs have it as the tag `job_key`.
    key: str
    # These are the `KEY=VALUE` arguments that make this job's config.
    overrides: Sequence[str]
    instance: str | None  # its name, or None if it cannot be built
    customers: int | None
    solver: str
    consistent: bool
    seed: int


PlannedJobs = Sequence[PlannedJob]


@dataclass(frozen=True, kw_only=True)
class SweepPlan:
    name: str
    started: float  # when the sweep was last launched, in seconds since the epoch
    jobs: PlannedJobs


def save_plan(store: Store, experiment_id: str, plan: SweepPlan) -> None:
    """Save the sweep plan, in place of any with the same name."""
    with store.errors(), tempfile.TemporaryDirectory() as scratch:
        file = Path(scratch, f"{digest(plan.name)}.json")
        file.write_text(json.dumps(asdict(plan)), encoding="ascii")
        experiment = store.client.get_experiment(experiment_id)
        # The id is part of the folder, since the experiments of a SQLite store share one root.
        store.experiment_artifacts(experiment).log_artifact(str(file), f"sweeps/{experiment_id}")
    if not is_marked_as_ours(experiment):
        with suppress(StoreError):  # a server may refuse; reports also look for a sweep's runs
            store.tag_experiment(experiment_id, "convrptw.has_sweeps", "true")


def read_plans(store: Store, experiment_id: str) -> list[SweepPlan]:
    """Return the experiment's sweep plans, the latest first."""
    with store.errors(), tempfile.TemporaryDirectory() as scratch:
        experiment = store.client.get_experiment(experiment_id)
        artifacts = store.experiment_artifacts(experiment)
        listed = artifacts.list_artifacts(f"sweeps/{experiment_id}")
        found = [_parse(Path(artifacts.download_artifacts(file.path, scratch))) for file in listed]
    # After `mlflow gc`, a new experiment can get the id of a purged one, and with it that one's
    # sweep plans. Those are older than the experiment. Its own may seem older too, if the server's
    # clock is ahead of ours, but they have runs in it.
    created = (experiment.creation_time or 0) / 1000
    own = [
        plan
        for plan in found
        if plan and (plan.started >= created or store.runs(experiment_id, sweep=plan.name))
    ]
    return sorted(own, key=lambda plan: plan.started, reverse=True)


def is_marked_as_ours(experiment: Any) -> bool:
    """Whether MLflow's experiment has a tag of convrptw, so that it may hold sweep plans."""
    return any(tag.startswith("convrptw.") for tag in experiment.tags)


def _parse(file: Path) -> SweepPlan | None:
    try:
        plan = json.loads(file.read_bytes())
        jobs = (PlannedJob(**job | {"overrides": tuple(job["overrides"])}) for job in plan["jobs"])
        return SweepPlan(**plan | {"jobs": tuple(jobs)})
    except (KeyError, TypeError, ValueError):
        log.warning("The sweep plan %s is damaged, so it is left out.", file.name)
        return None
