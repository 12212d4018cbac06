"""A `TrialStorage` keeps one study in Optuna's storage, where several commands can share it.

The storage is a journal file, or a database if `tune.storage` gives its URL. Every setting is put
in Optuna's queue first, and then taken from there as a trial. A trial has these attributes:

- `setting` and `is_start`, from the queue;
- `life`, the heartbeat of the command that runs it;
- once it has ended, the `facts` of its `TrialResult`.

A trial is *cut short* if time ran out or its command died. It is then marked as failed, but without
an `error`. It does not count as finished, and its setting is queued again.

A *setting* gives values to the solver's parameters, and `is_start` marks the solver's untuned one.
A *heartbeat* names a process and says when it last showed life. The `facts` are the trial's result
on each case (`losses`) and some counts, or else its `error`. Optuna's *journal* is a file with one
JSON record for each change to the study.
"""

import time
import uuid
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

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
from convrptw.tuning.cases import CaseList
from convrptw.tuning.evaluator import Cases, SolverSetting, TrialResult, as_reference
from convrptw.tuning.optuna_internals import (
    WAIT_SECONDS,
    JournalFile,
    Trials,
    queued_coordinates,
    setting_of,
    suggest,
)
from convrptw.tuning.proposals import propose
from convrptw.tuning.space import Space


