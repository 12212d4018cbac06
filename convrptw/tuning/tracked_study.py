"""A `TrackedStudy` mirrors a study in MLflow, as a parent run with a child for each finished trial.

The study's real record is its `TrialStorage`. If a command is killed before it has logged a trial,
the next one catches up. Here a *run* is a run of MLflow, not one of the solver.
"""

from typing import Any, Self

from optuna.distributions import CategoricalDistribution
from optuna.trial import FrozenTrial, TrialState

from convrptw.analysis.records import RunRecord, Runs, having
from convrptw.config.solver_groups import values_in_effect
from convrptw.runs.output_folder import Files
from convrptw.tracking.liveness import close_dead_runs, heartbeat_tags, start_heartbeat
from convrptw.tracking.provenance import provenance
from convrptw.tracking.store import Batch, Metrics, Store, safe_key
from convrptw.tracking.tracker import cause_of
from convrptw.tracking.ui_server import link
from convrptw.tracking.views import AXIS, run_page, study_page
from convrptw.tuning.definition import Study
from convrptw.tuning.optuna_internals import Trials, setting_of
from convrptw.tuning.space import Distribution, is_number
from convrptw.tuning.winner import Winner

# The beginnings of the config keys that are not logged as the parent run's params.
_NOT_PARAMS = (
    # These may differ between the commands of one study, and MLflow cannot change a param.
    *("tune.name", "tune.test", "tune.trials", "tune.time_limit", "tune.workers"),
    *("tune.storage", "tune.ablation"),
    # A study ignores these.
    *("output", "sweep", "resilience", "kpi", "reference.stop"),
)


