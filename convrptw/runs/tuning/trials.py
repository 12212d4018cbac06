"""The search: asks Optuna for settings, and keeps the workers busy with them."""

import logging
import time
from collections.abc import Callable, Mapping
from concurrent.futures import Future
from functools import partial
from statistics import fmean
from typing import Any

from optuna.trial import FrozenTrial, Trial, TrialState

from convrptw.errors import SolverError
from convrptw.runs.tuning.cases import Case
from convrptw.runs.tuning.judge import Attempt, Goal
from convrptw.runs.tuning.ledger import Ledger
from convrptw.runs.tuning.pool import Pool, next_done
from convrptw.runs.tuning.study import Study

log = logging.getLogger(__name__)

GRACE_SECONDS = 5.0  # for a worker to notice the deadline


def find_goals(
    study: Study, cases: list[Case], ledger: Ledger, pool: Pool, deadline: float
) -> dict[str, Goal]:
    """By fingerprint. They are kept with the study, as a pilot run may not repeat exactly."""
    with ledger.errors():
        stored = ledger.study.user_attrs
    keys = {f"goal {case.fingerprint}": case for case in cases}
    calls = {key: partial(study.judge.goal, keys[key]) for key in keys if key not in stored}
    for key, goal in pool.results("Finding references", calls, deadline):
        with ledger.errors():
            ledger.study.set_user_attr(key, list(goal))
    with ledger.errors():
        stored = ledger.study.user_attrs
    return {case.fingerprint: Goal(*stored[key]) for key, case in keys.items() if key in stored}


def run_trials(
    study: Study,
    goals: Mapping[str, Goal],
    ledger: Ledger,
    pool: Pool,
    deadline: float,
    on_finished: Callable[[FrozenTrial], None],
) -> None:
    cases = [(case, goals[case.fingerprint]) for case in study.train]
    running: dict[Future[Attempt], tuple[Trial, list[float] | None]] = {}

    def launch() -> bool:
        trial = ledger.ask(study.space, study.config.seed, study.settings.trials)
        if trial:
            best = ledger.best()
            rival = best.user_attrs["losses"] if best else None
            future = pool.submit(study.judge.attempt, trial.params, cases, rival, deadline)
            running[future] = trial, rival
        return trial is not None

    try:
        while time.time() < deadline + GRACE_SECONDS:
            while len(running) < pool.workers and time.time() < deadline and launch():
                pass
            if not running:
                return
            ledger.beat([trial for trial, _ in running.values()])
            for future in next_done(running):
                trial, rival = running[future]
                if (attempt := future.result()).end == "cut short":
                    ledger.cut_short(trial.number)
                else:
                    with ledger.errors():
                        finished = _tell(study, trial, attempt, rival)
                    _show(study, ledger, finished)
                    on_finished(finished)
                del running[future]
    finally:
        for trial, _ in running.values():
            ledger.cut_short(trial.number)


def setting_text(parameters: Mapping[str, Any]) -> str:
    return " ".join(
        f"{name}={value:.4g}" if isinstance(value, float) else f"{name}={value}"
        for name, value in parameters.items()
    )


def score_text(score: float) -> str:
    return f"{score:,.0f}" if abs(score) >= 1000 else f"{score:.4g}"


def _tell(study: Study, trial: Trial, attempt: Attempt, rival: list[float] | None) -> FrozenTrial:
    if attempt.error:
        if trial.user_attrs.get("is_start"):
            raise SolverError(f"the starting setting fails on {attempt.error}")
        trial.set_user_attr("error", attempt.error)
        return trial.study.tell(trial, state=TrialState.FAIL)
    losses = [mark.loss for mark in attempt.marks]
    trial.set_user_attr("losses", losses)
    trial.set_user_attr("misses", sum(not mark.reached for mark in attempt.marks))
    if attempt.end == "pruned" and rival:
        # Its own mean would only tell how hard the first cases are.
        excess = fmean(own - other for own, other in zip(losses, rival))
        trial.report(study.judge.score_of([loss + excess for loss in rival]), step=len(losses))
        return trial.study.tell(trial, state=TrialState.PRUNED)
    return trial.study.tell(trial, study.judge.score_of(losses))


def _show(study: Study, ledger: Ledger, trial: FrozenTrial) -> None:
    if trial.state == TrialState.FAIL:
        result = f"failed on {trial.user_attrs['error']}"
    elif trial.state == TrialState.PRUNED:
        result = f"dropped after {len(trial.user_attrs['losses'])} runs"
    else:
        result = f"{study.unit} {score_text(trial.values[0])}"
        best = ledger.best()
        result += ", the best so far" if best and best.number == trial.number else ""
    count = f"{len(ledger.finished())}/{study.settings.trials}"
    log.info("[%s] trial %d, %s: %s", count, trial.number, setting_text(trial.params), result)
