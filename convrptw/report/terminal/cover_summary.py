"""What `convrptw cover` prints once it has handed an absent driver's visits to others.

`start` is the plan that the user gave, and `plan` the one with the cover. A *spare* is a driver who
works only in the new plan. To a customer, anyone but its regular drivers is a *stranger*.
"""

from collections.abc import Mapping
from itertools import compress

from convrptw.model.changes import Visit, visitors
from convrptw.model.instance import Instance
from convrptw.model.labels import absences_label, count_label, day_label, labels_by_id, span_label
from convrptw.model.solution import Solution
from convrptw.report.terminal.change_list import PlanChanges, time_changes_in_words
from convrptw.report.terminal.plan_summary import covers_in_words
from convrptw.report.terminal.text_blocks import Block, labelled, print_blocks

_COVER = "  {day}, driver {driver} for {usual}: {customers}"


def show_cover(instance: Instance, start: Solution, plan: Solution, changes: PlanChanges) -> None:
    names = labels_by_id(instance, start) | labels_by_id(instance, plan)
    # `visitors` gives the id of the driver who makes each visit, by node and day.
    regulars = visitors(start).values()
    spares = [names[id_] for id_, week in plan.weeks if any(week) and id_ not in regulars]
    extra = plan.travel_time(instance) - start.travel_time(instance)
    figures = {
        "Absent": absences_label(instance, plan),
        "Spare drivers": ", ".join(spares) or "none",
        "Travel time": f"{span_label(instance, abs(extra))} {'less' if extra < 0 else 'more'}",
        "Time changes": time_changes_in_words(instance, changes),
    }

    # A consistent plan's `exceptions` name the usual driver of each covered visit, also of those
    # from an earlier cover. In any other plan, whoever made a visit in `start` counts as usual.
    owners = {**visitors(start), **plan.exceptions}
    covered = {
        visit: owners[visit]
        for visit, driver in visitors(plan).items()
        if start.exceptions.get(visit) != driver != owners.get(visit, driver)
    }
    by_strangers = plan.exceptions if plan.consistent else covered
    by_regulars = {visit: covered[visit] for visit in covered if visit not in by_strangers}

    def visits_made_by(who: str, visits: Mapping[Visit, int]) -> Block:
        title = f"{who} makes {count_label(len(visits), 'visit')}{':' if visits else '.'}"
        return [title, *covers_in_words(instance, plan, visits, names, _COVER)]

    print_blocks(
        labelled(figures),
        visits_made_by("Another of the customer's own drivers", by_regulars) if by_regulars else [],
        visits_made_by("A stranger", by_strangers),
        _unserved_orders(instance, plan),
    )


def _unserved_orders(instance: Instance, plan: Solution) -> Block:
    unserved = plan.unserved(instance)[1:]  # by customer and day, without the depot's row
    title = f"INFEASIBLE: no cover was found for {count_label(unserved.sum(), 'order')}:"
    days = [
        f"  {day_label(instance, day)}: {', '.join(compress(instance.ids, is_unserved))}"
        for day, is_unserved in enumerate(unserved.T)
        if any(is_unserved)
    ]
    return [title, *days] if days else []
