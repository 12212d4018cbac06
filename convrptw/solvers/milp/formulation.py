"""The constraints of the model. Numbers in brackets are those of the paper's equations."""

import math
from collections import defaultdict
from collections.abc import Iterable
from itertools import pairwise, permutations

from convrptw.model.solution import Route
from convrptw.solvers.milp.fleet import Period
from convrptw.solvers.milp.network import TOLERANCE, Network
from convrptw.solvers.milp.programme import total
from convrptw.solvers.milp.variables import Variables

INSTANT = 1e-4  # of the horizon: an arc this quick is lost in a solver's tolerance on a big M


def add_routing(model: Variables, d: int, network: Network) -> None:
    programme, instance = model.programme, model.task.instance
    for k, kind in model.fleet.items():
        leaving, entering = defaultdict(list), defaultdict(list)
        for i, j in network.arcs:
            if (i, j, k, d) in model.x:
                leaving[i].append(model.x[i, j, k, d])
                entering[j].append(model.x[i, j, k, d])
        works = model.v[k, d]
        visits = {i: model.y[i, k, d] for i in network.customers if (i, k, d) in model.y}
        for i, visit in {0: works, **visits}.items():  # (2) to (5)
            programme.equal("leave", [*total(leaving[i]), (visit, -1)])
            programme.equal("enter", [*total(entering[i]), (visit, -1)])
        for amounts, capacity in zip(instance.loads[:, d].T, kind.capacity, strict=True):  # (6)
            load = [(visit, amounts[i]) for i, visit in visits.items()]
            if capacity == math.inf:
                continue
            if model.tighten:
                programme.at_most("capacity", [*load, (works, -capacity)])
            else:
                programme.at_most("capacity", load, capacity)
        for visit in visits.values():  # (7)
            programme.at_most("works", [(visit, 1), (works, -1)])
        programme.at_most("used", [(works, 1), (model.z[k], -1)])  # (8)


def add_assignment(model: Variables, period: Period) -> None:
    programme, ordered = model.programme, model.task.instance.needs_visit
    for i in period.order:
        if model.tighten:  # (9), with (10) in the shared variables
            drivers = (y for k in model.fleet for y in model.serves([i], k, period))
            programme.equal("served", total(drivers), 1)
            continue
        for d in period.days:  # (9)
            programme.equal("served", total(model.y[i, k, d] for k in model.fleet), ordered[i, d])
        for one, other in permutations([d for d in period.days if ordered[i, d]], 2):  # (10)
            for k in model.fleet:
                same = [(model.y[i, k, one], 1.0), (model.y[i, k, other], -1.0)]
                programme.at_most("consistent", same)


def add_printed_timing(model: Variables, d: int, network: Network) -> None:
    """The windows (13) are the bounds of a."""
    programme, horizon = model.programme, network.horizon
    for i, j in network.arcs:  # (11)
        for k in model.fleet if j else ():
            before = [(model.a[i, d], 1.0)] if i else []
            arc = model.x[i, j, k, d], network.duration[i, j] + horizon
            programme.at_most("time", [*before, (model.a[j, d], -1), arc], horizon)
    for i in network.customers:  # (12), which must spare whoever has a quicker way home
        if network.needs_visit[i]:
            quickest, direct = network.quickest_home[i], network.duration[i, 0]
            last = model.arc(i, 0, d, direct - quickest)
            programme.at_most("return", [(model.a[i, d], 1), *last], horizon - quickest)


def add_tight_timing(model: Variables, d: int, network: Network) -> None:
    """(11) and (12), summed over the vehicles, each with the least M that its windows allow."""
    programme, earliest, latest = model.programme, network.earliest, network.latest
    may_idle = model.task.instance.schedule == "flexible"
    for i, j in network.arcs:
        duration = network.duration[i, j]
        if i == 0:
            if (delay := duration - earliest[j]) > TOLERANCE:
                first = model.arc(0, j, d, delay)
                programme.at_most("time", [(model.a[j, d], -1), *first], -earliest[j])
        elif (big := latest[i] + duration - (earliest[j] if j else network.horizon)) <= TOLERANCE:
            continue
        elif j == 0:
            programme.at_most("return", [(model.a[i, d], 1), *model.arc(i, 0, d, big)], latest[i])
        elif arc := model.arc(i, j, d, big):
            # Desrochers and Laporte's lifting: if i follows j, it starts as early as it can.
            lift = big - duration - max(network.duration[j, i], earliest[i] - earliest[j])
            back = model.arc(j, i, d, lift) if lift > TOLERANCE and not may_idle else []
            starts = [(model.a[i, d], 1.0), (model.a[j, d], -1.0)]
            programme.at_most("time", [*starts, *arc, *back], big - duration)


def forbid_instant_subtours(model: Variables, d: int, network: Network) -> None:
    """Times cannot order visits that take none, so those get a place in a sequence as well."""
    programme, quick = model.programme, INSTANT * network.horizon
    arcs = [(i, j) for i, j in network.arcs if i and j and network.duration[i, j] <= quick]
    arcs = [(i, j) for i, j in arcs if network.needs_visit[[i, j]].all()]
    nodes = sorted({node for arc in arcs for node in arc})
    place = {i: programme.continuous(f"u_{i}_{d + 1}", 1, len(nodes)) for i in nodes}
    for i, j in arcs:
        terms = [(place[i], 1), (place[j], -1), *model.arc(i, j, d, len(nodes))]
        programme.at_most("sequence", terms, len(nodes) - 1)


def limit_fleet(model: Variables, most: int) -> None:
    """Each kind has enough vehicles to be the whole fleet, so together they may be too many."""
    if len(model.fleet) > most:
        model.programme.at_most("fleet", total(model.z.values()), most)


def forbid_together(model: Variables, trips: Iterable[tuple[int, int, Route]]) -> None:
    """Rule out these routes, each by vehicle and day, also for other vehicles of the same kinds."""
    legs = [(*leg, k, d) for k, d, route in trips for leg in pairwise((0, *route, 0))]
    arcs = [x for i, j, k, d in legs for x in model.arc(i, j, d, 1, model.fleet[k].vehicles)]
    model.programme.at_most("invalid", arcs, len(legs) - 1)
