"""Reasons why an instance has no valid plan, found before any solver runs.

This module looks at one customer at a time: its windows, and the drivers who could serve it.
`shortages.py` adds the reasons that lie in the size of the fleet.

`Eligibility.able` says by node, day and driver whether the driver could serve the order with
nothing else to do. It is true where no visit is possible. Without a roster, driver 0 stands
for all. `Obstacles` are pairs of a node and a reason.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from operator import itemgetter

import numpy as np

from convrptw.model.eligibility import Eligibility, can_share
from convrptw.model.instance import Flags, Instance, Nodes, with_orders
from convrptw.model.labels import amount_label, day_label, listed, time_label
from convrptw.model.reach import daily_orders, narrowed_stops
from convrptw.model.rules import RULES
from convrptw.model.rules.choices import days_label
from convrptw.model.rules.rule import Obstacles
from convrptw.model.shortages import shortages
from convrptw.model.tolerances import SLACK

MOST_CAUSES = 4  # listed for one customer, among the drivers of a roster or among its patterns


def obstacles(instance: Instance, consistent: bool = False) -> list[str]:
    """Every reason why the instance certainly cannot be served.

    Each test is a necessary condition, so a feasible instance always gives an empty list. The
    converse does not hold: the fleet may be too small, or two customers may need the same shortcut.
    `consistent` adds the reasons that follow from each customer's limit on drivers.
    """
    eligibility = Eligibility(instance)
    findings = _findings(instance, eligibility, consistent)
    if instance.safety_margin:
        findings = _blaming_the_margin(instance, findings, consistent)
    findings = sorted(findings, key=itemgetter(0))
    able = eligibility.able
    if consistent:
        # For a customer with one driver, only those count who can make all its certain visits.
        falls_short = (~able & instance.needs_visit[:, :, None]).any(axis=1, keepdims=True)
        able = able & ~(falls_short & (instance.driver_limits == 1)[:, None, None])
    return [*(text for _, text in findings), *shortages(instance, able)]


def unservable(instance: Instance, consistent: bool) -> set[int]:
    """The nodes that have an obstacle of their own, whatever the size of the fleet."""
    return {int(node) for node, _ in _findings(instance, Eligibility(instance), consistent)}


def _findings(instance: Instance, eligibility: Eligibility, consistent: bool) -> Obstacles:
    """Each obstacle of a single customer. One that holds on several days is reported once."""
    never_open = instance.opens[0, 0] > instance.closes[0, 0] + SLACK
    if never_open and instance.possible_visits.any():
        yield 0, f"depot: {_reversed_window(instance, 0, 0)}"
    ruled_out = list(_visits_ruled_out(instance, eligibility, never_open))

    def against(orders: Flags) -> Obstacles:
        """The obstacles to a plan that makes those visits, which are marked by node and day."""
        days_affected = defaultdict(list)  # by node and reason
        for node, day, reason in ruled_out:
            if orders[node, day]:
                days_affected[node, reason].append(day_label(instance, day))
        for (node, reason), days in days_affected.items():
            yield node, f"customer {instance.ids[node - 1]}, {', '.join(days)}: {reason}"

        fixed = with_orders(instance, orders)
        across_days = [found for rule in RULES for found in rule.obstacles(fixed)]
        if consistent:
            across_days += _consistency_findings(instance, eligibility, orders)
        for node, reason in across_days:
            yield node, f"customer {instance.ids[node - 1]}: {reason}{_origin(instance, node)}"

    certain = list(against(instance.needs_visit))
    yield from certain
    yield from _without_a_pattern(instance, instance.day_choices.keys() - dict(certain), against)


def _without_a_pattern(
    instance: Instance, nodes: set[int], against: Callable[[Flags], Obstacles]
) -> Obstacles:
    """Those of the nodes that have an obstacle `against` each of their patterns.

    Each round tries the next pattern of the customers for whom none has worked so far.
    """
    choices = instance.day_choices
    found: list[tuple[int, str]] = []
    for turn in range(max(map(len, choices.values()), default=0)):
        orders = np.zeros(instance.service.shape, bool)
        for node in nodes:
            orders[node] = choices[node][turn % len(choices[node])]
        found += (failed := list(against(orders)))
        if not (nodes := set(dict(failed))):
            return
    for node in nodes:
        yield node, f"customer {instance.ids[node - 1]}: none of its choices of days can be served"
        yield from [finding for finding in dict.fromkeys(found) if finding[0] == node][:MOST_CAUSES]


def _visits_ruled_out(
    instance: Instance, eligibility: Eligibility, never_open: bool
) -> Iterator[tuple[int, int, str]]:
    """The node and the day of each possible visit that no plan can make, and the reason."""
    for day, ordering in daily_orders(instance):
        is_reversed = instance.opens[ordering, day] > instance.closes[ordering, day] + SLACK
        untimely = {node: _reversed_window(instance, node, day) for node in ordering[is_reversed]}
        if not never_open:  # or every customer would be on the list
            untimely.update(_timing_findings(instance, day, ordering[~is_reversed]))
        for node in ordering[~eligibility.able[ordering, day].any(axis=1)]:
            # A driver's hours would only repeat what the depot's have shown.
            if not (instance.rules and (never_open or node in untimely)):
                yield node, day, _why_driverless(instance, eligibility, node, day)
        for node, reason in untimely.items():
            yield node, day, reason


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


def _consistency_findings(instance: Instance, eligibility: Eligibility, orders: Flags) -> Obstacles:
    """The customers who have a driver for each of those visits, but need more than their limit."""
    able = eligibility.able | ~orders[:, :, None]

    def first_cause(node: int, driver: int) -> str:
        day = able[node, :, driver].argmin().item()
        return f"on {day_label(instance, day)}, {eligibility.why_not(node, day, driver)}"

    each_day = able.any(axis=2)
    all_days = able.all(axis=1)
    for node in np.flatnonzero(each_day.all(axis=1) & ~all_days.any(axis=1)).tolist():
        most = instance.driver_limits[node]
        days = np.flatnonzero(orders[node])
        if not can_share(able[node, days], most):
            who = "one driver" if most == 1 else f"{most:g} drivers"
            when = days_label(instance, days) if node in instance.day_choices else "all its days"
            causes = _causes_and_advice(instance, node, partial(first_cause, node))
            yield node, f"no {who} can serve it on {when}{causes}, or set consistent=false"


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
