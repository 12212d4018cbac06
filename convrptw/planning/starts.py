"""Preparing a *start*: an earlier plan from which a search or a cover begins.

The user gives it as a result, a solution or a file, perhaps made for another instance. It is turned
into a `Solution` in this instance's nodes, days and drivers. The days that the user names, such as
the frozen ones, are read here too.

A *cover* is a plan with `absences`, which are pairs of a driver and a day, and with `exceptions`,
which map each visit by a stand-in to the usual driver. *Frozen* days stay as they are in the start.

Under today's instance, the earlier routes may get times that they never had, as when a customer has
left or a window has moved. So a start also carries the *promised* starts of service, which are
worked out from the instance that the plan was made for, wherever that is known.
"""

import math
from collections.abc import Sequence
from dataclasses import asdict, replace
from os import PathLike
from pathlib import Path
from typing import Any

from convrptw.errors import InputError
from convrptw.formats.json.solution import parse_solution
from convrptw.formats.plans.made_for import (
    made_for,
    read_made_for,
    saved_instance,
    saved_with,
    warn_of_other_rules,
)
from convrptw.formats.reading import read_plan
from convrptw.formats.text import read_text
from convrptw.model.changes import promised_starts, starts_of_service, visitors
from convrptw.model.instance import Instance
from convrptw.model.labels import driver_labels, listed
from convrptw.model.objective import Objective
from convrptw.model.solution import Solution, Week
from convrptw.model.translation import translated
from convrptw.planning.attempts import Attempt
from convrptw.solvers.subproblems.freezing import with_visitors
from convrptw.solvers.timetabling import with_times
from convrptw.solvers.validation import require_count
from convrptw.solving import Result

GivenPlan = Result | Solution | str | PathLike[str]


def start_plan(
    instance: Instance,
    start: GivenPlan,
    *,
    consistent: bool,
    objective: Objective,
    frozen_days: Sequence[int],
    clear_absences: bool,
    as_read: Solution | None = None,
) -> Solution:
    """Make the start of a search, and warn if the plan was made under other rules or settings.

    With `clear_absences`, a cover's absent drivers are back on all but the `frozen_days`, which
    count from 0. A caller that has already read the file `start` passes its plan as `as_read`.
    """
    plan = as_plan(instance, start, as_read, consistent=consistent, **asdict(objective))
    return without_absences(instance, plan, frozen_days) if clear_absences else plan


def as_plan(
    instance: Instance, plan: GivenPlan, as_read: Solution | None = None, **run_settings: Any
) -> Solution:
    """Express a plan in this instance's terms, and warn if it was made under other rules.

    A bare `Solution` does not say what it was made for, so it is taken as it is.
    """
    if isinstance(plan, Result | Attempt):
        solution, costs = (
            (plan.solution, asdict(plan.weights)) if isinstance(plan, Result) else (plan, {})
        )
        # `made_for` records the rules and settings of the earlier plan, to compare with this run's.
        earlier = made_for(plan.instance, consistent=solution.consistent, **costs)
        warn_of_other_rules("The plan", earlier, instance, **run_settings)
        return translated(_with_own_promises(plan.instance, solution), plan.instance, instance)
    if isinstance(plan, str | PathLike):
        solution = as_read or read_plan(instance, Path(plan))
        warn_of_other_rules(str(plan), read_made_for(Path(plan)), instance, **run_settings)
        return with_saved_promises(instance, solution, Path(plan))
    if not isinstance(plan, Solution):
        raise InputError(f"a plan is a result, a solution or a file's path; got {plan!r:.60}")
    return _with_own_promises(instance, plan)


def with_saved_promises(instance: Instance, plan: Solution, path: Path) -> Solution:
    """Give a plan that was read from `path` the starts that it had when it was saved, if known."""
    if not (saved := saved_plan(instance, plan, path)):
        return _with_own_promises(instance, plan)
    earlier, solution = saved
    today = translated(_with_own_promises(earlier, solution), earlier, instance)
    return replace(plan, promised=today.promised)


def _with_own_promises(instance: Instance, plan: Solution) -> Solution:
    return replace(plan, promised=promised_starts(instance, with_times(instance, plan)))


def saved_plan(instance: Instance, plan: Solution, path: Path) -> tuple[Instance, Solution] | None:
    """Find the instance and the timed solution that were saved as `path`, which gave `plan`.

    There are none unless the file is still in its output folder, with its routes unedited.
    """
    # This reads the instance.json beside the plan's file.
    if (earlier := saved_instance(path)) is None:
        return None
    is_table = path.suffix != ".json"
    # A table, such as the route sheets, has rounded times. The solution.json beside it has not.
    json_path = saved_with(path, "solution") if is_table else path
    try:
        file = parse_solution(earlier, read_text(json_path), str(json_path))
    except InputError:
        return None
    # `strangers` are visits to customers, or on days, that the instance lacks. `travel_time` is the
    # total that the file states.
    if file.strangers or file.travel_time is None:
        return None
    if not math.isclose(file.travel_time, file.solution.travel_time(earlier), abs_tol=0.01):
        return None  # the plan or the instance beside it has been edited or replaced
    as_saved = translated(file.solution, earlier, instance)
    if is_table and _weeks_by_name(instance, as_saved) != _weeks_by_name(instance, plan):
        return None  # the table has been edited since it was saved
    return earlier, with_times(earlier, file.solution)


def _weeks_by_name(instance: Instance, plan: Solution) -> dict[str, Week]:
    weeks = zip(driver_labels(instance, plan), plan.routes)
    return {name: week for name, week in weeks if any(week)}


def without_absences(instance: Instance, start: Solution, frozen_days: Sequence[int]) -> Solution:
    """Give each covered visit back to its usual driver, except on the frozen days.

    That driver makes the visits in the order of their times in the cover.
    """
    if not (start.absences or start.exceptions):
        return start
    start = with_times(instance, start)
    usual = {**visitors(start), **start.exceptions}
    starts = starts_of_service(instance, start)
    in_order = {visit: usual[visit] for visit in sorted(starts, key=starts.__getitem__)}
    absences = tuple((driver, day) for driver, day in start.absences if day in frozen_days)
    return replace(with_visitors(instance, start, in_order, frozen_days), absences=absences)


def chosen_days(instance: Instance, days: int | Sequence[int | str] | None) -> tuple[int, ...]:
    """Read the setting `frozen_days`, the first so many days or a list, as days counted from 0."""
    if isinstance(days, str):
        raise InputError(f"frozen_days must be a number of days, or a list such as [{days}]")
    if isinstance(days, Sequence):
        return tuple(sorted({day_index(instance, "frozen_days", day) for day in days}))
    require_count("frozen_days", days, optional=True)
    return tuple(range(day_index(instance, "frozen_days", days) + 1)) if days else ()


def day_index(instance: Instance, setting: str, day: int | str) -> int:
    """Find a day by its name or its number from 1, and count it from 0. Errors name `setting`."""
    for spellings in (instance.day_names or (), range(1, instance.days + 1)):
        for index, spelling in enumerate(spellings):
            if str(spelling).casefold() == str(day).casefold():
                return index
    names = f", or {listed(instance.day_names, 8)}" if instance.day_names else ""
    raise InputError(
        f"{setting}: there is no day {day!r}; the days are 1 to {instance.days}{names}"
    )
