"""Writes runs to MLflow and reads them back, within its limits on keys, values and parallel use.

In MLflow's terms, a *run* belongs to an *experiment*. It has *params* (text that cannot change),
*tags* (text that can), *metrics* (numbers, each with a history by step) and *artifacts* (files).
Callers write these as a `Batch`, and get runs back as `RunRecord`s.
"""

import json
import logging
import math
import os
import re
import time
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext, suppress
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from convrptw.analysis.records import RunRecord
from convrptw.config.plain_values import without_credentials
from convrptw.errors import ConVRPTWError, InputError
from convrptw.model.gap import TIME_COSTS
from convrptw.model.instance import Instance
from convrptw.tracking import sqlite_file
from convrptw.tracking.location import StoreLocation
from convrptw.tracking.mlflow_internals import (
    DELETE_METRIC,
    MOVE_RUN,
    artifact_repository,
    has_another_schema,
    load_mlflow,
)
from convrptw.tracking.provenance import Tags, standard_tags

log = logging.getLogger(__name__)

# Keys and values are cut to these numbers of characters, to stay within MLflow's limits.
LONGEST_KEY = 250
LONGEST_VALUE = 5000
_DATABASE_SCHEMES = ("postgresql", "mysql", "mssql", "sqlite")

LoggedValues = Mapping[str, object]  # params or tags, which the store keeps as text
Metrics = dict[str, float]  # by the key under which each is logged
OptionalMetrics = Mapping[str, float | None]  # None stands for a metric that has no value


class StoreError(ConVRPTWError):
    """The tracking store cannot be read or written."""


@dataclass(frozen=True, kw_only=True)
class CurvePoint:
    """The values of some metrics at one step of their histories."""

    step: int = 0
    seconds_before_end: float = 0  # how far its timestamp is set back from the moment of logging
    values: OptionalMetrics


@dataclass(frozen=True, kw_only=True)
class Batch:
    """What to log in one call, which is many times faster than logging each value by itself.

    Tags that are None, and metrics that are None or not finite, are left out.
    """

    name: str | None = None  # of the run; only `start_run` uses it
    dataset: Instance | None = None  # for MLflow's column Dataset
    params: LoggedValues = field(default_factory=dict)
    tags: LoggedValues = field(default_factory=dict)
    metrics: OptionalMetrics = field(default_factory=dict)
    curve: Sequence[CurvePoint] = ()
    files: Sequence[Path] = ()


