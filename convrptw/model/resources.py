"""Bounds from load and time: what the orders need, against what the drivers have.

The *resources* are each kind of load and, last, working time. The diagnosis, the fleet bound and
all solvers take these bounds from here. A further rule leaves them true, though less tight.

Without a roster, the arrays by driver have one row, which stands for every driver.
"""

from typing import NamedTuple

import numpy as np

from convrptw.model.instance import Floats, Instance
from convrptw.model.reach import daily_orders
from convrptw.model.tolerances import SLACK
from convrptw.model.travel import row_blocks

MARGIN = 2 * SLACK  # what the feasibility check forgives, and rounding errors on top


class Balances(NamedTuple):
    """What the orders need and what the drivers have."""

    need: Floats  # by node, day and resource, the least that a visit uses; NaN if none is possible
    supply: Floats  # by driver, day and resource


def needs(instance: Instance) -> Floats:
    """The `need` of `Balances`. A visit's time is its service, and the shortest leg to it."""
    shortest = np.zeros(instance.service.shape)
    for day, nodes in daily_orders(instance):
        shortest[:, day] = instance.travel[0]
        for rows in row_blocks(len(nodes)):
            legs = instance.travel[nodes[rows]].astype(float, copy=False)
            # A node's leg to itself does not count.
            legs[np.arange(len(legs)), nodes[rows]] = np.inf
            shortest[:, day] = np.minimum(shortest[:, day], legs.min(axis=0))
    return _needs_with(instance, shortest)


def _needs_with(instance: Instance, legs: Floats) -> Floats:
    need = np.dstack([instance.loads, instance.service + legs]).astype(float)
    need[~instance.possible_visits] = np.nan
    return need


def supplies(instance: Instance) -> Floats:
    """The `supply` of `Balances`."""
    supply = np.zeros((len(instance.all_terms), instance.days, instance.loads.shape[2] + 1))
    for week, terms in zip(supply, instance.all_terms, strict=True):
        week[:] = *terms.capacity, terms.longest_shift
        week[list(terms.days_off)] = 0
    return supply.clip(0)


def daily_balances(instance: Instance) -> Balances:
    """The `needs`, and the `supplies` that are left for them."""
    supply = supplies(instance)
    for day, nodes in daily_orders(instance):
        supply[:, day, -1] -= instance.travel[nodes, 0].min()  # the way home is in no order's need
    return Balances(needs(instance), supply.clip(0) + MARGIN)


def rough_balances(instance: Instance) -> Balances:
    """As `daily_balances`, but from one pass over the travel times, for setting up a search.

    An order's time is its service, and the shortest leg from it to any other node.
    """
    travel = instance.travel
    shortest = travel.min(axis=1, where=~np.eye(len(travel), dtype=bool), initial=travel.max())
    return Balances(_needs_with(instance, shortest[:, None]), supplies(instance) + MARGIN)


def by_period(instance: Instance, need: Floats, supply: Floats) -> Balances:
    """What every plan needs in each period, and what the drivers have in it.

    The *periods* are the days and, if there are patterns, last the whole horizon. A day has only
    the visits that no choice of patterns avoids, but the horizon has each customer's least pattern.
    """
    certain = np.where(instance.needs_visit[:, :, None], need, 0)
    if not instance.day_choices:
        return Balances(certain, supply)
    least = certain.sum(axis=1, keepdims=True)
    for node, patterns in instance.day_choices.items():
        least[node] = (patterns @ np.nan_to_num(need[node])).min(axis=0)
    return Balances(
        np.hstack([certain, least]), np.hstack([supply, supply.sum(axis=1, keepdims=True)])
    )


def fewest_drivers(instance: Instance, balances: Balances) -> int:
    """The fewest drivers whose capacities and shifts cover the orders of each period.

    On a roster, those who are some customer's only allowed driver count first, then the largest.
    """
    need, supply = by_period(instance, *balances)
    total = need.sum(axis=0)
    if not instance.drivers:
        return int(np.ceil(total / supply[0] - SLACK).max(initial=1))
    choices = instance.may_serve[instance.possible_visits.any(axis=1)]
    # A driver is pinned if some customer allows nobody else.
    is_pinned = choices[choices.sum(axis=1) == 1].any(axis=0)
    others = np.sort(supply[~is_pinned], axis=0)[::-1]
    covered = np.vstack([supply[is_pinned].sum(axis=0, keepdims=True), others]).cumsum(axis=0)
    # Row k of `covered` is what the pinned drivers and the k largest others have. So the number of
    # rows that fall short is the number of others who are needed.
    return int((is_pinned.sum() + (covered < total).sum(axis=0)).max(initial=1))


def most_visits(balances: Balances) -> int:
    """The most visits of one route: as many of a day's smallest orders as any driver can take."""
    # The NaN of an impossible visit is sorted last, and fits nowhere.
    fits = np.sort(balances.need, axis=0).cumsum(axis=0) <= balances.supply.max(axis=0)
    return int(fits.all(axis=2).sum(axis=0).max(initial=0))