class TrackedStudy:
    """The parent run is open during the `with` block, and ends in the way that the block does."""

    def __init__(self, store: Store, study: Study, identity: str) -> None:
        """Find the parent run of the study with this identity, or create it.

        The identity is a random id that tells the study from a deleted one of the same name.
        """
        self.store = store
        self.study = study
        # The caller sets this if another command is still at work, as that one will end the run.
        self.leave_open = False
        self._experiment = study.config.experiment
        self._tags = {"study": study.name, "study_key": identity}
        # This ends the runs whose process has died. It knows them by their heartbeat tags, which
        # name the process and say when it last showed life.
        close_dead_runs(store)
        if not self._runs("study"):
            values = values_in_effect(study.config) | {"tune.limit": study.evaluator.limit}
            params = {key: values[key] for key in values if not key.startswith(_NOT_PARAMS)}
            tags = {
                "kind": "study",
                "solver": study.config.solver_name,
                **self._tags,
                **provenance(),
                **heartbeat_tags(),
            }
            batch = Batch(name=f"tune {study.name}", params=params, tags=tags)
            store.start_run(self._experiment, batch)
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
        elif error:  # such as Ctrl-C
            self.store.end_run(self.run_id, "killed")
        elif not self.leave_open:
            # An earlier command that failed or died may have left these tags.
            self.store.delete_tags(self.run_id, "error", "stopped_by")
            self.store.end_run(self.run_id, "finished")

    def log_trial(self, trial: FrozenTrial, run_id: str | None = None) -> None:
        """Log a finished trial as a new child run, or complete the half-logged run `run_id`."""
        # `losses` has a value for each case that was run, and `misses` counts the cases on which
        # the reference was not reached.
        facts = trial.user_attrs
        batch = Batch(
            name=f"{self._tags['study']} trial {trial.number}",
            params=setting_of(trial),
            tags={
                **self._tags,
                **heartbeat_tags(),
                "mlflow.parentRunId": self.run_id,
                "kind": "trial",
                "trial": trial.number,
                "state": trial.state.name.lower(),
                "error": facts.get("error"),
            },
            metrics={
                # A trial that was pruned (stopped early) has only an estimate of its score.
                "score" if trial.state == TrialState.COMPLETE else "score_estimate": trial.value,
                "runs": len(facts.get("losses", ())),
                "misses": facts.get("misses"),
                **self._chart_position(trial),
            },
        )
        if run_id:
            self.store.log(run_id, batch)
        else:
            run_id = self.store.start_run(self._experiment, batch)
        self.store.end_run(run_id, "failed" if "error" in facts else "finished")

    def catch_up(self, finished: Trials) -> None:
        """Make sure that each of these trials has exactly one child run, and a complete one."""
        children = self._runs("trial")
        for trial in finished:
            runs = having(children, "trial", str(trial.number))
            if not runs:
                self.log_trial(trial)
                continue
            run = self._keep_first(runs)
            position = self._chart_position(trial)
            if run.state in ("running", "killed"):
                self.log_trial(trial, run.id)
            elif position.keys() - run.metrics:  # An earlier release logged no position.
                self.store.log(run.id, Batch(metrics=position))

    def log_winner(self, winner: Winner, files: Files) -> None:
        """Log the winner on the parent run, in place of the winner of any earlier command."""
        best = winner.trial
        verdict = winner.verdict
        metrics = {f"test/{name}": value for name, value in verdict.metrics.items()}
        for name, step in winner.ablation.steps.items():
            # These are a change's gain when made alone, and together with the changes before it.
            metrics[f"test/alone/{name}"] = step.alone.mean
            metrics[f"test/path/{name}"] = step.so_far.mean
        logged = self.store.run(self.run_id).metrics
        outdated = [key for key in logged if key.startswith("test/") and key not in metrics]
        self.store.withdraw_metrics(self.run_id, outdated)

        # A parameter that the trial leaves out has its starting value, from the solver's config.
        setting = self.study.space.start | setting_of(best)
        tags = {f"winner.{name}": str(value) for name, value in setting.items()}
        tags |= {"verdict": verdict.outcome, "best_trial": str(best.number)}
        if (unused := winner.unused_operators) is not None:
            tags["unused_operators"] = ",".join(unused) or "none"
        tables = [*verdict.by_size, "", *winner.ablation.table]
        # The note is Markdown, which shows indented lines as they are.
        indented = "".join(f"\n    {line}" for line in tables)
        tags["mlflow.note.content"] = f"{' '.join(winner.sentences)}\n{indented}".strip()
        batch = Batch(metrics=metrics | {"score": best.value}, tags=tags, files=files)
        self.store.log(self.run_id, batch)

    def show_links(self) -> None:
        """Print the addresses of the parent run and of the list of trials in MLflow's UI."""
        run = self.store.run(self.run_id)
        for label, page in (("Study", run_page(run)), ("Trials", study_page(self.store, run))):
            print(f"{label:<8} {link(self.store.location, page)}")

    def _chart_position(self, trial: FrozenTrial) -> Metrics:
        """Return the metrics that place a trial in MLflow's chart of parallel coordinates.

        That chart leaves out a run that lacks a number on any axis, so every value becomes one.
        """
        if trial.value is None:
            return {}
        space = self.study.space
        setting = space.start | setting_of(trial)
        position = {each.name: _on_axis(setting[each.name], each.distribution) for each in space}
        position["score"] = trial.value
        return {safe_key(AXIS + name): value for name, value in position.items()}

    def _runs(self, kind: str) -> Runs:
        """Return this study's runs of the kind "study" or "trial"."""
        experiment_id = self.store.experiment_id(self._experiment)
        return self.store.runs(experiment_id, kind=kind, study_key=self._tags["study_key"])

    def _keep_first(self, runs: Runs) -> RunRecord:
        """Delete all but the first of these runs, which two commands have logged at one moment."""
        first, *copies = sorted(runs, key=lambda run: (run.started, run.id))
        for copy in copies:
            self.store.delete_run(copy.id)
        return first


def _on_axis(value: Any, distribution: Distribution) -> float:
    """Return the value as a number.

    A choice among texts becomes its index. A special value beside a range, such as `never`, is
    placed above that range.
    """
    if isinstance(distribution, CategoricalDistribution):
        choices = distribution.choices
        return value if all(map(is_number, choices)) else choices.index(value)
    return value if is_number(value) else distribution.high + (abs(distribution.high) or 1) / 2
