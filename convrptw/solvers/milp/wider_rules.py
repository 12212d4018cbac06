"""The constraints that the paper's model lacks: drivers' hours, and the spread of arrivals."""

import math

import numpy as np

from convrptw.solvers.milp.network import Network
from convrptw.solvers.milp.variables import Variables


def add_shifts(model: Variables, d: int, network: Network) -> None:
    """A route lies within a shift of the longest length, whose start s is within the hours."""
    programme = model.programme
    for k, kind in model.fleet.items():
        if kind.longest >= network.horizon:
            continue
        last_start = max(kind.due - kind.longest, kind.ready)
        start = programme.continuous(f"s_{k + 1}_{d + 1}", kind.ready, last_start)
        for i in network.customers:
            if (i, k, d) not in model.y or not kind.may_visit[i, d]:
                continue
            # Every visit needs the quickest way from and to the depot; the ends need the direct.
            visit, time = model.y[i, k, d], model.a[i, d]
            out, home = network.quickest_out[i], network.quickest_home[i]
            big = max(last_start + out - network.earliest[i], 0)
            first = model.arc(0, i, d, network.duration[0, i] - out, [k])
            programme.at_most("shift", [(start, 1), (time, -1), (visit, big), *first], big - out)
            big = max(network.latest[i] + home - kind.ready - kind.longest, 0)
            last = model.arc(i, 0, d, network.duration[i, 0] - home, [k])
            terms = [(time, 1), (start, -1), (visit, big), *last]
            programme.at_most("shift", terms, big + kind.longest - home)


def add_spread(model: Variables, networks: dict[int, Network]) -> None:
    """A customer's visits start within the limit from a time f, whoever makes them."""
    programme, instance = model.programme, model.task.instance
    regulars = np.flatnonzero(instance.needs_visit.sum(axis=1) > 1).tolist()
    if instance.max_arrival_spread == math.inf or not regulars:
        return
    for i in regulars:
        first = programme.continuous(f"f_{i}", 0)
        for d in (d for d, network in networks.items() if network.needs_visit[i]):
            programme.at_most("spread", [(first, 1), (model.a[i, d], -1)])
            later = [(model.a[i, d], 1.0), (first, -1.0)]
            programme.at_most("spread", later, instance.max_arrival_spread)
    if instance.schedule != "flexible":
        for d, network in networks.items():
            _forbid_idling(model, d, network)


def _forbid_idling(model: Variables, d: int, network: Network) -> None:
    """A visit starts on arrival, or with w at its opening. Else a wait could narrow the spread."""
    programme, opens, latest = model.programme, network.opens, network.latest
    needed = np.flatnonzero(network.needs_visit).tolist()
    for j in needed:
        waits = model.w[j, d] = programme.binary(f"w_{j}_{d + 1}")
        time = model.a[j, d]
        programme.at_most("opening", [(time, 1), (waits, latest[j] - opens[j])], latest[j])
        first, longest_wait = [], 0.0
        for kind in model.kinds:
            arrival = kind.ready + network.duration[0, j]
            first += model.arc(0, j, d, latest[j] - arrival, kind.vehicles)
            longest_wait = max(longest_wait, opens[j] - arrival)
        programme.at_most("prompt", [(time, 1), *first, (waits, -longest_wait)], latest[j])
        for i in needed:
            soonest = network.earliest[i] + network.duration[i, j]
            if (big := latest[j] - soonest) > 0 and (arc := model.arc(i, j, d, big)):
                excused = waits, -max(opens[j] - soonest, 0)
                terms = [(time, 1), (model.a[i, d], -1), *arc, excused]
                programme.at_most("prompt", terms, big + network.duration[i, j])
