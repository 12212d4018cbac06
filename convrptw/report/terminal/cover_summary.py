"""What `convrptw cover` prints."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from convrptw.model.changes import visitors
from convrptw.model.instance import Instance
from convrptw.model.labels import absences_label, count_label, day_label, labels_by_id, span_label
from convrptw.model.solution import Solution
from convrptw.report.cells import printable
from convrptw.report.terminal.change_list import Change, change_summary


def show_cover(
    instance: Instance,
    start: Solution,
    plan: Solution,
    changes: Sequence[Change],
    files: Sequence[Path],
) -> None:
    names, regulars = labels_by_id(instance, plan), {id_ for id_, week in start.weeks if any(week)}
    spares = [names[id_] for id_, week in plan.weeks if any(week) and id_ not in regulars]
    extra = plan.travel_time(instance) - start.travel_time(instance)
    rows = {
        "Absent": absences_label(instance, plan),
        "Spare drivers": ", ".join(spares) or "none",
        "Travel time": f"{span_label(instance, abs(extra))} {'less' if extra < 0 else 'more'}",
        "Time changes": change_summary(instance, changes)["Time changes"],
    }
    lines = [f"{label:<15} {text}" for label, text in rows.items()]
    lines += ["", *_strangers(instance, start, plan), *_unserved(instance, plan)]
    lines += ["", "Saved:", *(f"  {file}" for file in files)]
    print("\n".join(map(printable, lines)))


def _strangers(instance: Instance, start: Solution, plan: Solution) -> Iterator[str]:
    """A consistent plan's are its exceptions, which include those of an earlier cover."""
    made, names = visitors(plan), labels_by_id(instance, start) | labels_by_id(instance, plan)
    usual = plan.exceptions if plan.consistent else visitors(start)
    customers = defaultdict(list)
    for (node, day), driver in made.items():
        if (other := usual.get((node, day), driver)) != driver:
            customers[day, driver, other].append(instance.ids[node - 1])
    visits = sum(map(len, customers.values()))
    yield f"A stranger makes {count_label(visits, 'visit')}{':' if visits else '.'}"
    for (day, driver, other), ids in sorted(customers.items()):
        who = f"driver {names[driver]} for {names[other]}"
        yield f"  {day_label(instance, day)}, {who}: {', '.join(ids)}"


def _unserved(instance: Instance, plan: Solution) -> Iterator[str]:
    if (missing := plan.unserved(instance)).any():
        yield ""
        yield f"INFEASIBLE: no cover was found for {count_label(int(missing.sum()), 'order')}:"
    for day in np.flatnonzero(missing.any(axis=0)).tolist():
        ids = (instance.ids[node - 1] for node in np.flatnonzero(missing[:, day]))
        yield f"  {day_label(instance, day)}: {', '.join(ids)}"
