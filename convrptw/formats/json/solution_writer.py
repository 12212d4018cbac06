"""Writes a plan as JSON: a solution, or an attempt that leaves customers out.

`solution.py` reads both back. Days count from 1, and a member whose value is None is left out.

A *cover* is a plan with `absences`, and with `exceptions`: visits at which a driver stands in for
the usual one. The member `made_for` records the rules under which the plan was made.
"""

from collections.abc import Mapping

import numpy as np

from convrptw.formats.json.document import (
    ATTEMPT_FORMAT,
    SOLUTION_FORMATS,
    JsonObject,
    plain,
    write_document,
)
from convrptw.formats.plans.made_for import made_for
from convrptw.formats.text import FilePath
from convrptw.model.gap import stated_weights
from convrptw.model.instance import Instance
from convrptw.model.labels import driver_labels, labels_by_id
from convrptw.model.objective import Objective
from convrptw.model.rules import stated_settings
from convrptw.model.solution import Solution
from convrptw.model.timetable import schedules

_MOST_IDLE_ROWS = 20  # that are added to give numbered drivers the rows of their numbers


def write_solution(
    instance: Instance, solution: Solution, objective: Objective | float, path: FilePath
) -> None:
    """Write version 1 of the format if that can hold the plan, and otherwise version 2.

    Under a flexible schedule, a plan without times gets the earliest that keep the rules. A number
    in place of the `objective` is the cost of a vehicle.
    """
    if not isinstance(objective, Objective):
        objective = Objective(objective)
    # A reader works out the cost of a vehicle from the totals, unless there are costs on time too.
    weights = stated_weights(objective) if objective.counts_time else {}
    rows = _driver_rows(instance, solution)
    has_limits = stated_settings(instance).keys() - {"schedule"}
    # Every row has "routes", so any further key is an id or the times.
    has_ids_or_times = any(len(row) > 1 for row in rows)
    is_cover = solution.exceptions or solution.absences
    is_version_2 = any([instance.drivers, has_limits, has_ids_or_times, is_cover, weights])
    write_document(
        path,
        format=SOLUTION_FORMATS[is_version_2],
        **_consistency(instance, solution),
        objective=objective.of(instance, solution),
        vehicles=solution.vehicles,
        travel_time=solution.travel_time(instance),
        made_for=made_for(instance, **weights) if is_version_2 else None,
        drivers=rows,
    )


def write_attempt(
    instance: Instance, solution: Solution, left_out: Mapping[str, str], path: FilePath
) -> None:
    """Write a plan that does not serve every order. `left_out` has the cause by customer's id."""
    unserved = dict(zip(instance.ids, solution.unserved(instance)[1:]))
    write_document(
        path,
        format=ATTEMPT_FORMAT,
        feasible=False,
        left_out=[
            {"id": customer, "days": plain(np.flatnonzero(unserved[customer]) + 1), "cause": cause}
            for customer, cause in left_out.items()
        ],
        **_consistency(instance, solution),
        made_for=made_for(instance),
        drivers=_driver_rows(instance, solution),
    )


def _consistency(instance: Instance, solution: Solution) -> JsonObject:
    """The members that say whether the one-driver rule holds, and where a cover departs from it."""
    names = labels_by_id(instance, solution)
    exceptions = [
        {"customer": instance.ids[node - 1], "day": day + 1, "usual_driver": names[usual]}
        for (node, day), usual in sorted(solution.exceptions.items())
    ]
    absences = [{"driver": names[driver], "day": day + 1} for driver, day in solution.absences]
    return {
        # A reader that knows no exceptions must not take such a plan for a consistent one.
        "consistent": solution.consistent and not exceptions,
        "exceptions": exceptions or None,
        "absences": absences or None,
    }


def _driver_rows(instance: Instance, solution: Solution) -> list[JsonObject]:
    """Make an object for each driver, with its routes and under a flexible schedule its times.

    Drivers who are called by small numbers need no `id`: driver 3 stands in the third row, if need
    be after idle rows.
    """
    rows: list[JsonObject] = [
        {"routes": [[instance.ids[node - 1] for node in route] for route in week]}
        for week in solution.routes
    ]
    if instance.schedule == "flexible":
        for row, week in zip(rows, schedules(instance, solution)):
            times = plain([day.times for day in week])
            row["departures"] = [day[0] if day else None for day in times]
            row["starts"] = [day[1:] for day in times]
    named_rows = list(zip(driver_labels(instance, solution), rows))
    idle = {"routes": [()] * instance.days}
    for driver, name in labels_by_id(instance, solution).items():
        if driver not in solution.driver_ids:  # only an exception or an absence mentions it
            named_rows.append((name, idle))

    row_of = dict(named_rows)
    numbers = [str(number + 1) for number in range(len(named_rows) + _MOST_IDLE_ROWS)]
    # Ids are written for a roster, for repeated names, and for names that are no small numbers.
    if instance.drivers or len(row_of) < len(named_rows) or row_of.keys() - numbers:
        return [{"id": name, **row} for name, row in named_rows]
    return [row_of.get(number, idle) for number in numbers[: max(map(int, row_of), default=0)]]
