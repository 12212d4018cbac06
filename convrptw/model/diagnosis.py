"""Reasons why an instance has no valid plan, found before any solver runs.

This module looks at one customer at a time: its windows, and the drivers who could serve it.
`shortages.py` adds the reasons that lie in the size of the fleet.

`Eligibility.able` says by node, day and driver whether the driver could serve the order with
nothing else to do. It is true where there is no order. Without a roster, driver 0 stands for all.
`Obstacles` are pairs of a node and a reason.
"""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from operator import itemgetter

import numpy as np

from convrptw.model.eligibility import Eligibility
from convrptw.model.instance import Instance, Nodes
from convrptw.model.labels import amount_label, day_label, listed, time_label
from convrptw.model.reach import daily_orders, narrowed_stops
from convrptw.model.rules import RULES
from convrptw.model.rules.rule import Obstacles
from convrptw.model.shortages import shortages
from convrptw.model.tolerances import SLACK

MOST_CAUSES = 4  # listed for one customer, among the drivers of a roster


def obstacles(instance: Instance, consistent: bool = False) -> list[str]:
    """Every reason why the instance certainly cannot be served.

    Each test is a necessary condition, so a feasible instance always gives an empty list. The
    converse does not hold: the fleet may be too small, or two customers may need the same shortcut.
    `consistent` adds the reasons that follow from the one-driver rule.
    """
    eligibility = Eligibility(instance)
    findings = _findings(instance, eligibility, consistent)
    if instance.safety_margin:
        findings = _blaming_the_margin(instance, findings, consistent)
    findings = sorted(findings, key=itemgetter(0))
    able = eligibility.able
    if consistent:
        # A driver then counts for a customer only if it can serve all of that customer's days.
        able = able & able.all(axis=1, keepdims=True)
    return [*(text for _, text in findings), *shortages(instance, able)]


def unservable(instance: Instance, consistent: bool) -> set[int]:
    """The nodes that have an obstacle of their own, whatever the size of the fleet."""
    return {int(node) for node, _ in _findings(instance, Eligibility(instance), consistent)}


def _findings(instance: Instance, eligibility: Eligibility, consistent: bool) -> Obstacles:
    """Each obstacle of a single customer. One that holds on several days is reported once."""
    is_reversed = instance.opens > instance.closes + SLACK  # by node and day
    never_open = is_reversed[0, 0] and instance.needs_visit.any()
    if never_open:
        yield 0, f"depot: {_reversed_window(instance, 0, 0)}"

    days_affected = defaultdict(list)  # by node and reason
    for day, ordering in daily_orders(instance):
        has_window = ~is_reversed[ordering, day]
        untimely = {node: _reversed_window(instance, node, day) for node in ordering[~has_window]}
        if not never_open:  # or every customer would be on the list
            untimely.update(_timing_findings(instance, day, ordering[has_window]))
        driverless = [
            (node, _why_driverless(instance, eligibility, node, day))
            for node in ordering[~eligibility.able[ordering, day].any(axis=1)]
            # A driver's hours would only repeat what the depot's have shown.
            if not (instance.rules and (never_open or node in untimely))
        ]
        for finding in [*driverless, *untimely.items()]:
            days_affected[finding].append(day_label(instance, day))
    for (node, reason), days in days_affected.items():
        yield node, f"customer {instance.ids[node - 1]}, {', '.join(days)}: {reason}"

    across_days = [found for rule in RULES for found in rule.obstacles(instance)]
    if consistent:
        across_days += _consistency_findings(instance, eligibility)
    for node, reason in across_days:
        yield node, f"customer {instance.ids[node - 1]}: {reason}{_origin(instance, node)}"


def _blaming_the_margin(instance: Instance, findings: Obstacles, consistent: bool) -> Obstacles:
    """Tell the obstacles that the safety margin causes from those that the real windows have."""
    real = replace(instance, safety_margin=0)
    without_margin = list(_findings(real, Eligibility(real), consistent))
    yield from without_margin
    unservable_anyway = {node for node, _ in without_margin}
    advice = (
        f"This is only because the safety margin of {amount_label(instance.safety_margin)} closes "
        "its window early; lower instance.safety_margin"
    )
    for node, text in findings:
        if node not in unservable_anyway:
            yield node, f"{text}. {advice}"


