"""The search: asks Optuna for settings, and keeps the workers busy with them."""

import logging
import time
from collections.abc import Callable, Mapping
from concurrent.futures import Future
from functools import partial
from statistics import fmean

from optuna.trial import FrozenTrial, Trial, TrialState

from convrptw.errors import SolverError
from convrptw.model.gap import Reference
from convrptw.report.experiments.tuning_plots import value_text
from convrptw.tuning.cases import Case
from convrptw.tuning.definition import Study
from convrptw.tuning.evaluator import TrialResult, total_uses
from convrptw.tuning.optuna_internals import setting_of
from convrptw.tuning.pool import Pool, next_done
from convrptw.tuning.scores import score_text
from convrptw.tuning.trial_storage import TrialStorage

log = logging.getLogger(__name__)

GRACE_SECONDS = 5.0  # for a worker to notice the deadline


def find_references(
    study: Study, cases: list[Case], storage: TrialStorage, pool: Pool, deadline: float
) -> dict[str, Reference]:
    """By fingerprint. They are kept with the study, as a pilot run may not repeat exactly."""
    known = storage.references()
    calls = {
        case.fingerprint: partial(study.evaluator.reference, case, study.lns_effort)
        for case in cases
        if case.fingerprint not in known
    }
    for fingerprint, reference in pool.results("Finding references", calls, deadline):
        storage.save_reference(fingerprint, reference)
    known, wanted = storage.references(), {case.fingerprint for case in cases}
    return {fingerprint: known[fingerprint] for fingerprint in known.keys() & wanted}


def run_trials(
    study: Study,
    references: Mapping[str, Reference],
    storage: TrialStorage,
    pool: Pool,
    deadline: float,
    on_finished: Callable[[FrozenTrial], None],
) -> None:
    cases = [(case, references[case.fingerprint]) for case in study.train]
    running: dict[Future[TrialResult], tuple[Trial, list[float] | None]] = {}

    def launch() -> bool:
        asked = storage.ask(study.space, study.config.seed, study.settings.trials)
        if asked:
            (trial, setting), best = asked, storage.best()
            incumbent = best.user_attrs["losses"] if best else None
            evaluate = study.evaluator.evaluate_trial
            running[pool.submit(evaluate, setting, cases, incumbent, deadline)] = trial, incumbent
        return asked is not None

    try:
        while time.time() < deadline + GRACE_SECONDS:
            while len(running) < pool.workers and time.time() < deadline and launch():
                pass
            if not running:
                return
            storage.renew_heartbeats([trial for trial, _ in running.values()])
            for future in next_done(running):
                trial, incumbent = running[future]
                if (result := future.result()).state == "cut short":
                    storage.cut_short(trial.number)
                else:
                    with storage.errors():
                        finished = _tell(study, trial, result, incumbent)
                    _show(study, storage, finished)
                    on_finished(finished)
                del running[future]
    finally:
        for trial, _ in running.values():
            storage.cut_short(trial.number)


def setting_text(trial: FrozenTrial) -> str:
    return " ".join(f"{name}={value_text(value)}" for name, value in setting_of(trial).items())


def _tell(
    study: Study, trial: Trial, result: TrialResult, incumbent: list[float] | None
) -> FrozenTrial:
    if result.error:
        if trial.user_attrs.get("is_start"):
            raise SolverError(f"the starting setting fails on {result.error}")
        trial.set_user_attr("error", result.error)
        return trial.study.tell(trial, state=TrialState.FAIL)
    losses = [run.loss for run in result.runs]
    trial.set_user_attr("losses", losses)
    trial.set_user_attr("misses", sum(run.cost is None for run in result.runs))
    if result.state == "pruned" and incumbent:
        # Shift the incumbent's score, as a mean over the first cases depends on their difficulty.
        excess = fmean(own - other for own, other in zip(losses, incumbent))
        estimate = study.evaluator.score_of([loss + excess for loss in incumbent])
        trial.report(estimate, step=len(losses))
        return trial.study.tell(trial, state=TrialState.PRUNED)
    trial.set_user_attr("uses", total_uses(run.uses for run in result.runs))
    return trial.study.tell(trial, study.evaluator.score_of(losses))


def _show(study: Study, storage: TrialStorage, trial: FrozenTrial) -> None:
    if trial.state == TrialState.FAIL:
        result = f"failed on {trial.user_attrs['error']}"
    elif trial.state == TrialState.PRUNED:
        result = f"dropped after {len(trial.user_attrs['losses'])} runs"
    else:
        result = f"{study.unit} {score_text(trial.values[0])}"
        best = storage.best()
        result += ", the best so far" if best and best.number == trial.number else ""
    count = f"{len(storage.finished())}/{study.settings.trials}"
    log.info("[%s] trial %d, %s: %s", count, trial.number, setting_text(trial), result)
