"""One command's work on a study: references, trials, the test of the winner, and its file."""

import logging
import math
import time
from concurrent.futures import BrokenExecutor
from dataclasses import dataclass
from pathlib import Path

from optuna.trial import FrozenTrial, TrialState

from convrptw.errors import ConVRPTWError, SolverError
from convrptw.runs.location import DEFAULT_STORE, locate_store
from convrptw.runs.store import Store
from convrptw.runs.tuning.ledger import Ledger
from convrptw.runs.tuning.mirror import Mirror
from convrptw.runs.tuning.plots import save_plots
from convrptw.runs.tuning.pool import Pool
from convrptw.runs.tuning.study import Study
from convrptw.runs.tuning.trials import find_goals, run_trials, score_text, setting_text
from convrptw.runs.tuning.verdict import UNCHANGED, Verdict, hold_out
from convrptw.runs.tuning.winner import winner_file

log = logging.getLogger(__name__)

SHARE_FOR_TRIALS = 0.75  # of the time limit; the rest is for testing the winner


@dataclass(frozen=True, kw_only=True)
class Invocation:
    began: float
    home: Path
    conf: Path  # receives the winner
    folder: Path  # receives the plots
    arguments: str


def tune(study: Study, invocation: Invocation) -> None:
    file = winner_file(study, invocation.conf)
    store = Store(locate_store(invocation.home))
    ledger = Ledger(
        study.name, study.settings.storage, invocation.home / DEFAULT_STORE.parent / "studies"
    )
    ledger.declare(study.definition, study.start)
    ledger.recover()
    log.info(
        "Study %s: %d of %d trials are done; each has up to %d runs.",
        *(study.name, len(ledger.finished()), study.settings.trials, len(study.train)),
    )
    with Mirror(store, study, ledger.identity) as mirror:
        mirror.catch_up(ledger.finished())
        try:
            result = _search_and_test(study, ledger, mirror, invocation.began)
        except BrokenExecutor as error:
            raise SolverError(
                "a worker crashed, was killed or ran out of memory; the same command carries on"
            ) from error
        if result is None:
            mirror.is_shared = True
            print("Another command is still running trials. The last one tests the winner.")
            return
        best, verdict = result
        finished = ledger.finished()
        trials = f"trial {best.number} of {len(finished)}"
        file.write(best.params, invocation.arguments, [f"This is {trials}.", *verdict.lines])
        mirror.catch_up(finished)
        mirror.conclude(best, verdict, [file.path, *save_plots(invocation.folder, study, finished)])

    _show_scores(study, finished, best)
    print("", *verdict.lines, "", sep="\n")
    option = "" if invocation.conf == Path("conf") else f" --config-dir {invocation.conf}"
    print(f"Winner   {file.path}; use it with: convrptw {file.override}{option}")
    print(f"Plots    {invocation.folder}")
    print(f"Tracked  experiment {study.config.experiment}; browse with: convrptw ui")


def _search_and_test(
    study: Study, ledger: Ledger, mirror: Mirror, began: float
) -> tuple[FrozenTrial, Verdict] | None:
    """None if the rest is left to another command."""
    seconds = math.inf if study.settings.time_limit is None else study.settings.time_limit
    trials_end, end = began + SHARE_FOR_TRIALS * seconds, began + seconds
    with Pool(study.settings.workers) as pool:
        goals = find_goals(study, study.train, ledger, pool, trials_end)
        if unproven := sum(not goal.proven for goal in goals.values()):
            log.info("%d references are not proven, but found by the starting setting.", unproven)
        if all(case.fingerprint in goals for case in study.train):
            run_trials(study, goals, ledger, pool, trials_end, mirror.add)
        ledger.recover()
        if ledger.trials(TrialState.RUNNING):
            return None
        best, complete = ledger.best(), ledger.trials(TrialState.COMPLETE)
        if best is None or not any(trial.user_attrs.get("is_start") for trial in complete):
            raise ConVRPTWError(
                "time ran out before the first trial ended; repeat the command, raise"
                " tune.time_limit, or give tune.train fewer runs"
            )
        if len(ledger.finished()) < study.settings.trials:
            log.info("Time is up for trials. The same command carries on with the rest.")
        if best.params == study.start:
            return best, UNCHANGED
        # References get half of the time that is left, so that some runs can follow.
        goals = find_goals(study, study.test, ledger, pool, (time.time() + end) / 2)
        return best, hold_out(study, best.params, goals, pool, end)


def _show_scores(study: Study, finished: list[FrozenTrial], best: FrozenTrial) -> None:
    dropped = sum(trial.state == TrialState.PRUNED for trial in finished)
    failed = sum(trial.state == TrialState.FAIL for trial in finished)
    print(f"\nStudy {study.name}: {len(finished)} trials, {dropped} dropped early, {failed} failed")
    start = next(trial for trial in finished if trial.user_attrs.get("is_start"))
    for label, trial in (("Start", start), ("Best", best)):
        score = f"{study.unit} {score_text(trial.values[0])} in training"
        print(f"{label:<8} {setting_text(trial.params)}: {score}")
