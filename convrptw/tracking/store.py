"""Reading and writing MLflow's runs, within its limits on keys, values and parallel use."""

import json
import logging
import math
import os
import re
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext, suppress
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from convrptw.analysis.records import RunRecord
from convrptw.config.plain_values import without_credentials
from convrptw.errors import ConVRPTWError
from convrptw.tracking import sqlite_file, upgrading
from convrptw.tracking.location import StoreLocation, sqlite_uri
from convrptw.tracking.mlflow_internals import (
    artifact_repository,
    delete_metrics,
    load_mlflow,
    metric_points,
)
from convrptw.tracking.provenance import standard_tags

log = logging.getLogger(__name__)

LONGEST_KEY = 250
LONGEST_VALUE = 5000


class StoreError(ConVRPTWError):
    """The tracking store cannot be read or written."""


@dataclass(frozen=True, kw_only=True)
class Point:
    step: int
    seconds_before_end: float
    values: Mapping[str, float | None]


@dataclass(frozen=True, kw_only=True)
class Dataset:
    name: str
    digest: str
    path: str | None  # None if it was generated
    profile: Mapping[str, object]


@dataclass(frozen=True, kw_only=True)
class Batch:
    """Things to log together. Tags that are None and metrics that are not finite are left out."""

    name: str | None = None
    dataset: Dataset | None = None
    params: Mapping[str, object] = field(default_factory=dict)
    tags: Mapping[str, object] = field(default_factory=dict)
    metrics: Mapping[str, float | None] = field(default_factory=dict)
    curve: Sequence[Point] = ()
    files: Sequence[Path] = ()


