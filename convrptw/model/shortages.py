"""Explaining that a limited fleet has too little capacity or too little time.

`shortages` proves that before solving. The other two functions explain afterwards why a search has
left customers out.

A *resource* is a kind of load or, last, working time. `needs` has the least that each order uses of
each resource, and `supplies` what each driver has.
"""

import shlex
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from convrptw.model.changes import Visit
from convrptw.model.eligibility import Eligibility
from convrptw.model.instance import Flags, Floats, Instance
from convrptw.model.labels import (
    amount_label,
    day_label,
    demand_label,
    labels_by_id,
    listed,
)
from convrptw.model.reach import daily_orders
from convrptw.model.resources import by_period, needs, supplies
from convrptw.model.solution import Solution
from convrptw.model.tolerances import SLACK


def shortages(instance: Instance, able: Flags) -> Iterator[str]:
    """Each day's resources of which the orders need more than the drivers have.

    `able` tells by node, day and driver who could serve an order.
    """
    if not instance.drivers and instance.max_vehicles is None:
        return
    all_needs, all_supplies = by_period(instance, needs(instance), supplies(instance))
    for day, nodes in daily_orders(instance):
        need = all_needs[nodes, day]
        supply = all_supplies[:, day]
        if instance.drivers:
            found = _of_roster(instance, need, supply, able[nodes, day])
        else:
            found = _of_equal_vehicles(instance, need.sum(axis=0), supply[0])
        for text in found:
            yield f"{day_label(instance, day)}: {text}"


def why_left_out(instance: Instance, plan: Solution, nodes: Sequence[int]) -> dict[int, str]:
    """For each node that the plan leaves out, whether its drivers lack the room or the time."""
    weeks = dict(plan.weeks)
    if plan.vehicles != instance.max_vehicles:  # the idle drivers could work too
        idle = range(len(instance.drivers)) or [max(weeks, default=0) + 1]
        weeks = dict.fromkeys(idle, ((),) * instance.days) | weeks
    carried = [  # by driver, day and kind of load
        [instance.loads[list(route), day].sum(axis=0) for day, route in enumerate(week)]
        for week in weeks.values()
    ]
    spare = np.array([instance.terms(driver).capacity for driver in weeks])[:, None] - carried
    # By node, day and driver of `weeks`, this says who could serve the order with nothing else to
    # do. Without a roster, driver 0 stands for all.
    able = Eligibility(instance).able[:, :, list(weeks) if instance.drivers else [0] * len(weeks)]
    missing = plan.unserved(instance)

    def has_a_driver(fits: Flags) -> bool:
        """Tell whether each day has a driver, given who `fits` by driver and day."""
        return any(map(all, fits)) if plan.consistent else all(map(any, fits.T))

    def cause(node: int) -> str:
        days = missing[node]
        is_able = able[node, days].T
        if not has_a_driver(is_able):
            return "none of the drivers in use is suitable; raise instance.max_vehicles"
        has_room = (instance.loads[node, days] <= spare[:, days] + SLACK).all(axis=2)
        if not has_a_driver(is_able & has_room):
            return "capacity is short: no suitable vehicle has room; add a driver or more capacity"
        return (
            "time is short: a vehicle has room, but no route was found in time; "
            "add a driver, loosen a limit, or search for longer"
        )

    return {node: cause(node) for node in nodes}


