"""This module shows the result of a study, on the terminal and as plots.

A *pruned* trial was stopped early as clearly worse than the best; the user sees it as *dropped*.
The *start* is the trial of the solver's untuned config. The *verdict* says whether the winner beats
it on the test cases, and the *ablation* says what each of the winner's changes is worth.
"""

from collections import Counter
from pathlib import Path

from optuna.trial import TrialState

from convrptw.report.experiments.tuning_plots import (
    SliceAxis,
    TrialDot,
    save_tuning_plots,
)
from convrptw.runs.output_folder import Files
from convrptw.tuning.definition import Study
from convrptw.tuning.evaluator import score_text
from convrptw.tuning.optuna_internals import Trials, setting_of
from convrptw.tuning.trial_storage import is_start
from convrptw.tuning.trials import setting_text
from convrptw.tuning.winner import Winner


def show_result(study: Study, finished: Trials, winner: Winner, file: Path) -> None:
    """Print the training scores, the verdict with its tables, and how to use the winner's file."""
    evaluator = study.evaluator
    states = Counter(trial.state for trial in finished)
    print(
        f"\nStudy {study.name}: {len(finished)} trials, {states[TrialState.PRUNED]} dropped early,"
        f" {states[TrialState.FAIL]} failed"
    )
    start = next(filter(is_start, finished))
    for label, trial in {"Start": start, "Best": winner.trial}.items():
        score = f"{evaluator.unit} {score_text(trial.values[0])} in training"
        # The score `reach` is the effort or time that it takes to reach a case's reference.
        if evaluator.score == "reach" and (misses := trial.user_attrs["misses"]):
            score += (
                f", where {misses} of {len(study.train)} runs miss the reference and count as"
                f" {evaluator.penalty:g} times the limit"
            )
        print(f"{label:<8} {setting_text(trial)}: {score}")

    for paragraph in filter(
        None, (winner.sentences, winner.verdict.by_size, winner.ablation.table)
    ):
        print("", *paragraph, sep="\n")

    advice = "keep the starting setting, as the winner is not shown to be better"
    if winner.verdict.outcome == "unchanged":
        advice = "it is the starting setting"
    elif winner.verdict.outcome == "better":
        # The file is FOLDER/GROUP/NAME.yaml, which Hydra chooses by `GROUP=NAME`.
        advice = f"use it with: convrptw {file.parent.name}={file.stem}"
        if (conf := file.parents[1]) != Path("conf"):
            advice += f" --config-dir {conf}"
    print(f"\nWinner   {file}; {advice}")


def save_plots(folder: Path, study: Study, finished: Trials, winner: Winner) -> Files:
    """Hand the trials and the ablation to `report/` as plain data, and return the plots' files."""
    dots = [
        TrialDot(
            number=trial.number,
            # `canonical` leaves out the parameters that have no effect in this setting.
            setting=study.space.canonical(setting_of(trial)),
            score=trial.values[0],
            dropped=trial.state == TrialState.PRUNED,
            is_start=is_start(trial),
        )
        for trial in finished
        if trial.state != TrialState.FAIL
    ]
    parameters = [
        SliceAxis(
            name=each.name,
            logarithmic=getattr(each.distribution, "log", False),
            # These are the values that lie on no numeric range: a parameter's choices, or else its
            # special value, such as `never`.
            words=getattr(each.distribution, "choices", each.words),
        )
        for each in study.space
    ]
    steps = list(winner.ablation.steps.values())
    # The score `reach` is the cost of reaching the reference; the other, `area`, is a mean gap.
    is_cost = study.options.score == "reach"
    unit = study.evaluator.unit
    axis_label = f"{unit} to reach the reference" if is_cost else unit
    return save_tuning_plots(folder, dots, parameters, steps, axis_label, logarithmic=is_cost)
