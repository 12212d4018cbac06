"""Decides which driver each row of a plan file belongs to. A *row* is one driver's routes.

Every plan reader ends with this step, as the plan may have been made without the instance's roster.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from convrptw.formats import log
from convrptw.formats.plans.plan_file import PlanFile
from convrptw.formats.tables.cells.directory import Directory
from convrptw.formats.tables.cells.words import quoted
from convrptw.model.feasibility import route_violations
from convrptw.model.instance import Instance
from convrptw.model.solution import Week


def staffed(
    instance: Instance, plan: PlanFile, names: Sequence[str | None], source: str
) -> PlanFile:
    """Give the plan its drivers' names, and with a roster also their indices there as their ids.

    `names` has what the file calls each row, if anything. A row that is not called after someone
    on the roster goes to the free driver who suits it best. If nobody is free, its id lies beyond
    the roster.
    """
    labels = [name or str(row) for row, name in enumerate(names, start=1)]
    solution = plan.solution
    if not instance.drivers:
        # Without any names, or with repeated ones, the rows keep their numbers.
        if not any(names) or len(set(labels)) < len(labels):
            return plan
        named = replace(solution, names=dict(zip(solution.driver_ids, labels)))
        return replace(plan, solution=named, drivers=tuple(labels))

    roster = [driver.id for driver in instance.drivers]
    # A `Directory` finds a name even if it is spelt loosely. It is made for nodes, so its second
    # argument is the depot's name, which a list of drivers does not have.
    directory = Directory(roster, None)  # it counts from 1
    driver_of = {}  # by row, the index on the roster
    unmatched = {}  # by row, the routes of those who are not on it
    for row, (name, week) in enumerate(zip(names, solution.routes)):
        if number := directory.find(name or ""):
            driver_of[row] = number - 1
        elif any(week):
            unmatched[row] = week
    # A conflict is a message about a place where the file contradicts the roster.
    conflicts = tuple(
        f"{source}: driver {name!r} is not on the roster ({quoted(roster)})"
        for row in unmatched
        # A mere number names nobody, unless other rows show that the file knows the roster.
        if (name := names[row]) and (driver_of or not name.isdigit())
    )
    free = sorted(set(range(len(roster))).difference(driver_of.values()))
    if unmatched and free:
        best = _best_drivers(instance, unmatched, free)
        log.warning(
            "%s: routes that name no driver of the roster go to those who suit them best: %s",
            source,
            quoted(f"{labels[row]} → {roster[driver]}" for row, driver in best.items()),
        )
        driver_of |= best
    for row, driver in driver_of.items():
        labels[row] = roster[driver]
    ids = tuple(driver_of.get(row, len(roster) + row) for row in range(len(labels)))
    return replace(
        plan,
        solution=replace(solution, driver_ids=ids),
        drivers=tuple(labels),
        conflicts=plan.conflicts + conflicts,
    )


def _best_drivers(instance: Instance, weeks: dict[int, Week], free: list[int]) -> dict[int, int]:
    """Assign rows to free drivers so that the fewest rules are broken, and return each row's."""
    from scipy.optimize import linear_sum_assignment  # slow to import

    # Routes are checked once for all drivers with equal terms. Who may serve whom differs among
    # those, so it is left out of that check and counted apart.
    unrestricted = replace(instance, allowed=None)
    possible = instance.possible_visits
    terms = list(map(instance.terms, free))
    is_barred = ~instance.may_serve[:, free]
    representatives = dict(zip(terms, free))
    costs = []  # by row and free driver
    for row, week in weeks.items():
        broken = {
            own_terms: sum(
                len(list(route_violations(unrestricted, possible, route, day, driver)))
                for day, route in enumerate(week)
            )
            for own_terms, driver in representatives.items()
        }
        barred_visits = is_barred[list(sum(week, ()))].sum(axis=0)
        out_of_order = np.not_equal(free, row) / (len(weeks) + 1)  # only settles ties
        costs.append(barred_visits + list(map(broken.get, terms)) + out_of_order)
    rows = list(weeks)
    return {rows[k]: free[column] for k, column in zip(*linear_sum_assignment(costs))}
