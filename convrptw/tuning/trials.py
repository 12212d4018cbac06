"""This module is a study's search: it finds the references, and keeps the workers busy with trials.

Each worker runs one whole trial at a time. This process alone reads and writes the storage.

A *setting* gives values to the solver's parameters, and the *starting setting* is the solver's
untuned config. A case's *reference* is the plan that runs on it are measured against, and a run's
*loss* is that measure. A trial is *cut short* if time runs out or the command fails; its setting is
then queued again.
"""

import logging
import time
from concurrent.futures import Future
from functools import partial

from optuna.trial import FrozenTrial, Trial

from convrptw.errors import SolverError
from convrptw.report.experiments.tuning_plots import value_text
from convrptw.tuning.cases import CaseList
from convrptw.tuning.definition import Study
from convrptw.tuning.evaluator import Cases, Evaluator, TrialResult, score_text
from convrptw.tuning.optuna_internals import setting_of
from convrptw.tuning.pool import WorkerPool, next_done
from convrptw.tuning.tracked_study import TrackedStudy
from convrptw.tuning.trial_storage import TrialStorage, is_start

log = logging.getLogger(__name__)

# After the deadline, the workers get this long to notice it and return.
GRACE_SECONDS = 5.0


def with_references(
    evaluator: Evaluator,
    cases: CaseList,
    storage: TrialStorage,
    pool: WorkerPool,
    deadline: float,
) -> Cases:
    """Return the cases with their references, without those that have none by the deadline.

    References are stored with the study, since one that a search found may not repeat exactly.
    """
    known = storage.references(cases)
    calls = {
        case.fingerprint: partial(evaluator.reference, case) for case in cases if case not in known
    }
    for fingerprint, reference in pool.results("Finding references", calls, deadline):
        storage.save_reference(fingerprint, reference)
    return storage.references(cases)


def run_trials(
    study: Study, storage: TrialStorage, tracked: TrackedStudy, pool: WorkerPool, deadline: float
) -> None:
    """Run trials until the study has enough of them, no setting is left, or the deadline comes.

    None is run unless there is time to find the references of all training cases.
    """
    cases = with_references(study.evaluator, study.train, storage, pool, deadline)
    if unproven := {case.fingerprint for case in cases if cases[case].kind != "optimal"}:
        finder = "the LNS" if study.evaluator.lns_effort else "the starting setting"
        log.info("%d references are not proven, but found by %s.", len(unproven), finder)
    if len(cases) < len(study.train):
        return

    running: dict[Future[TrialResult], Trial] = {}
    try:
        while time.time() < deadline + GRACE_SECONDS:
            while len(running) < pool.workers and time.time() < deadline:
                if not (asked := storage.ask(study.config.seed, study.options.trials)):
                    break
                trial, setting = asked
                # A trial is pruned, or stopped early, once it is clearly worse than these losses.
                best_losses = best.user_attrs["losses"] if (best := storage.best()) else []
                evaluate = study.evaluator.evaluate_trial
                running[pool.submit(evaluate, setting, cases, best_losses, deadline)] = trial
            if not running:
                return
            # This shows other commands on the same study that these trials are still alive.
            storage.renew_heartbeats(running.values())
            for future in next_done(running):
                trial = running[future]
                result = future.result()
                if result.state == "failed" and is_start(trial):
                    raise SolverError(f"the starting setting fails on {result.facts['error']}")
                if result.state == "cut short":
                    storage.cut_short(trial.number)
                else:
                    finished = storage.tell(trial, result)
                    _show_trial(study, storage, finished, result)
                    tracked.log_trial(finished)
                del running[future]  # Only now, so that after an error the trial is cut short.
    finally:
        for trial in running.values():
            storage.cut_short(trial.number)


def setting_text(trial: FrozenTrial) -> str:
    return " ".join(f"{name}={value_text(value)}" for name, value in setting_of(trial).items())


def _show_trial(
    study: Study, storage: TrialStorage, trial: FrozenTrial, result: TrialResult
) -> None:
    if result.state == "failed":
        ending = f"failed on {result.facts['error']}"
    elif result.state == "pruned":
        ending = f"dropped after {len(result.facts['losses'])} runs"
    else:
        ending = f"{study.evaluator.unit} {score_text(result.score)}"
        if (best := storage.best()) and best.number == trial.number:
            ending += ", the best so far"
    done = len(storage.finished())
    wanted = study.options.trials
    log.info("[%d/%d] trial %d, %s: %s", done, wanted, trial.number, setting_text(trial), ending)
