"""What is known of the winner, and its config file in a folder that the next command searches."""

import os
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from optuna.trial import FrozenTrial

from convrptw.config.folders import CONF
from convrptw.config.overrides import to_yaml
from convrptw.errors import InputError
from convrptw.formats.text import write_text
from convrptw.tuning.ablation import Change
from convrptw.tuning.definition import Study
from convrptw.tuning.evaluator import Parameters, total_uses
from convrptw.tuning.holdout import Verdict
from convrptw.tuning.optuna_internals import setting_of

_HEADING = "# Made by: convrptw tune"


@dataclass(frozen=True)
class Winner:
    trial: FrozenTrial
    verdict: Verdict
    changes: Sequence[Change] = ()  # the ablation

    @property
    def setting(self) -> Parameters:
        return setting_of(self.trial)

    @property
    def unused_operators(self) -> list[str] | None:
        """Those that made no move in training or in the test. None if no run counted them."""
        uses = total_uses([self.trial.user_attrs.get("uses", {}), self.verdict.uses])
        return [operator for operator, count in uses.items() if not count] if uses else None

    @property
    def sentences(self) -> list[str]:
        if (unused := self.unused_operators) is None:
            return self.verdict.lines
        used = f"never uses {', '.join(unused)}" if unused else "uses every operator"
        return [*self.verdict.lines, f"The winner {used}."]


@dataclass(frozen=True)
class WinnerFile:
    path: Path
    values: Parameters  # the starting setting, whole

    @property
    def override(self) -> str:
        return f"{self.path.parent.name}={self.path.stem}"

    def write(self, winner: Winner, arguments: str, trials: int) -> None:
        remarks = [f"This is trial {winner.trial.number} of {trials}.", *winner.sentences]
        lines = [line for text in remarks for line in textwrap.wrap(text, 98)]
        comments = [f"# {line}" for line in (*lines, *winner.verdict.by_size)]
        values = to_yaml({**self.values, **winner.setting})
        heading = " ".join([_HEADING, *arguments.splitlines()])
        write_text(self.path, "\n".join([heading, *comments, values]))


def winner_file(study: Study, conf: Path) -> WinnerFile:
    """Settled before the study, so that a name that is taken costs nothing."""
    solver, ts = study.evaluator.solver, study.config.values.get("ts", {})
    if study.config.solver_name == "ts" and study.space.dimensions.keys() <= ts.keys():
        group, values = "ts", {name: solver[name] for name in ts}
    else:
        group, values = "solver", solver
    path, shipped = (folder / group / f"{study.name}.yaml" for folder in (conf, CONF))
    if shipped.exists() and shipped.resolve() != path.resolve():
        raise InputError(f"convrptw has its own {group}={study.name}; choose another tune.name")
    if path.exists() and not path.read_bytes().startswith(_HEADING.encode()):
        raise InputError(f"the winner would replace {path}; choose another tune.name")
    nearest = next(folder for folder in path.absolute().parents if folder.exists())
    if not (nearest.is_dir() and os.access(nearest, os.W_OK)):
        raise InputError(f"the winner cannot be written to {path}; name a folder with --config-dir")
    return WinnerFile(path, values)