class Store:
    """Every method raises `StoreError`. Only this package uses `client`, inside `errors()`."""

    def __init__(self, location: StoreLocation, reading: bool = False) -> None:
        """If `reading`, a SQLite store that cannot be written is opened as a snapshot."""
        self.location, self.uri, self.is_snapshot = location, location.uri, False
        with self.errors():
            if reading and location.file and sqlite_file.is_read_only(location.file):
                copy, self._root = sqlite_file.snapshot(location.file)
                self.uri, self.is_snapshot = sqlite_uri(copy), True
            elif location.file:
                self._root = sqlite_file.prepare(location.file)
            else:
                upgrading.refuse_another_schema(self.uri)
            self.client = load_mlflow().MlflowClient(self.uri)

    @contextmanager
    def errors(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:  # MLflow passes on those of every database and file system
            cause = without_credentials(str(error).partition("\n")[0])
            raise StoreError(f"cannot use the store {self.location}: {cause[:300]}") from error

    def experiment_id(self, name: str) -> str:
        """Find the experiment, or create it."""
        file = self.location.file
        with self.errors(), sqlite_file.lock(file) if file else nullcontext():
            try:
                return self._find_or_create(name)
            except load_mlflow().MlflowException:
                return self._find_or_create(name)  # on a server, another run may have come first

    def start_run(self, experiment: str, batch: Batch) -> str:
        experiment_id = self.experiment_id(experiment)
        name = batch.name and _text(batch.name)[:LONGEST_KEY]
        tags = _tags(replace(batch, tags={**standard_tags(), **batch.tags}))
        with self.errors():
            # The tags come with the run, so that a killed one still names its process and sweep.
            run = self.client.create_run(experiment_id, tags=tags, run_name=name)
            if self.location.file and self._lacks_its_server(run.info.artifact_uri):
                sqlite_file.redirect_run(self.location.file, run.info.run_id, self._root)
        self.log(run.info.run_id, replace(batch, tags={}))
        return str(run.info.run_id)

    def log(self, run_id: str, batch: Batch) -> None:
        entities, now = load_mlflow().entities, time.time()
        final = Point(step=0, seconds_before_end=0, values=batch.metrics)
        metrics = [
            entities.Metric(
                safe_key(key),
                float(value),
                int(1000 * (now - at.seconds_before_end)),
                int(at.step),
            )
            for at in (final, *batch.curve)
            for key, value in at.values.items()
            if value is not None and math.isfinite(value)
        ]
        params = {safe_key(key): _text(value) for key, value in batch.params.items()}
        with self.errors():
            self.client.log_batch(
                run_id,
                metrics=metrics,
                params=[entities.Param(*param) for param in params.items()],
                tags=[entities.RunTag(*tag) for tag in _tags(batch).items()],
                synchronous=True,
            )
            if batch.files:
                artifacts = self.run_artifacts(run_id)
                for path in batch.files:
                    artifacts.log_artifact(str(path))
        if batch.dataset:
            self._log_dataset(run_id, batch.dataset)

    def end_run(self, run_id: str, state: str, **tags: object) -> None:
        """`state` is "finished", "failed" or "killed"."""
        if tags:
            self.log(run_id, Batch(tags=tags))
        with self.errors():
            self.client.set_terminated(run_id, state.upper())

    def withdraw_metrics(self, run_id: str, keys: Sequence[str]) -> None:
        """MLflow has no call for this. Where we cannot reach its tables, they become NaN."""
        with self.errors():
            if self.location.file:
                delete_metrics(self.location.file, run_id, keys)
            else:
                for key in keys:
                    self.client.log_metric(run_id, key, math.nan, synchronous=True)

    def metric_histories(self, run_ids: Sequence[str], key: str) -> dict[str, dict[int, float]]:
        """By run and then by step."""
        histories: dict[str, dict[int, float]] = {}
        with self.errors():
            for run_id, step, value in metric_points(self.client, run_ids, key):
                histories.setdefault(run_id, {})[step] = value
        return histories

    def reopen_run(self, run_id: str) -> None:
        with self.errors():
            self.client.update_run(run_id, status="RUNNING")

    def delete_run(self, run_id: str) -> None:
        with self.errors():
            self.client.delete_run(run_id)

    def delete_tags(self, run_id: str, *tags: str) -> None:
        present = self.run(run_id).tags.keys() & set(tags)
        with self.errors():
            for tag in present:
                self.client.delete_tag(run_id, tag)

    def run(self, run_id: str) -> RunRecord:
        with self.errors():
            return _as_record(self.client.get_run(run_id))

    def runs(self, among: Sequence[str] = (), state: str = "", **tags: str) -> list[RunRecord]:
        """The latest first. `among` has the ids of the experiments to search; by default all."""
        # Filters have no escapes. So a wildcard stands for each unusual character, and the exact
        # comparison is made here.
        patterns = {key: re.sub(r"[^A-Za-z0-9-]", "_", value) for key, value in tags.items()}
        terms = [f"tags.`{safe_key(key)}` LIKE '{pattern}'" for key, pattern in patterns.items()]
        terms += [f"attributes.status = '{state.upper()}'"] if state else []
        search = self._search(among, " AND ".join(terms))
        with self.errors():
            found = _all_pages(search)
        return [_as_record(run) for run in found if run.data.tags.items() >= tags.items()]

    def first_run(self, query: str = "", *order_by: str) -> RunRecord | None:
        """Over all experiments, by a filter in MLflow's syntax. By default the latest."""
        search = self._search((), query)
        with self.errors():
            found = search(max_results=1, order_by=list(order_by))
        return _as_record(found[0]) if found else None

    def latest_runs(self, among: Sequence[str], query: str, most: int) -> list[RunRecord]:
        search = self._search(among, query)
        with self.errors():
            return list(map(_as_record, search(max_results=most)))

    def tag_experiment(self, experiment_id: str, key: str, value: str) -> None:
        with self.errors():
            self.client.set_experiment_tag(experiment_id, key, value)

    def all_experiments(self) -> list[Any]:
        with self.errors():
            return _all_pages(self.client.search_experiments)

    def experiment_artifacts(self, experiment: Any) -> Any:
        """The MLflow artifact repository that holds the folders of the experiment's runs."""
        root = experiment.artifact_location
        is_redirected = self.location.file and self._lacks_its_server(root)
        return self._repository(self._root if is_redirected else root)

    def run_artifacts(self, run_id: str) -> Any:
        return self._repository(self.client.get_run(run_id).info.artifact_uri)

    def _log_dataset(self, run_id: str, dataset: Dataset) -> None:
        """It repeats what the tags say, so a store that refuses it does not fail the run."""
        entities, path = load_mlflow().entities, dataset.path
        source: object = {"uri": without_credentials(path)} if path else {"tags": {}}
        entity = entities.Dataset(
            name=_text(dataset.name)[:LONGEST_KEY],
            digest=dataset.digest,
            source_type="local" if path else "code",
            source=json.dumps(source),
            profile=json.dumps(dataset.profile),
        )
        for _ in range(2):  # of two runs that bring a new dataset at once, one is refused
            with suppress(StoreError), self.errors():
                self.client.log_inputs(run_id, [entities.DatasetInput(entity)])
                return

    def _search(self, experiments: Sequence[str], query: str) -> Callable[..., Any]:
        ids = experiments or [one.experiment_id for one in self.all_experiments()]
        return partial(self.client.search_runs, list(ids), query)

    def _repository(self, uri: str) -> Any:
        if self._lacks_its_server(uri):  # this is where `convrptw ui` serves it from
            uri = os.environ.get("MLFLOW_ARTIFACTS_DESTINATION", "mlartifacts") + urlsplit(uri).path
        return artifact_repository(uri, self.uri)

    def _lacks_its_server(self, artifact_uri: str) -> bool:
        """An experiment that was made in the UI has a location that only a server can resolve."""
        return artifact_uri.startswith("mlflow-artifacts:") and not self.location.is_server

    def _find_or_create(self, name: str) -> str:
        found = self.client.get_experiment_by_name(name)
        if found and found.lifecycle_stage == "active":
            return str(found.experiment_id)
        if found:
            self._free_name(found)
        if not self.location.file:
            return str(self.client.create_experiment(name))
        tags = {sqlite_file.BESIDE_TAG: "true"}
        return str(self.client.create_experiment(name, self._root, tags))

    def _free_name(self, deleted: Any) -> None:
        """A deleted experiment keeps its name, and only an active one can be renamed."""
        aside = f"{deleted.name} (deleted, id {deleted.experiment_id})"
        self.client.restore_experiment(deleted.experiment_id)
        self.client.rename_experiment(deleted.experiment_id, aside)
        self.client.delete_experiment(deleted.experiment_id)
        log.info("Starting a new experiment %r; the deleted one is now %r.", deleted.name, aside)


def safe_key(key: str) -> str:
    """One key that MLflow refuses would lose its whole batch. It reads keys as paths, too."""
    parts = re.sub(r"[^\w./ -]", "_", str(key))[:LONGEST_KEY].split("/")
    return "/".join(re.sub(r"^\.+", "_", part) for part in parts if part) or "_"


def _as_record(run: Any) -> RunRecord:
    return RunRecord(
        id=run.info.run_id,
        name=run.info.run_name or "",
        state=run.info.status.lower(),
        experiment_id=run.info.experiment_id,
        started=run.info.start_time or 0,
        params=run.data.params,
        tags=run.data.tags,
        metrics={key: value for key, value in run.data.metrics.items() if not math.isnan(value)},
    )


def _all_pages(search: Callable[..., Any]) -> list[Any]:
    found = list(page := search())
    while page.token:
        found += (page := search(page_token=page.token))
    return found


def _tags(batch: Batch) -> dict[str, str]:
    return {safe_key(key): _text(tag) for key, tag in batch.tags.items() if tag is not None}


def _text(value: object) -> str:
    """Values other than text are spelt as in YAML, so they can be pasted into an override."""
    text = value if isinstance(value, str) else json.dumps(value, default=str, ensure_ascii=False)
    return text.encode(errors="backslashreplace").decode()[:LONGEST_VALUE]
