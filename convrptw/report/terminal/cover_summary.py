"""What `convrptw cover` prints once it has handed an absent driver's visits to others.

`start` is the plan that the user gave, and `plan` the one with the cover. A *spare* is a driver who
works only in the new plan. To a customer, any driver but its usual one is a *stranger*.
"""

from collections.abc import Sequence

import numpy as np

from convrptw.model.changes import visitors
from convrptw.model.instance import Instance
from convrptw.model.labels import absences_label, count_label, day_label, labels_by_id, span_label
from convrptw.model.solution import Solution
from convrptw.report.terminal.change_list import PlanChange, time_changes_in_words
from convrptw.report.terminal.plan_summary import covers_in_words
from convrptw.report.terminal.text_blocks import labelled, print_blocks
from convrptw.report.timed_plan import grouped

_COVER = "  {day}, driver {driver} for {usual}: {customers}"


def show_cover(
    instance: Instance, start: Solution, plan: Solution, changes: Sequence[PlanChange]
) -> None:
    names = labels_by_id(instance, start) | labels_by_id(instance, plan)
    regulars = visitors(start).values()
    spares = [names[id_] for id_, week in plan.weeks if any(week) and id_ not in regulars]
    extra = plan.travel_time(instance) - start.travel_time(instance)
    figures = {
        "Absent": absences_label(instance, plan),
        "Spare drivers": ", ".join(spares) or "none",
        "Travel time": f"{span_label(instance, abs(extra))} {'less' if extra < 0 else 'more'}",
        "Time changes": time_changes_in_words(instance, changes),
    }

    # A consistent plan's exceptions also have the visits that an earlier cover gave to strangers.
    usual_drivers = plan.exceptions if plan.consistent else visitors(start)
    covered = {
        visit: usual_drivers[visit]
        for visit, driver in visitors(plan).items()
        if usual_drivers.get(visit, driver) != driver
    }
    strangers = [
        f"A stranger makes {count_label(len(covered), 'visit')}{':' if covered else '.'}",
        *covers_in_words(instance, plan, covered, names, _COVER),
    ]
    print_blocks(labelled(figures), strangers, _unserved_orders(instance, plan))


def _unserved_orders(instance: Instance, plan: Solution) -> list[str]:
    orders = np.argwhere(plan.unserved(instance).T).tolist()  # as day and node
    customers = grouped((day_label(instance, day), instance.ids[node - 1]) for day, node in orders)
    title = f"INFEASIBLE: no cover was found for {count_label(len(orders), 'order')}:"
    days = (f"  {day}: {', '.join(names)}" for day, names in customers.items())
    return [title, *days] if orders else []
