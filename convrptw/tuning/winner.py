"""This module writes a study's winner as a config file that the next command can choose.

The file goes to the user's folder of config files, and begins with the verdict as comments.

The *verdict* says whether the winner beats the solver's untuned config on the test cases, and the
*ablation* says what each of its changes is worth. A *group* is Hydra's term for a subfolder of
config files, from which `GROUP=NAME` chooses one.
"""

import os
import textwrap
from pathlib import Path
from typing import NamedTuple

from optuna.trial import FrozenTrial

from convrptw.analysis.records import Runs
from convrptw.config.folders import CONF
from convrptw.config.overrides import to_yaml
from convrptw.errors import InputError
from convrptw.formats.text import write_text
from convrptw.tuning.ablation import Ablation
from convrptw.tuning.definition import Study
from convrptw.tuning.evaluator import operator_uses
from convrptw.tuning.holdout import Lines, Verdict
from convrptw.tuning.optuna_internals import setting_of

_HEADING = "# Made by: convrptw tune"  # Only a file that begins with this may be replaced.


class Winner(NamedTuple):
    """The best trial, with all that the test has shown of it."""

    trial: FrozenTrial
    verdict: Verdict
    test_runs: Runs = ()
    ablation: Ablation = Ablation()

    @property
    def unused_operators(self) -> list[str] | None:
        """The operators that made no move in training or test. None if the solver counts none."""
        # This adds each operator's moves in the test runs to those that the trial stored in
        # training.
        uses = operator_uses(self.test_runs, self.trial.user_attrs.get("uses", {}))
        return [operator for operator in uses if not uses[operator]] if uses else None

    @property
    def sentences(self) -> Lines:
        """The verdict in words, and what the winner does with the solver's operators."""
        if (unused := self.unused_operators) is None:
            return self.verdict.sentences
        used = f"never uses {', '.join(unused)}" if unused else "uses every operator"
        return [*self.verdict.sentences, f"The winner {used}."]


def winner_path(study: Study, conf: Path) -> Path:
    """Return where the winner will be written, and refuse now what would prevent that later.

    It goes to the group `ts` if only that group's keys are searched, and otherwise to `solver`.
    """
    # `ts` names both the tabu search and the config group that holds its parameters.
    ts_keys = study.config.values.get("ts", {}).keys()
    # The keys of `space.start` are the searched parameters.
    is_ts = study.config.solver_name == "ts" and study.space.start.keys() <= ts_keys
    group = "ts" if is_ts else "solver"
    # `CONF` is the folder that ships with convrptw. A file there hides a user's of the same name.
    path, shipped = (folder / group / f"{study.name}.yaml" for folder in (conf, CONF))
    if shipped.exists() and shipped.resolve() != path.resolve():
        raise InputError(f"convrptw has its own {group}={study.name}; choose another tune.name")
    if path.exists() and not path.read_bytes().startswith(_HEADING.encode()):
        raise InputError(f"the winner would replace {path}; choose another tune.name")
    nearest = next(folder for folder in path.absolute().parents if folder.exists())
    if not (nearest.is_dir() and os.access(nearest, os.W_OK)):
        raise InputError(f"the winner cannot be written to {path}; name a folder with --config-dir")
    return path


def write_winner(path: Path, study: Study, winner: Winner, arguments: str, trials: int) -> None:
    """Write every key of the file's group. The heading quotes the command's `arguments`."""
    values = study.evaluator.solver | setting_of(winner.trial)
    if path.parent.name == "ts":
        values = {key: values[key] for key in study.config.values["ts"]}
    remarks = [f"This is trial {winner.trial.number} of {trials}.", *winner.sentences]
    lines = [line for remark in remarks for line in textwrap.wrap(remark, 98)]
    comments = [f"# {line}" for line in (*lines, *winner.verdict.by_size)]
    heading = " ".join([_HEADING, *arguments.splitlines()])
    write_text(path, "\n".join([heading, *comments, to_yaml(values)]))
