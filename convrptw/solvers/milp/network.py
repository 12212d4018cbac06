"""The visits and arcs of one day that the model has variables for."""

from dataclasses import dataclass, replace

import numpy as np

from convrptw.model.instance import Flags, Floats, Instance
from convrptw.model.tolerances import SLACK
from convrptw.solvers.core.bounds import quickest_paths
from convrptw.solvers.milp.vehicles import Kind

TOLERANCE = SLACK / 10  # stricter than the feasibility check, whose sums may round the other way


@dataclass(frozen=True, kw_only=True)
class Network:
    """Arrays are indexed by node. Times count from the depot's opening."""

    customers: list[int]
    needs_visit: Flags
    arcs: list[tuple[int, int]]
    usable: Flags  # [kind of vehicle, i, j]
    duration: Floats  # [i, j]: from the start of service at i to the arrival at j
    opens: Floats
    earliest: Floats  # start of service
    latest: Floats
    horizon: float  # the latest return of any vehicle
    quickest_out: Floats  # from leaving the depot, perhaps by way of other customers
    quickest_home: Floats  # likewise, from the start of service
    conflicts: Flags  # [i, j]: one trip cannot serve both


def day_network(instance: Instance, day: int, kinds: list[Kind], tighten: bool) -> Network:
    """Tightened: only the day's orders, their reachable times and the arcs that can be used."""
    needed, opening = instance.needs_visit[:, day], instance.terms().ready
    horizon, apart = max(kind.due for kind in kinds), ~np.eye(len(needed), dtype=bool)
    service = np.where(needed, instance.service[:, day], 0.0)
    duration = np.where(apart, instance.travel, 0.0) + service[:, None]
    quickest = quickest_paths(duration, np.flatnonzero(needed))
    opens = np.where(needed, np.maximum(instance.opens[:, day] - opening, 0), 0)
    closes = np.where(needed, np.minimum(instance.closes[:, day] - opening, horizon), 0)
    network = Network(
        customers=list(range(1, len(needed))),
        needs_visit=needed,
        arcs=_pairs(apart),
        usable=np.array([apart] * len(kinds)),
        duration=duration,
        opens=opens,
        earliest=opens,
        latest=closes,
        horizon=horizon,
        quickest_out=quickest[0],
        quickest_home=quickest[:, 0],
        conflicts=np.zeros_like(apart),
    )
    if tighten:
        loads = np.where(needed[:, None], instance.loads[:, day], 0)
        shared = [apart & _may_share(kind, loads, day) for kind in kinds]
        usable = np.array([_may_follow(network, kind, duration) for kind in kinds]) & shared
        possible = np.array([_may_follow(network, kind, quickest) for kind in kinds]) & shared
        earliest, latest = zip(*(_windows(network, kind) for kind in kinds))
        network = replace(
            network,
            customers=np.flatnonzero(needed).tolist(),
            arcs=_pairs(np.logical_or.reduce(usable)),
            usable=usable,
            earliest=np.min(earliest, axis=0),
            latest=np.max(latest, axis=0),
            conflicts=apart & np.outer(needed, needed) & ~(possible | possible.mT).any(axis=0),
        )
    # They can cross by a rounding error, or where the other constraints leave no plan.
    return replace(network, latest=np.maximum(network.latest, network.earliest))


def _pairs(flags: Flags) -> list[tuple[int, int]]:
    return [(i, j) for i, j in np.argwhere(flags).tolist()]


def _windows(network: Network, kind: Kind) -> tuple[Floats, Floats]:
    """When this kind of vehicle can be at each node."""
    earliest = np.maximum(network.earliest, kind.ready + network.quickest_out)
    latest = np.minimum(network.latest, kind.due - network.quickest_home)
    latest[0] = kind.due
    return earliest, latest


def _may_share(kind: Kind, loads: Floats, day: int) -> Flags:
    """[i, j]: whether this kind of vehicle may stop at both, and can carry both loads."""
    stops = np.append(True, kind.may_visit[1:, day])
    fits = loads[:, None] + loads <= np.add(kind.capacity, TOLERANCE)
    return np.asarray(np.outer(stops, stops) & fits.all(axis=2))


def _may_follow(network: Network, kind: Kind, gap: Floats) -> Flags:
    """[i, j]: whether one route can start a visit at i, and another at j at least `gap` later."""
    earliest, latest = _windows(network, kind)
    between = np.maximum(gap, earliest - latest[:, None])
    shift = network.quickest_out[:, None] + between + network.quickest_home
    return (earliest[:, None] + gap <= latest + TOLERANCE) & (shift <= kind.longest + TOLERANCE)
