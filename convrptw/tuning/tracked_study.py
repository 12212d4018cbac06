"""A study in MLflow: one parent run, and a child for each finished trial."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, Self

from optuna.trial import FrozenTrial, TrialState

from convrptw.analysis.records import RunRecord
from convrptw.config.solver_groups import values_in_effect
from convrptw.tracking.liveness import close_dead_runs, heartbeat_tags, start_heartbeat
from convrptw.tracking.provenance import provenance
from convrptw.tracking.store import Batch, Store, safe_key
from convrptw.tracking.tracker import cause_of
from convrptw.tracking.ui_server import link
from convrptw.tracking.views import AXIS, run_page, study_page
from convrptw.tuning.ablation import ablation_table
from convrptw.tuning.definition import Study
from convrptw.tuning.optuna_internals import setting_of
from convrptw.tuning.winner import Winner

# These may differ between the commands of one study, and MLflow cannot change a param.
_NOT_PARAMS = tuple(
    f"tune.{key}"
    for key in ("name", "test", "trials", "time_limit", "workers", "storage", "ablation")
)
_FOR_RUNS_ONLY = ("output", "sweep", "resilience", "kpi", "reference.stop")  # a study ignores them


class TrackedStudy:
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
            batch = Batch(
                name=name, params=self._params(), tags={**tags, **provenance(), **heartbeat_tags()}
            )
            store.start_run(study.config.experiment, batch)
        self.run_id = self._keep_first(self._runs("study")).id

    def __enter__(self) -> Self:
        self.store.log(self.run_id, Batch(tags=heartbeat_tags()))
        self.store.reopen_run(self.run_id)
        self._stop_heartbeat = start_heartbeat(self.store, self.run_id)
        return self

    def __exit__(self, _type: object, error: BaseException | None, _traceback: object) -> None:
        self._stop_heartbeat()
        if isinstance(error, Exception):
            self.store.end_run(self.run_id, "failed", error=cause_of(error))
        elif error:
            self.store.end_run(self.run_id, "killed")
        elif not self.is_shared:
            self.store.delete_tags(self.run_id, "error", "stopped_by")
            self.store.end_run(self.run_id, "finished")

    def log_trial(self, trial: FrozenTrial, run_id: str | None = None) -> None:
        facts = trial.user_attrs
        batch = Batch(
            name=f"{self.study.name} trial {trial.number}",
            params=setting_of(trial),
            tags={
                **self._tags,
                **heartbeat_tags(),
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
                **self._chart_position(trial),
            },
        )
        if run_id:
            self.store.log(run_id, batch)
        run_id = run_id or self.store.start_run(self.study.config.experiment, batch)
        self.store.end_run(run_id, "failed" if "error" in facts else "finished")

    def catch_up(self, finished: Sequence[FrozenTrial]) -> None:
        children = self._runs("trial")
        for trial in finished:
            runs = [run for run in children if run.tags["trial"] == str(trial.number)]
            if not runs:
                self.log_trial(trial)
            elif (kept := self._keep_first(runs)).state in ("running", "killed"):
                self.log_trial(trial, kept.id)
            elif (position := self._chart_position(trial)).keys() - kept.metrics.keys():
                self.store.log(kept.id, Batch(metrics=position))  # an earlier release logged none

    def log_winner(self, winner: Winner, files: Sequence[Path]) -> None:
        best, verdict = winner.trial, winner.verdict
        metrics = {f"test/{name}": value for name, value in verdict.metrics.items()}
        for change in winner.changes:
            metrics[f"test/alone/{change.name}"] = change.alone.gain
            metrics[f"test/path/{change.name}"] = change.so_far.gain
        logged = self.store.run(self.run_id).metrics  # perhaps of an earlier winner
        outdated = [key for key in logged if key.startswith("test/") and key not in metrics]
        self.store.withdraw_metrics(self.run_id, outdated)
        setting = self.study.space.start | dict(winner.setting)  # whole, to replace an earlier one
        tags = {f"winner.{name}": str(value) for name, value in setting.items()}
        tags |= {"verdict": verdict.outcome, "best_trial": str(best.number)}
        if (unused := winner.unused_operators) is not None:
            tags["unused_operators"] = ",".join(unused) or "none"
        lines = [*verdict.by_size, "", *ablation_table(self.study.evaluator.score, winner.changes)]
        table = "".join(f"\n    {line}" for line in lines)  # indented, it is Markdown's code
        tags["mlflow.note.content"] = f"{' '.join(winner.sentences)}\n{table}".strip()
        batch = Batch(metrics=metrics | {"score": best.value}, tags=tags, files=files)
        self.store.log(self.run_id, batch)

    def links(self) -> dict[str, str]:
        """To the study's own run and to its trials in the UI, by label."""
        run = self.store.run(self.run_id)
        pages = {"Study": run_page(run), "Trials": study_page(self.store, run)}
        return {label: link(self.store.location, page) for label, page in pages.items()}

    def _chart_position(self, trial: FrozenTrial) -> dict[str, float]:
        """MLflow's parallel coordinates leave out a run that lacks a number on any axis."""
        if trial.value is None:
            return {}
        space = self.study.space
        setting = space.start | setting_of(trial)
        position = {name: each.as_number(setting[name]) for name, each in space.dimensions.items()}
        position["score"] = trial.value
        return {safe_key(AXIS + name): value for name, value in position.items()}

    def _runs(self, kind: str) -> list[RunRecord]:
        return self.store.runs([self._experiment], kind=kind, study_key=self._tags["study_key"])

    def _keep_first(self, runs: list[RunRecord]) -> RunRecord:
        """Two commands can log the same thing at the same moment. Both then keep the same one."""
        first, *copies = sorted(runs, key=lambda run: (run.started, run.id))
        for copy in copies:
            self.store.delete_run(copy.id)
        return first

    def _params(self) -> dict[str, Any]:
        values = values_in_effect(self.study.config) | {"tune.limit": self.study.evaluator.limit}
        return {
            key: values[key]
            for key in values
            if not key.startswith((*_NOT_PARAMS, *_FOR_RUNS_ONLY))
        }
