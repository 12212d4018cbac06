"""From Optuna's trials to the plain data that the plots show."""

from collections.abc import Sequence
from pathlib import Path

from optuna.trial import FrozenTrial, TrialState

from convrptw.analysis.intervals import Estimate
from convrptw.report.experiments.tuning_plots import (
    ChangeGains,
    SliceAxis,
    TrialDot,
    save_tuning_plots,
)
from convrptw.tuning.ablation import Change
from convrptw.tuning.definition import Study
from convrptw.tuning.optuna_internals import setting_of


def save_plots(
    folder: Path, study: Study, finished: Sequence[FrozenTrial], changes: Sequence[Change]
) -> list[Path]:
    dots = [
        TrialDot(
            number=trial.number,
            setting=study.space.canonical(setting_of(trial)),
            score=trial.values[0],
            dropped=trial.state == TrialState.PRUNED,
            is_start=trial.user_attrs.get("is_start", False),
        )
        for trial in finished
        if trial.state != TrialState.FAIL
    ]
    parameters = [
        SliceAxis(
            name=name,
            logarithmic=getattr(each.distribution, "log", False),
            words=getattr(each.distribution, "choices", each.words),
        )
        for name, each in study.space.dimensions.items()
    ]
    path = [
        ChangeGains(
            change.label,
            *(Estimate(one.gain, one.interval) for one in (change.alone, change.so_far)),
        )
        for change in changes
    ]
    is_cost = study.evaluator.score == "reach"
    label = f"{study.unit} to reach the reference" if is_cost else study.unit
    return save_tuning_plots(folder, dots, parameters, path, label, logarithmic=is_cost)
