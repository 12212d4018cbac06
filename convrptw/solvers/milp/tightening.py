"""The constraints in which the tightened model differs from the printed one.

None of them changes the optimum, but they shorten its proof. Some replace equations of the paper,
whose numbers are in brackets. The others are *cuts*, which only rule out fractional solutions, or
they break *symmetry*, by leaving one of many solutions that differ only in the vehicles' numbers.
`variables.py` explains the letters, and `formulation.py` says what a big M is.

In short, x is 1 for an arc driven, y for a customer visited, v for a vehicle that works on a day,
and z for one that is used at all; a is a start of service. A *period* is the days that the limits
on drivers tie together. A *group* is visits that share their y. A *clique* is a set of groups of
which no two can share a vehicle. A period's *ranking* lists its groups, beginning with the largest
clique, `cliques[0]`. If all vehicles are alike, that clique's members have the first `period.fixed`
vehicles, one each.
"""

from collections.abc import Iterable
from itertools import pairwise

from convrptw.solvers.milp.network import TOLERANCE
from convrptw.solvers.milp.programme import Linear, total
from convrptw.solvers.milp.variables import MilpModel, ModelDay, Period


def add_timing(model: MilpModel, day: ModelDay) -> None:
    """Leave time for each arc (11) and for the return (12).

    An arc has one constraint for all vehicles, with the least big M that the windows allow. It has
    none if the windows alone leave enough time.
    """
    a = day.a
    earliest = day.earliest
    latest = day.latest
    for (i, j), driven in day.x.items():
        duration = day.duration[i, j]
        # Vehicles leave the depot, node 0, at time 0. `duration` includes the service at i.
        if i == 0:
            if (delay := duration - earliest[j]) > TOLERANCE:
                model.require("time", -a[j] + driven * delay <= -earliest[j])
            continue
        big_m = latest[i] + duration - (earliest[j] if j else day.horizon)
        if big_m <= TOLERANCE:
            continue
        if j == 0:
            model.require("return", a[i] + driven * big_m <= latest[i])
        else:
            left_side = a[i] - a[j] + driven * big_m
            # Desrochers and Laporte's lifting: if the reverse arc is driven, i starts as early as
            # it can. That rules out needless waits, which a flexible schedule must be free to make.
            lift = big_m - duration - max(day.duration[j, i], earliest[i] - earliest[j])
            if lift > TOLERANCE and model.instance.schedule != "flexible":
                left_side += day.x.get((j, i), 0) * lift
            model.require("time", left_side <= big_m - duration)


def add_daily_cuts(model: MilpModel, day: ModelDay) -> None:
    """Fit each route's travel and service into a shift, and forbid cycles of two customers."""
    for vehicle in day.vehicles.values():
        busy = total(x * day.duration[arc] for arc, x in vehicle.x.items())
        model.require("workday", busy - vehicle.v * vehicle.kind.longest_shift <= 0)
    for (i, j), driven in day.x.items():
        if 0 < i < j and (j, i) in day.x:
            model.require("pair", driven + day.x[j, i] <= 1)


def add_time_worked_cuts(model: MilpModel, day: ModelDay) -> None:
    """Bound each vehicle's time worked, t, by its arcs.

    The constraints that define t have a big M, so a fractional solution would pay for no time.
    """
    for vehicle in day.vehicles.values():
        # By node, this is the latest start of service, and for the depot the latest departure.
        latest = [vehicle.kind.latest_departure(0), *day.latest[1:]]
        steps = []
        ends = []
        for (i, j), x in vehicle.x.items():
            duration = day.duration[i, j]
            steps.append(x * max(duration, day.earliest[j] - latest[i]))
            if i == 0:
                ends.append(x * -min(latest[j] - duration, latest[0]))
            elif j == 0:
                ends.append(x * (day.earliest[i] + duration))
        # A route takes the time of its arcs, with the waits that no start can avoid.
        model.require("worked", total(steps) - vehicle.t <= 0)
        # It also lasts from the latest departure for its first visit to the earliest return from
        # its last.
        model.require("worked", total(ends) - vehicle.t <= 0)


def add_assignment(model: MilpModel, period: Period) -> None:
    """Give each visit that is made one vehicle (9), following the period's ranking and cliques.

    The visits of a group share their y, so the one-driver rule (10) needs no constraints.
    """

    def visits(k: int, groups: Iterable[int]) -> list[Linear]:
        """Return the y of vehicle k for those of these groups that it may serve."""
        return [period.y[group][k] for group in groups if k in period.y[group]]

    is_made = {group: day.is_visited[i] for day in period.days for i, group in day.groups.items()}
    for group in period.ranking:
        model.require("served", total(period.y[group].values()) - is_made[group] == 0)
    # A vehicle has a group only if the one before it, of its kind, has a better-ranked group.
    for kind in model.kinds if period.numbers_vehicles else ():
        for previous, k in pairwise(kind.vehicles[period.fixed :]):
            for rank, group in enumerate(period.ranking):
                for y in visits(k, [group]):
                    better_ranked = total(visits(previous, period.ranking[:rank]))
                    model.require("symmetry", y - better_ranked <= 0)
    # A vehicle has at most one group of a clique.
    for clique in period.cliques:
        for k, used in model.z.items():
            if len(rivals := visits(k, clique)) > 1:
                model.require("conflict", total(rivals) - used <= 0)


def use_vehicles_in_order(model: MilpModel, fewest: int) -> None:
    """Use at least `fewest` vehicles, and at least as many as the largest clique has members.

    Within a kind, a vehicle is used only if the one before it is.
    """
    fewest = max(fewest, *(len(period.cliques[0]) for period in model.periods))
    if len(model.kinds) == 1:
        model.always_used = fewest
    else:  # it is open which kinds make up that number
        model.require("fleet", -total(model.z.values()) <= -fewest)
    for kind in model.kinds:
        used = [model.z[k] for k in kind.vehicles]
        for z in used[: model.always_used]:
            model.changeColBounds(z.index, 1, 1)
        for previous, z in pairwise(used[model.always_used :]):
            model.require("symmetry", z - previous <= 0)
