"""Reasons why an instance has no valid plan, found before any solver runs.

This module looks at one customer at a time: its windows, and the drivers who could serve it.
`shortages.py` adds the reasons that lie in the size of the fleet.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from convrptw.model.eligibility import Eligibility
from convrptw.model.instance import Instance
from convrptw.model.labels import day_label, listed, time_label
from convrptw.model.reach import narrowed_stops
from convrptw.model.rules import RULES
from convrptw.model.shortages import shortages
from convrptw.model.tolerances import SLACK

MOST_CAUSES = 4  # listed for one customer, among the drivers of a roster

_Nodes = NDArray[np.intp]
_Finding = tuple[int, str]  # a customer's node and what stands in its way


def obstacles(instance: Instance, consistent: bool = False) -> list[str]:
    """Every reason why the instance certainly cannot be served.

    Each test is a necessary condition, so a feasible instance always gives an empty list. The
    converse does not hold: the fleet may be too small, or two customers may need the same shortcut.
    `consistent` adds the reasons that follow from the one-driver rule.
    """
    eligibility = Eligibility(instance)
    findings = sorted(_findings(instance, eligibility, consistent), key=lambda found: found[0])
    able = eligibility.able
    if consistent:
        able = able & able.all(axis=1, keepdims=True)
    return [*(text for _, text in findings), *shortages(instance, able)]


def unservable(instance: Instance, consistent: bool) -> set[int]:
    """The nodes that have an obstacle of their own, whatever the size of the fleet."""
    return {node for node, _ in _findings(instance, Eligibility(instance), consistent)}


def _findings(instance: Instance, eligibility: Eligibility, consistent: bool) -> Iterator[_Finding]:
    """Each obstacle of a single customer. One that holds on several days is reported once."""
    needed = instance.needs_visit
    never_open = instance.opens[0, 0] > instance.closes[0, 0] + SLACK and needed.any()
    if never_open:
        yield 0, f"depot: {_reversed_window(instance, 0, 0)}"

    days_affected: dict[_Finding, list[str]] = defaultdict(list)
    for day in range(instance.days):
        ordering = np.flatnonzero(needed[:, day])
        is_reversed = instance.opens[ordering, day] > instance.closes[ordering, day] + SLACK
        untimely = [(node, _reversed_window(instance, node, day)) for node in ordering[is_reversed]]
        if not never_open:  # or every customer would be on the list
            untimely += _timing_findings(instance, day, ordering[~is_reversed])
        driverless = ordering[~eligibility.able[ordering, day].any(axis=1)]
        if instance.rules:  # a driver's hours would only repeat what the depot's have shown
            repeated = ordering if never_open else [node for node, _ in untimely]
            driverless = np.setdiff1d(driverless, repeated)
        for node in driverless:
            reason = _why_driverless(instance, eligibility, node, day)
            days_affected[node, reason].append(day_label(instance, day))
        for finding in untimely:
            days_affected[finding].append(day_label(instance, day))
    for (node, reason), days in days_affected.items():
        yield int(node), f"customer {instance.ids[node - 1]}, {', '.join(days)}: {reason}"

    across_days = [found for rule in RULES for found in rule.obstacles(instance)]
    if consistent:
        across_days += _consistency_findings(instance, eligibility)
    for node, reason in across_days:
        yield int(node), f"customer {instance.ids[node - 1]}: {reason}{_origin(instance, node)}"


def _origin(instance: Instance, node: int, day: int | None = None) -> str:
    """Where the customer or its order stands in the user's file, in brackets, if that is known."""
    place = instance.origins.get((node, day)) or instance.origins.get((node, None))
    return f" ({place})" if place else ""


def _reversed_window(instance: Instance, node: int, day: int) -> str:
    return (
        f"the window is reversed: it opens at {time_label(instance, instance.opens[node, day])} "
        f"and closes at {time_label(instance, instance.closes[node, day])}{_origin(instance, node)}"
    )


def _timing_findings(instance: Instance, day: int, nodes: _Nodes) -> Iterator[_Finding]:
    """The day's orders that no route reaches in time, or leaves in time to get back."""
    opens, closes = instance.opens[:, day], instance.closes[:, day]
    service = instance.service[nodes, day]
    start = np.maximum(opens[nodes], opens[0] + instance.travel[0, nodes])
    back = start + service + instance.travel[nodes, 0]
    suspects = np.flatnonzero((start > closes[nodes] + SLACK) | (back > closes[0] + SLACK))
    if not len(suspects):
        return

    stops = narrowed_stops(instance, nodes, service, day=day)  # a detour may yet be in time
    for suspect in suspects:
        node, earliest = nodes[suspect], stops.ready[suspect]
        if earliest > closes[node] + SLACK:
            reason = (
                f"cannot be reached before {time_label(instance, earliest, closes[node])}, "
                f"but its window closes at {time_label(instance, closes[node])}"
            )
            yield node, reason + _origin(instance, node)
        elif earliest > stops.due[suspect] + SLACK:
            reason = (
                f"service ends at {time_label(instance, earliest + service[suspect])} at the "
                f"earliest, with no way back before the depot closes at "
                f"{time_label(instance, closes[0])}"
            )
            yield node, reason + _origin(instance, node)


def _why_driverless(instance: Instance, eligibility: Eligibility, node: int, day: int) -> str:
    """Why no driver can serve an order."""
    origin = _origin(instance, node, day)
    if not instance.drivers:
        return eligibility.why_not(node, day, 0) + origin
    allowed = np.flatnonzero(instance.may_serve[node]).tolist()
    causes = _by_driver(instance, ((k, eligibility.why_not(node, day, k)) for k in allowed))
    return f"no driver can serve it{causes}; {_roster_advice(instance, node)}{origin}"


def _consistency_findings(instance: Instance, eligibility: Eligibility) -> Iterator[_Finding]:
    """The customers who have a driver on each day, but no single driver for all their days."""
    able = eligibility.able
    each_day, all_days = np.asarray(able.any(axis=2)), np.asarray(able.all(axis=1))
    for node in np.flatnonzero(each_day.all(axis=1) & ~all_days.any(axis=1)).tolist():
        allowed = np.flatnonzero(instance.may_serve[node]).tolist()
        first_days = {driver: int(able[node, :, driver].argmin()) for driver in allowed}
        causes = (
            (driver, f"on {day_label(instance, day)}, {eligibility.why_not(node, day, driver)}")
            for driver, day in first_days.items()
        )
        reason = f"no one driver can serve it on all its days{_by_driver(instance, causes)}"
        yield node, f"{reason}; {_roster_advice(instance, node)}, or set consistent=false"


def _by_driver(instance: Instance, causes: Iterable[tuple[int, str]]) -> str:
    """List the causes in brackets, each with the drivers to whom it applies."""
    names: dict[str, list[str]] = defaultdict(list)
    for driver, cause in causes:
        names[cause].append(instance.drivers[driver].id)
    parts = [f"{listed(drivers)}: {cause}" for cause, drivers in names.items()]
    if len(parts) > MOST_CAUSES:
        parts[MOST_CAUSES:] = ["and so on"]
    return f" ({'; '.join(parts)})" if parts else ""


def _roster_advice(instance: Instance, node: int) -> str:
    restricted = not instance.may_serve[node].all()
    return "allow it another driver" if restricted else "change the roster"