def why_tied_orders_fail(
    instance: Instance, plan: Solution, start: Solution, tied: Mapping[Visit, int]
) -> dict[int, str]:
    """For a replan: why each order that is *tied* to one driver is missing, and what would help.

    Frozen days and covers tie orders, and `tied` has the driver of each. More drivers would not
    help any of them. The result is by node.
    """
    eligibility = Eligibility(instance)
    names = labels_by_id(instance, start)
    missing = plan.unserved(instance)
    weeks = dict(plan.weeks)

    def obstacle(node: int, day: int, driver: int) -> str:
        on_roster = driver if instance.drivers else 0
        if not eligibility.able[node, day, on_roster]:
            return eligibility.why_not(node, day, on_roster)
        route = weeks[driver][day] if driver in weeks else ()
        load = instance.loads[[*route, node], day].sum(axis=0)
        if (load > np.add(instance.terms(driver).capacity, SLACK)).any():
            return "its vehicle has no room left for the order"
        return "no route of that driver was found that serves the order in time"

    def cause(node: int, day: int, driver: int) -> str:
        when = day_label(instance, day)
        name = names[driver]
        reason = "days are frozen"
        way_out = "set consistent=false with a change_cost, so that another driver may bring it"
        # An exception is a visit at which a driver stands in for the customer's usual one.
        if (node, day) in start.exceptions:
            reason = "the start is a cover"
            way_out = "replan with clear_absences=true, and cover again"
        tie = f"must keep driver {name} because {reason}"
        if day in instance.terms(driver).days_off:
            command = f"convrptw cover INSTANCE START --driver {shlex.quote(name)} --days {day + 1}"
            return f"{tie}, but {when} is that driver's day off; hand it to others with {command}"
        return f"{tie}, but on {when} {obstacle(node, day, driver)}; change the order, or {way_out}"

    # In reverse order, a customer's earliest failed day is written last, and so is the one kept.
    failed = sorted((visit for visit in tied if missing[visit]), reverse=True)
    return {node: cause(node, day, tied[node, day]) for node, day in failed}


def _of_equal_vehicles(instance: Instance, total: Floats, each: Floats) -> Iterator[str]:
    """The shortages without a roster, from the `total` need and what `each` vehicle has."""
    fleet = instance.max_vehicles or 0
    # `each` is 0 if the depot never opens, which the diagnosis reports by itself.
    for resource in np.flatnonzero((total > fleet * (each + SLACK)) & (each > 0)):
        wanted, means = _words(instance, int(resource), total[resource], fleet * each[resource])
        yield (
            f"{wanted} is over the fleet's {means} of {fleet} x {amount_label(each[resource])}"
            "; raise instance.max_vehicles"
        )


def _of_roster(instance: Instance, need: Floats, supply: Floats, able: Flags) -> Iterator[str]:
    """The shortages of a roster, by Hall's condition.

    A team of drivers must cover the orders that nobody outside it can take. The teams tried are
    each order's able drivers, and all drivers. A team is not reported for a resource that a part of
    it already lacks.
    """
    servable = able.any(axis=1)  # the others are reported one by one
    need = need[servable]
    able = able[servable]
    teams = {team.tobytes(): team for team in (*able, np.any(able, axis=0))}.values()
    packed = np.packbits(able, axis=1)  # makes the test for a subset quick on a large roster
    short: dict[int, list[Flags]] = defaultdict(list)  # by resource, the teams reported
    for team in sorted(teams, key=np.count_nonzero):
        # Sum the needs of the orders that have no able driver outside the team.
        total = need[~(packed & np.packbits(~team)).any(axis=1)].sum(axis=0)
        largest = np.sort(supply[team], axis=0)[::-1][: instance.max_vehicles]
        for resource in np.flatnonzero(total > (largest + SLACK).sum(axis=0)).tolist():
            everybody = not supply[~team].any()
            names = listed([instance.drivers[driver].id for driver in np.flatnonzero(team)])
            if not everybody and any(team[part].all() for part in short[resource]):
                continue
            short[resource].append(team)
            available = largest[:, resource].sum()
            wanted, means = _words(instance, resource, total[resource], available)
            has = f"{means} of {amount_label(available, total[resource])}"
            if len(largest) < team.sum():
                limit = (
                    f"the {has} that max_vehicles = {instance.max_vehicles} leaves; "
                    "raise instance.max_vehicles"
                )
            elif everybody:
                limit = f"that day's {has} ({names}); add a driver or more {means}"
            else:
                limit = f"their {has}; let others serve them, or add {means}"
            whose = "" if everybody else f", for the orders that only {names} can serve,"
            yield f"{wanted}{whose} is over {limit}"


def _words(instance: Instance, resource: int, total: float, available: float) -> tuple[str, str]:
    """Words for what the orders need of a resource, and for the resource itself."""
    amount = amount_label(total, available)
    if resource == instance.loads.shape[2]:
        return f"service and travel of at least {amount}", "working time"
    return f"total {demand_label(instance, resource)} {amount}", "capacity"
