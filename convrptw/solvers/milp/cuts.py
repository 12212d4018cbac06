"""Constraints that the optimum does not need, but that shorten its proof."""

from itertools import pairwise

from convrptw.solvers.milp.fleet import Period
from convrptw.solvers.milp.network import Network
from convrptw.solvers.milp.programme import total
from convrptw.solvers.milp.variables import Variables


def break_symmetry(model: Variables, period: Period) -> None:
    """A vehicle serves a customer only if the one before it, of its kind, serves an earlier one."""
    neighbours = (pair for kind in model.kinds for pair in pairwise(kind.vehicles[period.fixed :]))
    for before, k in neighbours:
        for rank, i in enumerate(period.order):
            if serves := model.serves([i], k, period):
                earlier = model.serves(period.order[:rank], before, period)
                model.programme.at_most("symmetry", total(serves) + total(earlier, -1))


def use_vehicles_in_order(model: Variables, fewest: int) -> None:
    certain = fewest if len(model.kinds) == 1 else 0
    if not certain:
        model.programme.at_most("fleet", total(model.z.values(), -1), -fewest)
    for kind in model.kinds:
        for k in kind.vehicles[:certain]:
            model.programme.lower[model.z[k]] = 1.0
        for before, k in pairwise(kind.vehicles[certain:]):
            model.programme.at_most("symmetry", [(model.z[k], 1), (model.z[before], -1)])


def separate_conflicts(model: Variables, period: Period) -> None:
    for clique in period.cliques:
        for k in model.fleet:
            if len(rivals := model.serves(clique, k, period)) > 1:
                model.programme.at_most("conflict", [*total(rivals), (model.z[k], -1)])


def limit_working_time(model: Variables, d: int, network: Network) -> None:
    for k, kind in model.fleet.items():
        arcs = [(i, j) for i, j in network.arcs if (i, j, k, d) in model.x]
        busy = [(model.x[i, j, k, d], network.duration[i, j]) for i, j in arcs]
        model.programme.at_most("workday", [*busy, (model.v[k, d], -kind.longest)])


def forbid_round_trips(model: Variables, d: int, network: Network) -> None:
    for i, j in network.arcs:
        if 0 < i < j and (there := model.arc(i, j, d)) and (back := model.arc(j, i, d)):
            model.programme.at_most("pair", there + back, 1)
