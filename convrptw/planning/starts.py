"""Preparing a *start*: an earlier plan from which a search or a cover begins.

The user gives it as a result, a solution or a file, perhaps made for another instance. It is turned
into a `Solution` in this instance's nodes, days and drivers. The days that the user names, such as
the frozen ones, are read here too.

A *cover* is a plan with `absences`, which are pairs of a driver and a day, and with `exceptions`,
which map each visit by a stand-in to the usual driver. *Frozen* days stay as they are in the start.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import asdict, replace
from operator import itemgetter
from os import PathLike
from pathlib import Path
from typing import Any

from convrptw.errors import InputError
from convrptw.formats.plans.made_for import made_for, read_made_for, warn_of_other_rules
from convrptw.formats.reading import read_plan
from convrptw.model.instance import Instance
from convrptw.model.labels import labels_by_id, listed
from convrptw.model.objective import Objective
from convrptw.model.solution import Solution
from convrptw.model.translation import translated
from convrptw.planning.attempts import Attempt
from convrptw.solvers.subproblems.editing import timed_visits
from convrptw.solvers.subproblems.freezing import with_frozen_days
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
        solution, cost = (
            (plan.solution, plan.vehicle_cost) if isinstance(plan, Result) else (plan, None)
        )
        # `made_for` records the rules and settings of the earlier plan, to compare with this run's.
        earlier = made_for(plan.instance, consistent=solution.consistent, vehicle_cost=cost)
        warn_of_other_rules("The plan", earlier, instance, **run_settings)
        return translated(solution, plan.instance, instance)
    if isinstance(plan, str | PathLike):
        solution = as_read or read_plan(instance, Path(plan))
        warn_of_other_rules(str(plan), read_made_for(Path(plan)), instance, **run_settings)
        return solution
    if not isinstance(plan, Solution):
        raise InputError(f"a plan is a result, a solution or a file's path; got {plan!r:.60}")
    return plan


def without_absences(instance: Instance, start: Solution, frozen_days: Sequence[int]) -> Solution:
    """Give each covered visit back to its usual driver, except on the frozen days.

    That driver makes the visits in the order of their times in the cover. Such a route may be poor
    or invalid, so the result is only a start for a search, and no plan to show to anybody.
    """
    if not (start.absences or start.exceptions):
        return start
    start = with_times(instance, start)
    weeks: dict[int, list[list[int]]] = defaultdict(lambda: [[] for _ in range(instance.days)])
    # The first item, by which the visits are sorted, is the start of service.
    for _, driver, node, day in sorted(timed_visits(instance, start), key=itemgetter(0)):
        usual_driver = start.exceptions.get((node, day), driver)
        weeks[usual_driver][day].append(node)
    plan = Solution.from_weeks(sorted(weeks.items()), start.consistent)
    return replace(
        with_frozen_days(instance, plan, start, frozen_days),
        names=labels_by_id(instance, start),
        absences=tuple((driver, day) for driver, day in start.absences if day in frozen_days),
    )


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
