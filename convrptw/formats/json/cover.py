"""The exceptions and absences in a plan's JSON. Days count from 1."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from convrptw.formats.json.values import JsonValue
from convrptw.model.instance import Instance
from convrptw.model.labels import labels_by_id
from convrptw.model.solution import Solution

COVER_KEYS = ("exceptions", "absences")


def cover_entries(instance: Instance, solution: Solution) -> dict[str, Any]:
    """A reader that knows no exceptions must not take the plan for a consistent one."""
    names = labels_by_id(instance, solution)
    exceptions = [
        {"customer": instance.ids[node - 1], "day": day + 1, "usual_driver": names[usual]}
        for (node, day), usual in sorted(solution.exceptions.items())
    ]
    absences = [{"driver": names[id_], "day": day + 1} for id_, day in solution.absences]
    return {
        "consistent": solution.consistent and not exceptions,
        "exceptions": exceptions or None,
        "absences": absences or None,
    }


def with_cover_entries(
    instance: Instance,
    solution: Solution,
    top: Mapping[str, JsonValue],
    ids: Mapping[str, int],
    days: Sequence[int | None],
) -> Solution:
    """`ids` has the drivers by what the file calls them, and `days` its days in the instance.

    Customers and days that the instance lacks are passed over.
    """
    node_of = {customer: node for node, customer in enumerate(instance.ids, start=1)}

    def entries(key: str, *fields: str) -> list[dict[str, JsonValue]]:
        return [entry.fields(("day", *fields)) for entry in top[key].items()] if key in top else []

    def driver(value: JsonValue) -> int:
        if value.identifier() not in ids:
            value.expected("one of the plan's drivers")
        return ids[value.identifier()]

    def day_of(value: JsonValue) -> int | None:
        if value.count() > len(days):
            value.expected(f"a day from 1 to {len(days)}")
        return days[value.count() - 1]

    listed = entries("exceptions", "customer", "usual_driver")
    exceptions = {
        (node_of[name], day): driver(entry["usual_driver"])
        for entry in listed
        if (name := entry["customer"].identifier()) in node_of
        and (day := day_of(entry["day"])) is not None
    }
    absences = [
        (driver(entry["driver"]), day)
        for entry in entries("absences", "driver")
        if (day := day_of(entry["day"])) is not None
    ]
    return replace(
        solution,
        consistent=solution.consistent or bool(listed),
        exceptions=exceptions,
        absences=tuple(dict.fromkeys(absences)),
    )
