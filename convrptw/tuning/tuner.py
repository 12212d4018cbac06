"""This is the outline of `convrptw tune`. `__init__.py` defines its terms.

1. Open the study, or resume it from its stored trials (`definition.py`, `trial_storage.py`).
2. Find a reference for each training case. Run the starting setting on them, and then the settings
   that Optuna proposes. A trial that is clearly worse than the best is pruned (`trials.py`).
3. Compare the best trial with the starting setting on the test cases (`holdout.py`), and measure
   what each of its changes is worth (`ablation.py`).
4. Write the winner as a config file (`winner.py`), log it in MLflow (`tracked_study.py`), and show
   it (`study_output.py`).

Every deadline is a value of `time.time()`.
"""

import logging
import math
import time
from pathlib import Path

from optuna.trial import FrozenTrial, TrialState

from convrptw.analysis.speed import Misses
from convrptw.config.run_config import Config
from convrptw.errors import ConVRPTWError
from convrptw.tracking.location import DEFAULT_STORE, locate_store
from convrptw.tracking.store import Store
from convrptw.tuning.ablation import Ablation, ablate
from convrptw.tuning.definition import Study, read_study
from convrptw.tuning.evaluator import score_text
from convrptw.tuning.holdout import Holdout, Verdict, judge, too_many_misses
from convrptw.tuning.optuna_internals import setting_of
from convrptw.tuning.pool import WorkerPool
from convrptw.tuning.study_output import save_plots, show_result
from convrptw.tuning.tracked_study import TrackedStudy
from convrptw.tuning.trial_storage import TrialStorage, is_start
from convrptw.tuning.trials import run_trials, with_references
from convrptw.tuning.winner import Winner, winner_path, write_winner

log = logging.getLogger(__name__)

# The trials get this share of the time limit, and the rest is for testing the winner.
SHARE_FOR_TRIALS = 0.75


def tune(config: Config, began: float, conf: Path, folder: Path, arguments: str) -> None:
    """Do one command's work on a study. Its time limit counts from `began`.

    The winner's file goes to the folder `conf` and quotes the command's `arguments`. The plots go
    to `folder`.
    """
    study = read_study(config)
    file = winner_path(study, conf)
    store = Store(locate_store())
    # Unless `tune.storage` names a database, Optuna keeps each study in a file in this folder.
    journals = DEFAULT_STORE.with_name("studies").absolute()
    storage = TrialStorage(study.name, study.space, study.options.storage, journals)
    # `declare` refuses a stored study whose trials are not comparable with this config's, and
    # returns the study's unique id. `recover` queues again the trials of commands that have died.
    identity = storage.declare(study.definition)
    storage.recover()
    _show_opening(study, len(storage.finished()))
    seconds = math.inf if study.options.time_limit is None else study.options.time_limit

    # `tracked` mirrors the study in MLflow, and `catch_up` logs the trials that are missing there.
    with TrackedStudy(store, study, identity) as tracked:
        tracked.catch_up(storage.finished())
        with WorkerPool(study.options.workers) as pool:
            run_trials(study, storage, tracked, pool, deadline=began + SHARE_FOR_TRIALS * seconds)
            storage.recover()
            if storage.trials(TrialState.RUNNING):
                tracked.leave_open = True
                print("Another command is still running trials. The last one tests the winner.")
                return
            best = _best_trial(study, storage)
            winner = _test(study, best, storage, pool, deadline=began + seconds)
        finished = storage.finished()
        write_winner(file, study, winner, arguments, len(finished))
        tracked.catch_up(finished)
        tracked.log_winner(winner, [file, *save_plots(folder, study, finished, winner)])

    show_result(study, finished, winner, file)
    print(f"Plots    {folder}")
    tracked.show_links()


def _best_trial(study: Study, storage: TrialStorage) -> FrozenTrial:
    """Return the trial with the lowest score, and say why if the trials ended early."""
    best = storage.best()
    if best is None or not any(map(is_start, storage.trials(TrialState.COMPLETE))):
        raise ConVRPTWError(
            "time ran out before the first trial ended; repeat the command, raise"
            " tune.time_limit, or give tune.train fewer runs"
        )
    if storage.is_exhausted:
        log.info("No setting is left that differs in effect from those tried.")
    elif len(storage.finished()) < study.options.trials:
        log.info("Time is up for trials. The same command carries on with the rest.")
    return best


def _test(
    study: Study, best: FrozenTrial, storage: TrialStorage, pool: WorkerPool, deadline: float
) -> Winner:
    """Compare the best trial with the starting setting on the test cases.

    Then, if `tune.ablation` is set, measure what each of its changed parameters is worth.
    """
    evaluator = study.evaluator
    setting = setting_of(best)
    if setting == study.space.start:
        sentences = ["No trial beat the starting setting."]
        # A miss is a run that did not reach its reference within the limit. The score `reach` says
        # little if most runs miss.
        misses = Misses(best.user_attrs["misses"], len(study.train))
        if evaluator.score == "reach" and misses.are_most:
            sentences += too_many_misses(evaluator)
        return Winner(best, Verdict("unchanged", sentences))

    # References get half of the time that is left, so that some runs can follow.
    cases = with_references(evaluator, study.test, storage, pool, (time.time() + deadline) / 2)
    # A `Holdout` runs settings on the test cases, and drops the cases that miss the deadline.
    holdout = Holdout(evaluator, study.space, cases, pool)
    holdout.run("Testing the winner", [{}, setting], deadline)  # The empty setting is the start.
    runs = holdout.runs_of(setting)
    if len(runs) < 2:
        sentence = "The winner is untested, as time ran out. The same command carries on."
        return Winner(best, Verdict("untested", [sentence]))
    verdict = judge(evaluator, holdout.runs_of({}), runs, len(study.test))
    ablation = ablate(holdout, setting, deadline) if study.options.ablation else Ablation()
    return Winner(best, verdict, runs, ablation)


def _show_opening(study: Study, done: int) -> None:
    log.info(
        f"Study {study.name}: {done} of {study.options.trials} trials are done;"
        f" each has up to {len(study.train)} runs."
    )
    limits = {case.customers: study.evaluator.limit_for(case) for case in study.train + study.test}
    if len(set(limits.values())) > 1:
        by_size = (f"{score_text(limits[size])} at {size}" for size in sorted(limits))
        log.info("A run's limit in %s: %s customers.", study.options.measure, "; ".join(by_size))
