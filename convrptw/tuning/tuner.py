"""One command's work on a study: references, trials, the test of the winner, and its file."""

import logging
import math
import time
from concurrent.futures import BrokenExecutor
from pathlib import Path

from optuna.trial import FrozenTrial, TrialState

from convrptw.analysis.speed import Misses
from convrptw.errors import ConVRPTWError, SolverError
from convrptw.tracking.location import DEFAULT_STORE, locate_store
from convrptw.tracking.store import Store
from convrptw.tuning.ablation import ablate, ablation_table
from convrptw.tuning.definition import Study
from convrptw.tuning.holdout import UNTESTED, Verdict, judge, run_on_cases, too_many_misses
from convrptw.tuning.optuna_internals import setting_of
from convrptw.tuning.plots import save_plots
from convrptw.tuning.pool import Pool
from convrptw.tuning.scores import score_text
from convrptw.tuning.tracked_study import TrackedStudy
from convrptw.tuning.trial_storage import TrialStorage
from convrptw.tuning.trials import find_references, run_trials, setting_text
from convrptw.tuning.winner import Winner, winner_file

log = logging.getLogger(__name__)

SHARE_FOR_TRIALS = 0.75  # of the time limit; the rest is for testing the winner


def tune(study: Study, began: float, conf: Path, folder: Path, arguments: str) -> None:
    """The time limit counts from `began`. The winner goes to `conf`, and the plots to `folder`."""
    file = winner_file(study, conf)
    store = Store(locate_store(Path.cwd()))
    journals = Path.cwd() / DEFAULT_STORE.parent / "studies"
    storage = TrialStorage(study.name, study.settings.storage, journals)
    storage.declare(study.definition, study.space)
    storage.recover()
    log.info(
        "Study %s: %d of %d trials are done; each has up to %d runs.",
        *(study.name, len(storage.finished()), study.settings.trials, len(study.train)),
    )
    _show_limits(study)
    with TrackedStudy(store, study, storage.identity) as tracked:
        tracked.catch_up(storage.finished())
        try:
            winner = _search_and_test(study, storage, tracked, began)
        except BrokenExecutor as error:
            raise SolverError(
                "a worker crashed, was killed or ran out of memory; the same command carries on"
            ) from error
        if winner is None:
            tracked.is_shared = True
            print("Another command is still running trials. The last one tests the winner.")
            return
        finished = storage.finished()
        file.write(winner, arguments, len(finished))
        tracked.catch_up(finished)
        plots = save_plots(folder, study, finished, winner.changes)
        tracked.log_winner(winner, [file.path, *plots])

    _show_scores(study, finished, winner.trial)
    ablation = ablation_table(study.evaluator.score, winner.changes)
    for paragraph in filter(None, (winner.sentences, winner.verdict.by_size, ablation)):
        print("", *paragraph, sep="\n")
    print()
    option = "" if conf == Path("conf") else f" --config-dir {conf}"
    advice = "keep the starting setting, as the winner is not shown to be better"
    if winner.verdict.outcome == "unchanged":
        advice = "it is the starting setting"
    elif winner.verdict.outcome == "better":
        advice = f"use it with: convrptw {file.override}{option}"
    print(f"Winner   {file.path}; {advice}")
    print(f"Plots    {folder}")
    for label, link in tracked.links().items():
        print(f"{label:<8} {link}")


def _search_and_test(
    study: Study, storage: TrialStorage, tracked: TrackedStudy, began: float
) -> Winner | None:
    """None if the rest is left to another command."""
    seconds = math.inf if study.settings.time_limit is None else study.settings.time_limit
    trials_end, end = began + SHARE_FOR_TRIALS * seconds, began + seconds
    with Pool(study.settings.workers) as pool:
        references = find_references(study, study.train, storage, pool, trials_end)
        if unproven := sum(one.kind != "optimal" for one in references.values()):
            finder = "the starting setting" if study.lns_effort is None else "the LNS"
            log.info("%d references are not proven, but found by %s.", unproven, finder)
        if all(case.fingerprint in references for case in study.train):
            run_trials(study, references, storage, pool, trials_end, tracked.log_trial)
        storage.recover()
        if storage.trials(TrialState.RUNNING):
            return None
        best, complete = storage.best(), storage.trials(TrialState.COMPLETE)
        if best is None or not any(trial.user_attrs.get("is_start") for trial in complete):
            raise ConVRPTWError(
                "time ran out before the first trial ended; repeat the command, raise"
                " tune.time_limit, or give tune.train fewer runs"
            )
        if storage.is_exhausted:
            log.info("No setting is left that differs in effect from those tried.")
        elif len(storage.finished()) < study.settings.trials:
            log.info("Time is up for trials. The same command carries on with the rest.")
        if setting_of(best) == study.space.start:
            return Winner(best, _unchanged(study, best))
        return _test(study, best, storage, pool, end)


def _unchanged(study: Study, start: FrozenTrial) -> Verdict:
    lines = ["No trial beat the starting setting."]
    misses = Misses(start.user_attrs["misses"], len(study.train))
    if study.evaluator.score == "reach" and misses.are_most:
        lines += too_many_misses(study.evaluator)
    return Verdict(outcome="unchanged", lines=lines)


def _test(study: Study, best: FrozenTrial, storage: TrialStorage, pool: Pool, end: float) -> Winner:
    """The best trial against the starting setting on the test cases, and then its ablation."""
    # References get half of the time that is left, so that some runs can follow.
    references = find_references(study, study.test, storage, pool, (time.time() + end) / 2)
    cases = {
        case: references[case.fingerprint] for case in study.test if case.fingerprint in references
    }
    setting = setting_of(best)
    start, winner = run_on_cases(
        "Testing the winner", study.evaluator, [{}, setting], cases, pool, end
    )
    if len(winner) < 2:
        return Winner(best, UNTESTED)
    verdict = judge(study.evaluator, start, winner, len(study.test))
    if not study.settings.ablation:
        return Winner(best, verdict)
    return Winner(best, verdict, ablate(study, setting, (start, winner), cases, pool, end))


def _show_limits(study: Study) -> None:
    limits = {case.customers: study.evaluator.limit_for(case) for case in study.train + study.test}
    if len(set(limits.values())) > 1:
        each = (f"{score_text(limits[size])} at {size}" for size in sorted(limits))
        log.info("A run's limit in %s: %s customers.", study.evaluator.measure, "; ".join(each))


def _show_scores(study: Study, finished: list[FrozenTrial], best: FrozenTrial) -> None:
    dropped = sum(trial.state == TrialState.PRUNED for trial in finished)
    failed = sum(trial.state == TrialState.FAIL for trial in finished)
    print(f"\nStudy {study.name}: {len(finished)} trials, {dropped} dropped early, {failed} failed")
    start = next(trial for trial in finished if trial.user_attrs.get("is_start"))
    for label, trial in (("Start", start), ("Best", best)):
        score = f"{study.unit} {score_text(trial.values[0])} in training"
        if study.evaluator.score == "reach" and (misses := trial.user_attrs["misses"]):
            score += (
                f", where {misses} of {len(study.train)} runs miss the reference and count as"
                f" {study.evaluator.penalty:g} times the limit"
            )
        print(f"{label:<8} {setting_text(trial)}: {score}")
