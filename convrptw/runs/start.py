"""The plan that a run starts from."""

from dataclasses import dataclass
from pathlib import Path

from convrptw.config.run_config import Config
from convrptw.errors import InputError
from convrptw.formats.made_for import read_made_for, warn_of_other_rules
from convrptw.formats.reading import read_start
from convrptw.model.instance import Instance
from convrptw.model.solution import Solution
from convrptw.planning.freezing import chosen_days, without_absences
from convrptw.report.terminal.differences import Services
from convrptw.runs.saved_services import saved_services
from convrptw.solvers.validation import require_flag

_SHARED_WITH_THE_INSTANCE = ("encoding", "decimal", "date_order", "columns")


@dataclass(frozen=True)
class Start:
    """The start plan, in terms of the run's instance."""

    solution: Solution  # what the search starts from
    as_read: Solution  # what changes are listed against; it differs under `clear_absences`
    departed: tuple[str, ...]  # the plan's customers that the instance lacks
    saved_services: Services  # each visit's driver and time when the plan was saved, if known


def start_file(config: Config, instance: Instance) -> Start | None:
    """Read the plan that `start` names, and warn if it was made under other rules."""
    if (path := config.values.get("start")) is None:
        return None
    if not isinstance(path, str):
        raise InputError(f"start must be the path of a plan file; got {path!r}")
    section = config.values["instance"]
    options = {key: section[key] for key in _SHARED_WITH_THE_INSTANCE if key in section}
    file = read_start(instance, path, **options)
    settings = {"consistent": config.consistent, "vehicle_cost": config.vehicle_cost}
    warn_of_other_rules(path, read_made_for(path), instance, **settings)
    if (clear_absences := config.values.get("clear_absences")) is not None:
        require_flag("clear_absences", clear_absences)
    solution = file.solution
    if clear_absences:
        frozen = chosen_days(instance, config.values.get("frozen_days"))
        solution = without_absences(instance, solution, frozen)
    saved = saved_services(instance, file.solution, Path(path))
    return Start(solution, file.solution, file.departed, saved)


def input_paths(config: Config) -> set[Path]:
    """The user's files that the run reads."""
    section = config.values["instance"]
    named = [config.values.get("start"), *(section[key] for key in section if key.endswith("path"))]
    return {Path(path).resolve() for path in named if isinstance(path, str)}