class TrialStorage:
    def __init__(self, name: str, space: Space, url: str | None, folder: Path) -> None:
        """Open or create the study, in the database at `url`, or else in a journal in `folder`."""
        optuna.logging.set_verbosity(optuna.logging.ERROR)
        journal = folder / f"{name}.log"
        self._space = space
        self._url = url
        self._place = without_credentials(url) if url else journal  # for messages
        self._last_heartbeat = time.time()
        self.is_exhausted = False  # whether every setting of the space has had its trial
        with self._errors():
            folder.mkdir(parents=True, exist_ok=True)
            # All studies share this lock, since commands that create one SQLite schema together
            # would crash. The underscore keeps its name apart from those of the studies' files.
            self._lock = FileLock(folder / "_studies.lock", timeout=WAIT_SECONDS)
            with self._lock:
                storage = _database(url) if url else JournalStorage(JournalFile(journal))
                self.study = optuna.create_study(
                    storage=storage, study_name=name, load_if_exists=True
                )

    def declare(self, definition: Mapping[str, str]) -> str:
        """Begin the study with its starting setting, or check that its definition is unchanged.

        Return the study's identity, which tells it from a deleted study that had the same name.

        The *definition* has a digest, by name, of each thing that must stay the same for trials to
        be comparable.
        """
        with self._errors(), self._lock:
            earlier = self.study.user_attrs.get("definition")
            if earlier is None:
                self.study.set_user_attr("identity", uuid.uuid4().hex)
                self.study.set_user_attr("definition", definition)
            elif changed := [key for key in definition if definition[key] != earlier.get(key)]:
                raise InputError(
                    f"the study {self.study.study_name} began with another {' and '.join(changed)};"
                    " choose a new tune.name"
                )
            if not any(map(is_start, self.trials())):
                self._enqueue(self._space.start, is_the_start=True)
            return self.study.user_attrs["identity"]

    def references(self, cases: CaseList) -> Cases:
        """Return those of the cases that have a stored reference, each with that reference."""
        with self._errors():
            stored = self.study.user_attrs  # Stored studies call a reference a `goal`.
        return {
            case: as_reference(*values)
            for case in cases
            if (values := stored.get(f"goal {case.fingerprint}"))
        }

    def save_reference(self, fingerprint: str, plan: Reference) -> None:
        values = [plan.objective, plan.vehicles, plan.travel_time, plan.kind == "optimal"]
        with self._errors():
            self.study.set_user_attr(f"goal {fingerprint}", values)

    def trials(self, *states: TrialState) -> Trials:
        """Return the trials in these states, or without any, all of them."""
        with self._errors():
            return self.study.get_trials(deepcopy=False, states=states or None)

    def finished(self) -> Trials:
        """Return the trials that have ended, except those that were cut short."""
        ended = self.trials(TrialState.COMPLETE, TrialState.PRUNED, TrialState.FAIL)
        return [one for one in ended if one.state != TrialState.FAIL or "error" in one.user_attrs]

    def best(self) -> FrozenTrial | None:
        complete = self.trials(TrialState.COMPLETE)
        return min(complete, key=lambda trial: trial.values[0], default=None)

    def ask(self, seed: int, budget: int) -> tuple[Trial, SolverSetting] | None:
        """Start the next trial. Return None if there are `budget` trials, or no setting is left."""
        with self._errors(), self._lock:
            while len(tried := self.finished() + self.trials(TrialState.RUNNING)) < budget:
                if not self.trials(TrialState.WAITING):
                    if self.is_exhausted or (proposal := self._propose(tried, seed)) is None:
                        self.is_exhausted = True
                        break
                    self._enqueue(proposal)
                trial = self.study.ask()
                queued = self.trials()[trial.number]
                # Coordinates are the setting in the form of Optuna's parameters. A trial with
                # neither them nor a setting did not come from the queue. One queued without
                # a stored setting has only the coordinates.
                coordinates = queued_coordinates(queued)
                if "setting" in queued.user_attrs or coordinates:
                    # Optuna stores a queued coordinate as a parameter only once it is asked for.
                    for name, distribution in self._space.distributions.items():
                        if name in coordinates:
                            suggest(trial, name, distribution)
                    trial.set_user_attr("life", heartbeat_tags())
                    return trial, setting_of(queued)
                # A command on another machine was quicker to take the queued setting.
                self.study.tell(trial, state=TrialState.FAIL)
            return None

    def tell(self, trial: Trial, result: TrialResult) -> FrozenTrial:
        """End a trial that is complete, pruned or failed, and return it as it is stored."""
        with self._errors():
            for key, value in result.facts.items():
                trial.set_user_attr(key, value)
            if result.state == "complete":
                return self.study.tell(trial, result.score)
            if result.state == "pruned":  # Optuna takes its last report as its value.
                trial.report(result.score, step=len(result.facts["losses"]))
                return self.study.tell(trial, state=TrialState.PRUNED)
            return self.study.tell(trial, state=TrialState.FAIL)

    def renew_heartbeats(self, trials: Iterable[Trial]) -> None:
        """Show other commands that these trials are still running, if that is due."""
        if time.time() - self._last_heartbeat > HEARTBEAT_SECONDS:
            self._last_heartbeat = time.time()
            with self._errors():
                for trial in trials:
                    trial.set_user_attr("life", heartbeat_tags())

    def cut_short(self, number: int) -> None:
        """End the trial with this number if it is still running, and queue its setting again."""
        with self._errors():
            trial = self.trials()[number]
            if trial.state != TrialState.RUNNING:
                return
            # A trial without a heartbeat never really began, and is dropped. The starting setting
            # is always queued again, as every study must score it.
            if "life" in trial.user_attrs or is_start(trial):
                self._enqueue(setting_of(trial), is_start(trial))
            self.study.tell(number, state=TrialState.FAIL, skip_if_finished=True)

    def recover(self) -> None:
        """Cut short the trials of commands that have died."""
        with self._errors(), self._lock:
            for trial in self.trials(TrialState.RUNNING):
                if self._is_abandoned(trial):
                    self.cut_short(trial.number)

    def _is_abandoned(self, trial: FrozenTrial) -> bool:
        if "life" in trial.user_attrs:
            return has_died(trial.user_attrs["life"])
        # Its command died inside `ask`. With a database, another machine may still be in there.
        age = time.time() - trial.datetime_start.timestamp() if trial.datetime_start else 0
        return self._url is None or age > SILENCE_SECONDS

    def _propose(self, tried: Trials, seed: int) -> SolverSetting | None:
        # One seed for the whole study would repeat proposals on resuming and across commands.
        # Commands on two machines can even ask at the same moment.
        process = heartbeat_tags()["process"] if self._url else None
        # Eight hexadecimal digits give 32 bits, which is the most that the sampler's seed may have.
        own_seed = int(digest([seed, len(self.trials()), process])[:8], 16)
        return propose(self._space, tried, own_seed)

    def _enqueue(self, setting: SolverSetting, is_the_start: bool = False) -> None:
        coordinates = self._space.coordinates(setting)
        self.study.enqueue_trial(coordinates, {"setting": setting, "is_start": is_the_start})

    @contextmanager
    def _errors(self) -> Iterator[None]:
        """Turn any failure of the storage into a short error that shows no password."""
        try:
            yield
        except ConVRPTWError:
            raise
        except Exception as error:  # Optuna passes on the errors of every database driver.
            cause = without_credentials(str(error.__cause__ or error).partition("\n")[0])
            raise InputError(f"cannot use the study in {self._place}: {cause[:300]}") from None


def is_start(trial: FrozenTrial | Trial) -> bool:
    """Tell whether this is a trial of the starting setting."""
    return trial.user_attrs.get("is_start", False)


def _database(url: str) -> RDBStorage:
    """Open a database, but not MLflow's: Optuna would add its tables there, and then fail."""
    if not url.startswith(("http:", "https:")):
        tables = inspect(create_engine(url, poolclass=NullPool)).get_table_names()
        if not TABLES.issubset(tables):
            return RDBStorage(url)
    raise InputError(
        f"tune.storage: {without_credentials(url)} is MLflow's, and Optuna needs a database"
        " of its own, such as sqlite:///studies.db; the trials are tracked in MLflow anyway"
    )
