"""A study's record in Optuna's storage, which several commands can share and resume."""

import time
import uuid
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import optuna
from filelock import FileLock
from optuna.storages import JournalStorage, RDBStorage
from optuna.trial import FrozenTrial, Trial, TrialState
from sqlalchemy import NullPool, create_engine, inspect

from convrptw.config.plain_values import digest, without_credentials
from convrptw.errors import ConVRPTWError, InputError
from convrptw.model.gap import Reference
from convrptw.tracking.liveness import HEARTBEAT_SECONDS, SILENCE_SECONDS, has_died, heartbeat_tags
from convrptw.tracking.mlflow_internals import TABLES
from convrptw.tuning.evaluator import as_reference
from convrptw.tuning.optuna_internals import (
    WAIT_SECONDS,
    JournalFile,
    queued_coordinates,
    setting_of,
    suggest,
)
from convrptw.tuning.proposals import propose
from convrptw.tuning.space import Setting, Space

_SHARED_LOCK = "_studies.lock"  # a study's own lock has its name, which begins with a letter
_REFERENCE = "goal "  # before a fingerprint, in the attributes of stored studies


class TrialStorage:
    """A trial that was cut short has failed without an `error`, and its setting is queued again."""

    def __init__(self, name: str, url: str | None, folder: Path) -> None:
        optuna.logging.set_verbosity(optuna.logging.ERROR)
        self.name, self._url = name, url
        self.place = without_credentials(url) if url else str(folder / f"{name}.log")
        self._last_heartbeat = time.time()
        self.is_exhausted = False  # whether every setting of the space has had its trial
        with self.errors():
            folder.mkdir(parents=True, exist_ok=True)
            # Commands that create one SQLite schema together would crash.
            self._lock = FileLock(folder / _SHARED_LOCK, timeout=WAIT_SECONDS)
            with self._lock:
                storage = _database(url) if url else JournalStorage(JournalFile(Path(self.place)))
                self.study = optuna.create_study(
                    storage=storage, study_name=name, load_if_exists=True
                )

    @contextmanager
    def errors(self) -> Iterator[None]:
        try:
            yield
        except ConVRPTWError:
            raise
        except Exception as error:  # Optuna passes on those of every database driver
            cause = without_credentials(str(error.__cause__ or error).partition("\n")[0])
            raise InputError(f"cannot use the study in {self.place}: {cause[:300]}") from None

    def declare(self, definition: Mapping[str, Any], space: Space) -> None:
        """Queue the starting setting, unless the study has begun with the same definition."""
        with self.errors(), self._lock:
            earlier = self.study.user_attrs.get("definition")
            if earlier is None:
                self.study.set_user_attr("identity", uuid.uuid4().hex)
                self.study.set_user_attr("definition", dict(definition))
            elif changed := [key for key in definition if definition[key] != earlier.get(key)]:
                raise InputError(
                    f"the study {self.name} began with another {' and '.join(changed)};"
                    " choose a new tune.name"
                )
            if not any(trial.user_attrs.get("is_start") for trial in self.trials()):
                self._enqueue(space.start, space.coordinates(space.start), is_start=True)

    @property
    def identity(self) -> str:
        """Tells this study from a deleted one that had its name."""
        with self.errors():
            return str(self.study.user_attrs["identity"])

    def references(self) -> dict[str, Reference]:
        """By the instance's fingerprint."""
        with self.errors():
            stored = self.study.user_attrs
        keys = (key for key in stored if key.startswith(_REFERENCE))
        return {key.removeprefix(_REFERENCE): as_reference(*stored[key]) for key in keys}

    def save_reference(self, fingerprint: str, best: Reference) -> None:
        values = [best.objective, best.vehicles, best.travel_time, best.kind == "optimal"]
        with self.errors():
            self.study.set_user_attr(_REFERENCE + fingerprint, values)

    def trials(self, *states: TrialState) -> list[FrozenTrial]:
        with self.errors():
            return self.study.get_trials(deepcopy=False, states=states or None)

    def finished(self) -> list[FrozenTrial]:
        ended = self.trials(TrialState.COMPLETE, TrialState.PRUNED, TrialState.FAIL)
        return [t for t in ended if t.state != TrialState.FAIL or "error" in t.user_attrs]

    def best(self) -> FrozenTrial | None:
        complete = self.trials(TrialState.COMPLETE)
        return min(complete, key=lambda trial: trial.values[0], default=None)

    def ask(self, space: Space, seed: int, budget: int) -> tuple[Trial, Setting] | None:
        """The next trial, unless the budget is taken or the space is exhausted."""
        with self.errors(), self._lock:
            while len(tried := self.finished() + self.trials(TrialState.RUNNING)) < budget:
                if not self.trials(TrialState.WAITING):
                    if (setting := self._propose(space, tried, seed)) is None:
                        break
                    self._enqueue(setting, space.coordinates(setting))
                trial = self.study.ask()
                queued = self.trials()[trial.number]
                if "setting" in queued.user_attrs or queued_coordinates(queued):
                    for name in queued_coordinates(queued).keys() & space.distributions.keys():
                        suggest(trial, name, space.distributions[name])
                    trial.set_user_attr("life", heartbeat_tags())
                    return trial, setting_of(queued)
                # A command on another machine was quicker to take the queued setting.
                self.study.tell(trial, state=TrialState.FAIL)
            return None

    def _propose(self, space: Space, tried: list[FrozenTrial], seed: int) -> Setting | None:
        # One seed for the whole study would repeat proposals on resuming and across commands.
        # Commands on two machines can even ask at the same moment.
        process = heartbeat_tags()["process"] if self._url else None
        own_seed = int(digest([seed, len(self.trials()), process])[:8], 16)
        setting = None if self.is_exhausted else propose(space, tried, own_seed)
        self.is_exhausted = setting is None
        return setting

    def _enqueue(self, setting: Setting, point: dict[str, Any], is_start: bool = False) -> None:
        self.study.enqueue_trial(point, {"setting": setting, "is_start": is_start})

    def renew_heartbeats(self, trials: list[Trial]) -> None:
        if time.time() - self._last_heartbeat > HEARTBEAT_SECONDS:
            self._last_heartbeat = time.time()
            with self.errors():
                for trial in trials:
                    trial.set_user_attr("life", heartbeat_tags())

    def cut_short(self, number: int) -> None:
        with self.errors():
            trial = self.trials()[number]
            if trial.state != TrialState.RUNNING:
                return
            is_start = trial.user_attrs.get("is_start", False)
            if "life" in trial.user_attrs or is_start:
                point = queued_coordinates(trial) or trial.params
                self._enqueue(setting_of(trial), point, is_start)
            self.study.tell(number, state=TrialState.FAIL, skip_if_finished=True)

    def recover(self) -> None:
        """Cut short the trials of commands that have died."""
        with self.errors(), self._lock:
            for trial in self.trials(TrialState.RUNNING):
                if self._is_abandoned(trial):
                    self.cut_short(trial.number)

    def _is_abandoned(self, trial: FrozenTrial) -> bool:
        if "life" in trial.user_attrs:
            return has_died(trial.user_attrs["life"])
        # Its command died inside `ask`. With a database, another machine may still be in there.
        age = time.time() - trial.datetime_start.timestamp() if trial.datetime_start else 0
        return self._url is None or age > SILENCE_SECONDS


def _database(url: str) -> RDBStorage:
    """Optuna would add its tables to MLflow's, and then fail on MLflow's schema version."""
    if url.startswith(("http:", "https:")) or _tables(url) >= TABLES:
        raise InputError(
            f"tune.storage: {without_credentials(url)} is MLflow's, and Optuna needs a database"
            " of its own, such as sqlite:///studies.db; the trials are tracked in MLflow anyway"
        )
    return RDBStorage(url)


def _tables(url: str) -> set[str]:
    return set(inspect(create_engine(url, poolclass=NullPool)).get_table_names())
