"""Which driver of the roster each row of a plan file belongs to."""

import logging
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from convrptw.formats.plan_file import PlanFile
from convrptw.formats.tables.words import Directory, quoted
from convrptw.model.feasibility import route_violations
from convrptw.model.instance import Instance
from convrptw.model.solution import Week

_log = logging.getLogger(__name__)


def staffed(
    instance: Instance, plan: PlanFile, names: Sequence[str | None], source: str
) -> PlanFile:
    """The plan with its drivers' names, and with a roster their indices there.

    `names` has what the file calls each row, if anything. A row that is not called after someone
    on the roster goes to the free driver who suits it best. Any that remain lie beyond the roster.
    """
    labels = [name or str(row) for row, name in enumerate(names, start=1)]
    if not instance.drivers:
        if not any(names) or len(set(labels)) < len(labels):
            return plan
        named = replace(plan.solution, names=dict(zip(plan.solution.driver_ids, labels)))
        return replace(plan, solution=named, drivers=tuple(labels))
    roster, weeks = [driver.id for driver in instance.drivers], plan.solution.routes
    directory = Directory(roster, None)
    found = {
        row: node - 1 for row, name in enumerate(names) if (node := directory.find(name or ""))
    }
    unknown = [row for row, week in enumerate(weeks) if any(week) and row not in found]
    conflicts = [
        f"{source}: driver {names[row]!r} is not on the roster ({quoted(roster)})"
        for row in unknown
        # Mere numbers name nobody, unless the file has shown that it knows the roster.
        if names[row] and (found or not labels[row].isdigit())
    ]
    free = sorted(set(range(len(roster))) - set(found.values()))
    matched = _match(instance, {row: weeks[row] for row in unknown}, free)
    if matched:
        pairs = (f"{labels[row]} → {roster[driver]}" for row, driver in matched.items())
        _log.warning(
            "%s: routes that name no driver of the roster go to those who suit them best: %s",
            *(source, quoted(pairs)),
        )
    found |= matched
    ids = tuple(found.get(row, len(roster) + row) for row in range(len(weeks)))
    return replace(
        plan,
        solution=replace(plan.solution, driver_ids=ids),
        drivers=tuple(
            roster[found[row]] if row in found else name for row, name in enumerate(labels)
        ),
        conflicts=(*plan.conflicts, *conflicts),
    )


def _match(instance: Instance, weeks: dict[int, Week], free: list[int]) -> dict[int, int]:
    """By row, the drivers with whom the fewest rules are broken; on a tie, in roster order."""
    if not (weeks and free):
        return {}
    from scipy.optimize import linear_sum_assignment  # slow to import

    unrestricted, needed = replace(instance, allowed=None), instance.needs_visit
    terms, barred = [instance.terms(driver) for driver in free], ~instance.may_serve[:, free]
    alike = dict(zip(terms, free))  # one driver stands for all with the same terms

    def faults(week: Week, driver: int) -> int:
        days = (route_violations(unrestricted, needed, r, d, driver) for d, r in enumerate(week))
        return sum(1 for day in days for _ in day)

    costs = np.zeros((len(weeks), len(free)))
    for cost, (row, week) in zip(costs, weeks.items()):
        counts = {its_terms: faults(week, driver) for its_terms, driver in alike.items()}
        cost += [counts[its_terms] for its_terms in terms]
        cost += barred[[node for route in week for node in route]].sum(axis=0)
        cost += np.not_equal(free, row) / (len(weeks) + 1)
    rows = list(weeks)
    return {rows[row]: free[column] for row, column in zip(*linear_sum_assignment(costs))}
