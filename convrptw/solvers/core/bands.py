"""Guiding an insertion toward the times of the same customer's other visits.

Under a limit on the arrival spread, a *band* is the starts of service that a customer's other
visits leave open for the next one. An insertion pays for starting outside it. This is only a guide:
`spread.py` measures the spread itself.
"""

from math import inf

from convrptw.solvers.compiling import Record, inline
from convrptw.solvers.core.problem import Problem, rules_of

Band = tuple[float, float]  # the earliest and the latest of some starts of service
OPEN = (-inf, inf)  # the band that allows any start


@inline
def starts_between(problem: Problem, before: Record, after: Record, node: int, day: int) -> Band:
    """When a visit between two stops could start, as far as its own route goes.

    `prefix.departure` is the earliest departure from the stop before, and `suffix.latest` the
    latest arrival at the stop after that adds no lateness. Unless the schedule is flexible, a
    driver may not wait by choice, so there is only one possible start.
    """
    order = problem.orders[node, day]
    earliest = max(before.prefix.departure + problem.travel_into[node, before.node], order.ready)
    if not rules_of(problem).flexible:
        return earliest, earliest
    latest = min(after.suffix.latest - problem.travel[node, after.node] - order.service, order.due)
    return earliest, max(earliest, latest)


@inline
def narrowed(problem: Problem, band: Band, starts: Band) -> Band:
    """What is left of a customer's band, once one of its visits has these possible starts."""
    limit = rules_of(problem).max_spread
    return max(band[0], starts[0] - limit), min(band[1], starts[1] + limit)


@inline
def outside(band: Band, starts: Band) -> float:
    """How far the possible starts are from the band; 0 if the two overlap."""
    return max(band[0] - starts[1], 0.0) + max(starts[0] - band[1], 0.0)
