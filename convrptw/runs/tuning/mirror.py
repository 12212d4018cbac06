"""A study in MLflow: one parent run, and a child for each finished trial."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, Self

from optuna.trial import FrozenTrial, TrialState

from convrptw.runs.config import flatten
from convrptw.runs.liveness import close_dead_runs, signs_of_life, start_heartbeat
from convrptw.runs.provenance import provenance
from convrptw.runs.store import Record, Store
from convrptw.runs.tracking import cause_of
from convrptw.runs.tuning.study import Study
from convrptw.runs.tuning.verdict import Verdict

# These may differ between the commands of one study, and MLflow cannot change a param.
_NOT_PARAMS = ("name", "test", "trials", "time_limit", "workers", "storage")


class Mirror:
    """Optuna's storage is the record. What a kill kept from MLflow is logged by `catch_up`."""

    def __init__(self, store: Store, study: Study, identity: str) -> None:
        self.store, self.study = store, study
        self._experiment = store.experiment_id(study.config.experiment)
        self._tags = {"study": study.name, "study_key": identity}
        self.is_shared = False  # if set, another command is still at work, and ends the run
        close_dead_runs(store)
        if not self._runs("study"):
            tags = self._tags | {"kind": "study", "solver": study.config.solver_name}
            name = f"tune {study.name}"
            record = Record(
                name=name, params=self._params(), tags={**tags, **provenance(), **signs_of_life()}
            )
            store.start_run(study.config.experiment, record)
        self.run_id = self._keep_first(self._runs("study")).info.run_id

    def __enter__(self) -> Self:
        self.store.log(self.run_id, Record(tags=signs_of_life()))
        with self.store.errors():
            self.store.client.update_run(self.run_id, status="RUNNING")
        self._stop_heartbeat = start_heartbeat(self.store, self.run_id)
        return self

    def __exit__(self, _type: object, error: BaseException | None, _traceback: object) -> None:
        self._stop_heartbeat()
        if isinstance(error, Exception):
            self.store.log(self.run_id, Record(tags={"error": cause_of(error)}))
            self.store.end_run(self.run_id, "FAILED")
        elif error:
            self.store.end_run(self.run_id, "KILLED")
        elif not self.is_shared:
            self._forget("error", "stopped_by")
            self.store.end_run(self.run_id, "FINISHED")

    def add(self, trial: FrozenTrial, run_id: str | None = None) -> None:
        facts = trial.user_attrs
        record = Record(
            name=f"{self.study.name} trial {trial.number}",
            params=trial.params,
            tags={
                **self._tags,
                **signs_of_life(),
                "mlflow.parentRunId": self.run_id,
                "kind": "trial",
                "trial": str(trial.number),
                "state": trial.state.name.lower(),
                "error": facts.get("error"),
            },
            metrics={
                "score" if trial.state == TrialState.COMPLETE else "score_estimate": trial.value,
                "runs": len(facts.get("losses", ())),
                "misses": facts.get("misses"),
            },
        )
        if run_id:
            self.store.log(run_id, record)
        run_id = run_id or self.store.start_run(self.study.config.experiment, record)
        self.store.end_run(run_id, "FAILED" if "error" in facts else "FINISHED")

    def catch_up(self, finished: Sequence[FrozenTrial]) -> None:
        children = self._runs("trial")
        for trial in finished:
            runs = [run for run in children if run.data.tags["trial"] == str(trial.number)]
            if not runs:
                self.add(trial)
            elif (kept := self._keep_first(runs)).info.status in ("RUNNING", "KILLED"):
                self.add(trial, kept.info.run_id)

    def conclude(self, best: FrozenTrial, verdict: Verdict, files: Sequence[Path]) -> None:
        metrics = {f"test/{name}": value for name, value in verdict.metrics.items()}
        tags = {f"winner.{name}": value for name, value in best.params.items()}
        tags |= {"verdict": verdict.outcome, "best_trial": best.number}
        tags["mlflow.note.content"] = " ".join(verdict.lines)
        record = Record(metrics=metrics | {"score": best.value}, tags=tags, files=files)
        self.store.log(self.run_id, record)

    def _runs(self, kind: str) -> list[Any]:
        return self.store.runs([self._experiment], kind=kind, study_key=self._tags["study_key"])

    def _keep_first(self, runs: list[Any]) -> Any:
        """Two commands can log the same thing at the same moment. Both then keep the same one."""
        first, *copies = sorted(runs, key=lambda run: (run.info.start_time, run.info.run_id))
        with self.store.errors():
            for copy in copies:
                self.store.client.delete_run(copy.info.run_id)
        return first

    def _forget(self, *tags: str) -> None:
        with self.store.errors():
            for tag in self.store.client.get_run(self.run_id).data.tags.keys() & set(tags):
                self.store.client.delete_tag(self.run_id, tag)

    def _params(self) -> dict[str, Any]:
        values = self.study.config.values
        tune = {key: value for key, value in values["tune"].items() if key not in _NOT_PARAMS}
        return flatten(values | {"tune": tune | {"limit": self.study.judge.limit}})
