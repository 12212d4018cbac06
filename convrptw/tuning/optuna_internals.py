"""Every use of a private part of Optuna is here, to be reviewed before an upgrade.

These parts are the values of queued trials, suggesting from any distribution, and the *journal*:
the file in which Optuna keeps a study, as one JSON record per line. A crash or a full disk can
leave a record *torn*, that is, half written.

A trial's *setting* is the values that it gives to the solver's parameters. Its *coordinates* are
that setting in the form that Optuna samples, where a special value such as `never` becomes a
yes-or-no parameter of its own.
"""

import json
import logging
import os
import re
from contextlib import suppress
from pathlib import Path
from typing import Any, cast

from filelock import FileLock
from optuna.distributions import BaseDistribution
from optuna.storages.journal import JournalFileBackend
from optuna.trial import FrozenTrial, Trial

from convrptw.formats.text import write_bytes
from convrptw.tuning.evaluator import SolverSetting
from convrptw.tuning.space import Coordinates

log = logging.getLogger(__name__)

# A `FrozenTrial` is Optuna's record of a trial, as it is stored.
Trials = list[FrozenTrial]

# A command waits this long for a lock that another command holds.
WAIT_SECONDS = 120


def queued_coordinates(trial: FrozenTrial) -> Coordinates:
    """Return what the trial was queued with. If it was cut short, `trial.params` may lack some."""
    return trial.system_attrs.get("fixed_params", {})


def setting_of(trial: FrozenTrial) -> SolverSetting:
    """Return the trial's setting. A study of release 0.1.0 has it only as Optuna's parameters."""
    return trial.user_attrs.get("setting", queued_coordinates(trial) or trial.params)


def suggest(trial: Trial, name: str, distribution: BaseDistribution) -> Any:
    """Have Optuna pick the parameter's value, or take the queued one, and record it."""
    return trial._suggest(name, distribution)


class JournalFile(JournalFileBackend):
    """A journal that repairs itself. Optuna would append to a torn record, and then refuse it."""

    def __init__(self, file: Path) -> None:
        self.file = file.resolve()
        # Optuna's own lock outlives a kill, and then holds up the next command for half a minute.
        self.lock = FileLock(self.file.with_suffix(".lock"), timeout=WAIT_SECONDS)
        super().__init__(str(self.file), lock_obj=cast(Any, self.lock))
        with self.lock:
            self._repair()

    def append_logs(self, logs: list[dict[str, Any]]) -> None:
        with self.lock:
            if self._ends_mid_line():  # Another command has died since we opened the journal.
                self._repair()
            super().append_logs(logs)

    def _ends_mid_line(self) -> bool:
        with self.file.open("rb") as journal:
            journal.seek(max(journal.seek(0, os.SEEK_END) - 1, 0))
            return journal.read() not in (b"", b"\n")

    def _repair(self) -> None:
        """Drop the torn records, if there are any, and keep a copy of the damaged file."""
        content = self.file.read_bytes()
        if (whole := whole_records(content)) != content:
            write_bytes(backup := self.file.with_suffix(".damaged"), content)
            write_bytes(self.file, whole)
            log.warning("The study's journal was damaged and is repaired; see %s.", backup)


def whole_records(journal: bytes) -> bytes:
    """Return the complete records, one on each line. A torn one never took effect."""
    lines = []
    # Every record begins with its `op_code`. Latin-1 passes any bytes through unchanged.
    for piece in re.split(r'(?=\{"op_code":)', journal.decode("latin-1"))[1:]:
        with suppress(ValueError):
            _, end = json.JSONDecoder().raw_decode(piece)
            lines.append(piece[:end] + "\n")
    return "".join(lines).encode("latin-1")
