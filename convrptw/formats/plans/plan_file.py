"""What a reader finds in a plan file, and the words that route sheets are written and read with.

A *route sheet* is a plan as a table, with a row for each stop. `report/route_sheets/` writes it,
and `formats/tables/` reads it back.

An *exception* is a visit at which a driver stands in for the customer's usual one.
"""

from dataclasses import dataclass

from convrptw.errors import InputError
from convrptw.formats.tables.cells.units import name_and_unit
from convrptw.formats.tables.cells.words import squashed
from convrptw.formats.tables.meanings.headings import key_and_tier
from convrptw.model.instance import Instance, Names
from convrptw.model.solution import Solution

# What the stop column of a route sheet says in rows that are no visits.
DEPARTURE = "leave"
RETURN = "return"
ABSENT = "absent"
TOTALS = ("total travel", "total wait", "total shift", "total km")  # among its columns
COVERING = "covering for"  # the column with the usual driver, where a visit is an exception
# The columns of a route sheet that no instance can have.
# They are `squashed`: in lower case, with only their letters and digits.
OWN_COLUMNS = tuple(map(squashed, ("wait", "departure", "visits", COVERING, *TOTALS)))


@dataclass(frozen=True)
class PlanFile:
    """A plan that was read for an instance, with whatever in the file does not fit that instance.

    Attributes:
        solution: The plan as written, valid or not, but without the `strangers`.
        drivers: The drivers' names by row, if the file or the roster has any.
        strangers: A message for each visit to a customer, or on a day, that the instance lacks.
        travel_time: The total that the file states, if it can be compared with the routes.
        conflicts: A message for each place where the file contradicts its routes or the roster.
        departed: The ids of the customers among the `strangers`.
    """

    solution: Solution
    drivers: Names = ()
    strangers: tuple[str, ...] = ()
    travel_time: float | None = None
    conflicts: tuple[str, ...] = ()
    departed: Names = ()


def detail_headings(instance: Instance) -> dict[str, str]:
    """Choose a route sheet's heading for each of the customers' details, such as their address.

    A heading that the reader would take for a column of the plan gets "customer's" in front.
    """

    # `key_and_tier` gives what the reader of tables takes a heading to mean, or None. A heading
    # that means "name" is harmless.
    def misleads(key: str) -> bool:
        return (
            key_and_tier(key) not in (None, key_and_tier("name"))
            or name_and_unit(key)[0] in OWN_COLUMNS
        )

    keys = dict.fromkeys(key for details in instance.details or () for key in details)
    return {key: f"customer's {key}" if misleads(key) else key for key in keys}


def days_ordered(instance: Instance, node: int) -> list[int]:
    """The days on which a stop is made, if the plan names no days: those on which it has an order.

    The depot is a stop on every day. So is any customer if there is only one day, so that the
    check can report a visit without an order.
    """
    if node in instance.day_choices:
        raise InputError(
            f"the plan names no days, but customer {instance.ids[node - 1]} of {instance.name} has "
            "a choice of days; give a table or a JSON plan that has the day of each visit"
        )
    if node == 0 or instance.days == 1:
        return list(range(instance.days))
    return instance.needs_visit[node].nonzero()[0].tolist()