def _origin(instance: Instance, node: int, day: int | None = None) -> str:
    """Where the customer or its order stands in the user's file, in brackets, if that is known."""
    place = instance.origins.get((node, day)) or instance.origins.get((node, None))
    return f" ({place})" if place else ""


def _reversed_window(instance: Instance, node: int, day: int) -> str:
    return (
        f"the window is reversed: it opens at {time_label(instance, instance.opens[node, day])} "
        f"and closes at {time_label(instance, instance.closes[node, day])}{_origin(instance, node)}"
    )


def _timing_findings(instance: Instance, day: int, nodes: Nodes) -> Obstacles:
    """The day's orders that no route reaches in time, or leaves in time to get back."""
    opens = instance.opens[:, day]
    closes = instance.closes[:, day]
    service = instance.service[nodes, day]
    start = np.maximum(opens[nodes], opens[0] + instance.travel[0, nodes])
    back = start + service + instance.travel[nodes, 0]
    suspects = np.flatnonzero((start > closes[nodes] + SLACK) | (back > closes[0] + SLACK))
    if not len(suspects):
        return

    # The suspects fail by the direct trips, but a detour through other customers may be quicker.
    # `stops.ready` and `stops.due` are the earliest and latest starts by any way.
    stops = narrowed_stops(instance, nodes, service, day=day)
    for suspect in suspects:
        node = nodes[suspect]
        earliest = stops.ready[suspect]
        if earliest > closes[node] + SLACK:
            reason = (
                f"cannot be reached before {time_label(instance, earliest, closes[node])}, "
                f"but its window closes at {time_label(instance, closes[node])}"
            )
        elif earliest > stops.due[suspect] + SLACK:
            reason = (
                f"service ends at {time_label(instance, earliest + service[suspect])} at the "
                f"earliest, with no way back before the depot closes at "
                f"{time_label(instance, closes[0])}"
            )
        else:
            continue
        yield node, reason + _origin(instance, node)


def _why_driverless(instance: Instance, eligibility: Eligibility, node: int, day: int) -> str:
    """Why no driver can serve an order."""
    origin = _origin(instance, node, day)
    if not instance.drivers:
        return eligibility.why_not(node, day, 0) + origin
    causes = _causes_and_advice(instance, node, partial(eligibility.why_not, node, day))
    return f"no driver can serve it{causes}{origin}"


def _consistency_findings(instance: Instance, eligibility: Eligibility) -> Obstacles:
    """The customers who have a driver on each day, but no single driver for all their days."""
    able = eligibility.able

    def first_cause(node: int, driver: int) -> str:
        day = able[node, :, driver].argmin().item()
        return f"on {day_label(instance, day)}, {eligibility.why_not(node, day, driver)}"

    each_day = able.any(axis=2)
    all_days = able.all(axis=1)
    for node in np.flatnonzero(each_day.all(axis=1) & ~all_days.any(axis=1)).tolist():
        causes = _causes_and_advice(instance, node, partial(first_cause, node))
        yield node, f"no one driver can serve it on all its days{causes}, or set consistent=false"


def _causes_and_advice(instance: Instance, node: int, cause_of: Callable[[int], str]) -> str:
    """List in brackets what keeps each allowed driver from the node, and say what would help."""
    is_allowed = instance.may_serve[node]
    names = defaultdict(list)  # of the drivers, by their cause
    for index, driver in enumerate(instance.drivers):
        if is_allowed[index]:
            names[cause_of(index)].append(driver.id)
    parts = [f"{listed(drivers)}: {cause}" for cause, drivers in names.items()]
    if len(parts) > MOST_CAUSES:
        parts[MOST_CAUSES:] = ["and so on"]
    advice = "change the roster" if is_allowed.all() else "allow it another driver"
    return (f" ({'; '.join(parts)})" if parts else "") + f"; {advice}"