class Store:
    """An open store. Any failure of it is raised as a `StoreError`.

    Only this package may use `client` and the methods that return MLflow's own objects, and it
    does so inside `errors()`.
    """

    def __init__(self, location: StoreLocation, reading: bool = False) -> None:
        """With `reading`, a read-only SQLite store is opened as a snapshot: a temporary copy."""
        self.location = location
        self.uri = location.uri
        self.is_snapshot = False
        self._file = file = location.file
        with self.errors():
            if file and reading and sqlite_file.is_read_only(file):
                self.uri, self._artifact_root = sqlite_file.snapshot(file)
                self.is_snapshot = True
            elif file:
                self._artifact_root = sqlite_file.prepare(file)
            elif self.uri.startswith(_DATABASE_SCHEMES) and has_another_schema(self.uri):
                # MLflow would migrate it unasked. But a database server is not ours to back up,
                # and others may use it with their own release.
                raise InputError(
                    f"its schema is not that of MLflow {load_mlflow().__version__}; install the "
                    "MLflow that wrote it, or back it up and run: mlflow db upgrade URI"
                )
            self.client = load_mlflow().MlflowClient(self.uri)

    @contextmanager
    def errors(self) -> Iterator[None]:
        """Turn any exception into a short `StoreError` that shows no password."""
        try:
            yield
        except Exception as error:  # MLflow passes on those of every database and file system
            cause = without_credentials(str(error).partition("\n")[0])
            raise StoreError(f"cannot use the store {self.location}: {cause[:300]}") from error

    def experiment_id(self, name: str) -> str:
        """Return the id of the experiment with this name, which is created if need be."""
        with self.errors(), sqlite_file.lock(self._file) if self._file else nullcontext():
            with suppress(load_mlflow().MlflowException):
                return self._find_or_create(name)
            return self._find_or_create(name)  # on a server, another run may have just created it

    def tag_experiment(self, experiment_id: str, key: str, value: str) -> None:
        with self.errors():
            self.client.set_experiment_tag(experiment_id, key, value)

    def all_experiments(self) -> list[Any]:
        with self.errors():
            return _all_pages(self.client.search_experiments)

    def start_run(self, experiment: str, batch: Batch) -> str:
        """Create a run in the experiment with this name, log the batch and return the run's id."""
        experiment_id = self.experiment_id(experiment)
        name = batch.name and _as_text(batch.name, LONGEST_KEY)
        tags = _as_tags({**standard_tags(), **batch.tags})
        with self.errors():
            # The tags come with the run, so that a killed one still names its process and sweep.
            created = self.client.create_run(experiment_id, tags=tags, run_name=name).info
            run_id = created.run_id
            # An experiment that was made in MLflow's UI expects a server to take its artifacts.
            # There is none here, so the run's record is pointed at the folder beside the database.
            if self._file and self._lacks_its_server(created.artifact_uri):
                beside_the_store = f"{self._artifact_root}/{run_id}/artifacts"
                with sqlite_file.connect(self._file) as database:
                    database.execute(MOVE_RUN, (beside_the_store, run_id))
        self.log(run_id, replace(batch, tags={}))
        return run_id

    def log(self, run_id: str, batch: Batch) -> None:
        entities = load_mlflow().entities
        now = time.time()
        metrics = [
            entities.Metric(
                safe_key(key),
                float(value),
                timestamp=int(1000 * (now - point.seconds_before_end)),
                step=int(point.step),
            )
            for point in (CurvePoint(values=batch.metrics), *batch.curve)
            for key, value in point.values.items()
            # MLflow refuses None, and would store infinity as 1.8e308.
            if value is not None and math.isfinite(value)
        ]
        params = {safe_key(key): _as_text(value) for key, value in batch.params.items()}
        with self.errors():
            self.client.log_batch(
                run_id,
                metrics=metrics,
                params=[entities.Param(*param) for param in params.items()],
                tags=[entities.RunTag(*tag) for tag in _as_tags(batch.tags).items()],
                synchronous=True,
            )
            if batch.files:
                artifacts = self.run_artifacts(run_id)
                for path in batch.files:
                    artifacts.log_artifact(str(path))
        if batch.dataset:
            self._log_dataset(run_id, batch.dataset, batch.params.get("instance.path"))

    def end_run(self, run_id: str, state: str, **tags: object) -> None:
        """Add these tags, and end the run as "finished", "failed" or "killed"."""
        if tags:
            self.log(run_id, Batch(tags=tags))
        with self.errors():
            self.client.set_terminated(run_id, state.upper())

    def reopen_run(self, run_id: str) -> None:
        with self.errors():
            self.client.update_run(run_id, status="RUNNING")

    def delete_run(self, run_id: str) -> None:
        with self.errors():
            self.client.delete_run(run_id)

    def delete_tags(self, run_id: str, *tags: str) -> None:
        """Delete those of the tags that the run has."""
        for tag in self.run(run_id).tags.keys() & tags:
            with self.errors():
                self.client.delete_tag(run_id, tag)

    def withdraw_metrics(self, run_id: str, keys: Collection[str]) -> None:
        """Delete metrics from a SQLite store. Elsewhere they become NaN, which we read as none."""
        with self.errors():
            if self._file:
                with sqlite_file.connect(self._file) as database:
                    for statement in DELETE_METRIC:
                        database.executemany(statement, [(run_id, key) for key in keys])
            else:
                for key in keys:
                    self.client.log_metric(run_id, key, math.nan, synchronous=True)

    def run(self, run_id: str) -> RunRecord:
        with self.errors():
            return _as_record(self.client.get_run(run_id))

    def runs(
        self,
        *among: str,
        where: str = "",
        order_by: Sequence[str] = (),
        limit: int | None = None,
        **tags: str,
    ) -> list[RunRecord]:
        """Return the runs that have exactly these values of these tags.

        Args:
            among: The ids of the experiments to search. By default all are searched.
            where: A further condition, in the syntax of MLflow's filters.
            order_by: Sort keys in MLflow's syntax. By default the latest run comes first.
            limit: The most runs to read.
        """
        experiments = list(among) or [one.experiment_id for one in self.all_experiments()]
        query = all_of(where, *(equals(f"tags.{key}", value) for key, value in tags.items()))
        search = partial(self.client.search_runs, experiments, query, order_by=list(order_by))
        with self.errors():
            found = search(max_results=limit) if limit else _all_pages(search)
        # `equals` may have used wildcards, so the tags are compared again.
        return [_as_record(run) for run in found if run.data.tags.items() >= tags.items()]

    def run_artifacts(self, run_id: str) -> Any:
        """Return MLflow's repository of the run's artifacts."""
        return self._repository(self.client.get_run(run_id).info.artifact_uri)

    def experiment_artifacts(self, experiment: Any) -> Any:
        """Return MLflow's repository that holds the folders of the experiment's runs."""
        uri = experiment.artifact_location
        if self._file and self._lacks_its_server(uri):
            uri = self._artifact_root  # where `start_run` sends the artifacts of its runs
        return self._repository(uri)

    def _repository(self, uri: str) -> Any:
        if self._lacks_its_server(uri):  # then read the folder that `convrptw ui` serves it from
            uri = os.getenv("MLFLOW_ARTIFACTS_DESTINATION", "mlartifacts") + urlsplit(uri).path
        return artifact_repository(uri, self.uri)

    def _lacks_its_server(self, artifact_uri: str) -> bool:
        """Whether only a server could resolve this URI, as in an experiment made in the UI."""
        return artifact_uri.startswith("mlflow-artifacts:") and not self.location.is_server

    def _find_or_create(self, name: str) -> Any:
        client = self.client
        if found := client.get_experiment_by_name(name):
            found_id = found.experiment_id
            if found.lifecycle_stage == "active":
                return found_id
            # A deleted experiment blocks its name, and only an active one can be renamed.
            new_name = f"{found.name} (deleted, id {found_id})"
            client.restore_experiment(found_id)
            client.rename_experiment(found_id, new_name)
            client.delete_experiment(found_id)
            log.info("Starting a new experiment %r; the deleted one is now %r.", name, new_name)
        if not self._file:
            return client.create_experiment(name)
        return client.create_experiment(name, self._artifact_root, {sqlite_file.BESIDE_TAG: "true"})

    def _log_dataset(self, run_id: str, instance: Instance, path: object) -> None:
        """Log the instance as a dataset, if the store takes it. It only repeats the run's tags.

        A generated instance has no `path`.
        """
        entities = load_mlflow().entities
        dataset = entities.Dataset(
            name=_as_text(instance.name, LONGEST_KEY),
            digest=instance.fingerprint,
            source_type="local" if path else "code",
            source=json.dumps({"uri": without_credentials(str(path))} if path else {"tags": {}}),
            profile=json.dumps({"customers": instance.customers, "days": instance.days}),
        )
        for _ in range(2):  # of two runs that bring a new dataset at once, one is refused
            with suppress(Exception):
                self.client.log_inputs(run_id, [entities.DatasetInput(dataset)])
                return


