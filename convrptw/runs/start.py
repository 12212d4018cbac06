"""The plan that a run starts from."""

from dataclasses import replace
from pathlib import Path

from convrptw.config.run_config import Config
from convrptw.errors import InputError
from convrptw.formats.made_for import read_made_for, warn_of_other_rules
from convrptw.formats.plan_file import PlanFile
from convrptw.formats.reading import read_start
from convrptw.model.instance import Instance
from convrptw.solvers.freezing import chosen_days, without_absences
from convrptw.solvers.validation import require_flag

_SHARED_WITH_THE_INSTANCE = ("encoding", "decimal", "date_order", "columns")


def start_file(config: Config, instance: Instance) -> PlanFile | None:
    """It warns if the plan was made under other rules than the run's."""
    if (path := config.values.get("start")) is None:
        return None
    if not isinstance(path, str):
        raise InputError(f"start must be the path of a plan file; got {path!r}")
    section = config.values["instance"]
    options = {key: section[key] for key in _SHARED_WITH_THE_INSTANCE if key in section}
    start = read_start(instance, path, **options)
    settings = {"consistent": config.consistent, "vehicle_cost": config.vehicle_cost}
    warn_of_other_rules(path, read_made_for(path), instance, **settings)
    if (clear := config.values.get("clear_absences")) is not None:
        require_flag("clear_absences", clear)
    if not clear:
        return start
    frozen = chosen_days(instance, config.values.get("frozen_days"))
    return replace(start, solution=without_absences(instance, start.solution, frozen))


def input_paths(config: Config) -> set[Path]:
    """The user's files that the run reads."""
    section = config.values["instance"]
    named = [config.values.get("start"), *(section[key] for key in section if key.endswith("path"))]
    return {Path(path).resolve() for path in named if isinstance(path, str)}
