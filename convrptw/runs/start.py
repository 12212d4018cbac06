"""Reads the earlier plan that a run starts from, with what a list of changes needs to know of it.

A list of changes must quote the drivers and times that people were given. Under today's instance,
the earlier routes may get times that they never had, as when a customer has left or a window has
moved. So each visit's *saved service*, its driver and time, is worked out from the instance that
was saved with the plan. `convrptw cover` uses these too.
"""

from dataclasses import dataclass
from pathlib import Path

from convrptw.config.run_config import Config
from convrptw.errors import InputError
from convrptw.formats.reading import read_start
from convrptw.model.instance import Instance
from convrptw.model.solution import Solution
from convrptw.model.translation import counterparts, rekeyed
from convrptw.planning.starts import chosen_days, saved_plan, start_plan
from convrptw.report.timed_plan import StopsByVisit, stops_by_visit
from convrptw.solvers.validation import require_flag

# The keys of the config's `instance` section that also say how to read the plan's file.
_READING_OPTIONS = ("encoding", "decimal", "date_order", "columns")


@dataclass(frozen=True)
class StartPlan:
    """The plan that the config key `start` names, by the nodes and days of the run's instance."""

    solution: Solution  # what the search starts from
    # Changes are listed against this plan, as the file has it. `solution` differs from it if
    # `clear_absences` brings back the drivers who are absent in the file.
    as_read: Solution
    departed: tuple[str, ...]  # the ids of the plan's customers that the instance lacks
    # This has each visit's driver and time as they were saved, by node and day.
    saved_services: StopsByVisit


def read_start_plan(config: Config, instance: Instance) -> StartPlan | None:
    """Read the plan that `start` names, if any, and warn if it was made under other rules."""
    values = config.values
    if (path := values.get("start")) is None:
        return None
    if not isinstance(path, str):
        raise InputError(f"start must be the path of a plan file; got {path!r}")
    options = {key: value for key, value in values["instance"].items() if key in _READING_OPTIONS}
    file = read_start(instance, path, **options)
    if (clear_absences := values.get("clear_absences")) is not None:
        require_flag("clear_absences", clear_absences)
    # This warns if the plan was made under other rules. A *cover* records who is absent and who
    # stands in, and `clear_absences` gives those visits back to their usual drivers.
    solution = start_plan(
        instance,
        path,
        as_read=file.solution,
        consistent=config.consistent,
        objective=config.objective,
        frozen_days=chosen_days(instance, values.get("frozen_days")),
        clear_absences=bool(clear_absences),
    )
    saved = saved_services(instance, file.solution, Path(path))
    return StartPlan(solution, file.solution, file.departed, saved)


def saved_services(instance: Instance, plan: Solution, path: Path) -> StopsByVisit:
    """Return the saved service of each visit of `plan`, which was read from `path`.

    They are by this instance's nodes and days. There are none unless the file is still in the
    output folder where it was saved, with its routes unedited.
    """
    if not (found := saved_plan(instance, plan, path)):
        return {}
    earlier, solution = found
    return rekeyed(stops_by_visit(earlier, solution), *counterparts(earlier, instance))
