"""From a task to its programme."""

import numpy as np

from convrptw.errors import SolverError
from convrptw.solvers.milp import cuts, formulation, wider_rules
from convrptw.solvers.milp.fleet import Period, fewest_vehicles, periods
from convrptw.solvers.milp.network import day_network
from convrptw.solvers.milp.variables import Variables
from convrptw.solvers.milp.vehicles import vehicle_kinds
from convrptw.solvers.protocol import Task

MOST_ARCS = 1_000_000  # over all vehicles and days: seconds to build, and gigabytes to solve


def refuse_if_too_large(task: Task, fleet: int, tighten: bool) -> None:
    instance = task.instance
    visits = instance.needs_visit.sum(axis=0)
    visits = visits if tighten else np.where(visits, instance.customers, 0)
    vehicles = sum(len(kind.vehicles) for kind in vehicle_kinds(instance, fleet))
    if (arcs := vehicles * int(visits @ (visits + 1))) > MOST_ARCS:
        raise SolverError(
            f"{instance.name} is too large for solver=milp: its vehicles have {arcs:,} arcs to "
            f"choose from, over the limit of {MOST_ARCS:,}. Use solver=lns."
        )


def build_model(task: Task, fleet: int, tighten: bool) -> tuple[Variables, list[Period]]:
    refuse_if_too_large(task, fleet, tighten)
    instance, kinds = task.instance, vehicle_kinds(task.instance, fleet)
    days = np.flatnonzero(instance.needs_visit.any(axis=0)).tolist()
    networks = {d: day_network(instance, d, kinds, tighten) for d in days}
    model = Variables(task, kinds, tighten)
    groups = periods(networks, task.consistent, alike=len(kinds) == 1)
    for period in groups:
        for d in period.days:
            model.add_day(d, networks[d], period)
            formulation.add_routing(model, d, networks[d])
            formulation.forbid_instant_subtours(model, d, networks[d])
            if tighten:
                formulation.add_tight_timing(model, d, networks[d])
                cuts.limit_working_time(model, d, networks[d])
                cuts.forbid_round_trips(model, d, networks[d])
            else:
                formulation.add_printed_timing(model, d, networks[d])
            wider_rules.add_shifts(model, d, networks[d])
        formulation.add_assignment(model, period)
        if tighten:
            cuts.break_symmetry(model, period)
            cuts.separate_conflicts(model, period)
    wider_rules.add_spread(model, networks)
    formulation.limit_fleet(model, fleet)
    if tighten:
        fewest = max(fewest_vehicles(instance), *(len(period.cliques[0]) for period in groups))
        cuts.use_vehicles_in_order(model, fewest)
    return model, groups