def safe_key(key: str) -> str:
    """Replace what MLflow refuses in a key, since one refused key loses its whole batch.

    It also reads keys as paths, so no part between slashes may be empty or start with a dot.
    """
    parts = re.sub(r"[^\w./ -]", "_", str(key))[:LONGEST_KEY].split("/")
    return "/".join(re.sub(r"^\.+", "_", part) for part in parts if part) or "_"


def equals(column: str, value: str) -> str:
    """Return the condition that a column such as `tags.sweep` has this value.

    MLflow's filters have no escapes. So a wildcard stands for each character that would end the
    text, and the condition may then match other values too.
    """
    # In a LIKE pattern, `_` matches any one character.
    if re.search(r"['\\]", value):
        pattern = re.sub(r"['\\%]", "_", value)
        return f"{column} LIKE '{pattern}'"
    return f"{column} = '{value}'"


def all_of(*conditions: str) -> str:
    """Join conditions into one filter. Empty ones are left out."""
    return " AND ".join(filter(None, conditions))


def _as_record(run: Any) -> RunRecord:
    info = run.info
    data = run.data
    # Without these, a run from before the costs on time would be grouped with runs that have some.
    unlogged = dict.fromkeys(TIME_COSTS, "0") if "vehicle_cost" in data.params else {}
    return RunRecord(
        id=info.run_id,
        name=info.run_name or "",
        state=info.status.lower(),
        experiment_id=info.experiment_id,
        started=info.start_time or 0,
        params=unlogged | data.params,
        tags=data.tags,
        metrics={key: value for key, value in data.metrics.items() if not math.isnan(value)},
    )


def _all_pages(search: Callable[..., Any]) -> list[Any]:
    """Collect all results of one of MLflow's searches, which return a thousand at a time."""
    page = search()
    found = list(page)
    while page.token:
        page = search(page_token=page.token)
        found += page
    return found


def _as_tags(tags: LoggedValues) -> Tags:
    return {safe_key(key): _as_text(value) for key, value in tags.items() if value is not None}


def _as_text(value: object, longest: int = LONGEST_VALUE) -> str:
    """Spell a value for the store. JSON is also YAML, so it can be pasted into an override."""
    text = value if isinstance(value, str) else json.dumps(value, default=str, ensure_ascii=False)
    return text.encode(errors="backslashreplace").decode()[:longest]
