"""Settles the capacity for each kind of load, from the option, the settings and the roster.

The *common* capacity holds for every driver who has none of its own. While they are worked out, a
capacity that is not stated is infinite, and a faulty one is NaN.

`report` records a problem, for which the file is refused once all have been gathered. `warn` and
`remark` only log.

A *statement* is one cell that gives a capacity, with its `label`, such as "capacity kg". `kind_in`
returns the kind of load that a label names, or `UNNAMED_KIND` if it names none. A load's
`capacity_kind` is the kind of the capacity that limits it, if there is one. An *entry* of the
roster is one driver, or several of one type. The *option* is the user's `instance.capacity`.
"""

from itertools import chain
from math import ceil, inf, isfinite, nan

import numpy as np

from convrptw.errors import InputError
from convrptw.formats.limits import MAX_KINDS, require_within
from convrptw.formats.suggestions import Suggestion, warn
from convrptw.formats.tables.cells.messages import remark
from convrptw.formats.tables.cells.units import load_unit
from convrptw.formats.tables.cells.words import quoted
from convrptw.formats.tables.instance.orders import Orders
from convrptw.formats.tables.instance.roster import Roster, RosterEntry
from convrptw.formats.tables.instance.settings import (
    Statements,
    agreed_value,
    name_replaced,
    stated_number,
)
from convrptw.formats.tables.meanings.load_kinds import UNNAMED_KIND, is_plain_capacity, kind_in
from convrptw.formats.tables.meanings.loads import LoadColumns
from convrptw.formats.tables.meanings.settings import StatedSetting
from convrptw.formats.tables.meanings.table import TableContext

Capacity = tuple[float, ...]  # by kind of load


class StatedCapacities:
    """The capacities that the tables state, before they are matched with the orders' loads."""

    def __init__(self, common: Statements, entries: Roster, context: TableContext) -> None:
        self._common = common
        self._entries = entries
        self._options = context.options
        self._problems = context.problems
        # It is reversed so that, in a dictionary that is made from it, the first of equals stays.
        self._all = [*common, *chain(*(entry.stated_capacities for entry in entries))][::-1]
        self.labels = {kind_in(stated.label): stated.label for stated in self._all}
        has_plain = any(map(is_plain_capacity, self.labels.values()))
        if len(context.options.capacities) == 1 and not has_plain:
            self.labels.setdefault(UNNAMED_KIND, "capacity")  # the option stands for a plain one

    def match(self, orders: Orders, path: str) -> tuple[list[int], Capacity]:
        """Return the positions of the orders' loads that have a capacity, and the common capacity.

        That is infinite throughout unless each of them has a common limit. The entries of the
        roster get their own capacities.
        """
        given = self._options.capacities
        is_given_by_kind = len(given) > 1
        kinds = [k for k, load in enumerate(orders.loads) if load.capacity_kind or is_given_by_kind]
        require_within(path, len(kinds), MAX_KINDS, "kinds of load")
        if is_given_by_kind and len(given) != len(kinds):
            raise InputError(
                f"{path}: instance.capacity has {len(given)} limits, but the orders have "
                f"{quoted(load.kind.name or 'load' for load in orders.loads)}"
            )
        loads = [orders.loads[kind] for kind in kinds]
        self._name_unmatched(orders, loads)
        if not loads:
            if not orders.demand.any():
                return [0], (1.0,)  # calls without load fit any capacity
            self._report_missing(orders, path)
            # Reading goes on with the first load and a faulty capacity, to gather more problems.
            return [0], (nan,)

        # A single given number replaces the capacity that names no kind, or else the first.
        unnamed = [k for k, load in enumerate(loads) if load.capacity_kind == UNNAMED_KIND]
        given_at = dict(enumerate(given, start=0 if is_given_by_kind else min(unnamed, default=0)))
        common = tuple(self._common_limit(load, given_at.get(k)) for k, load in enumerate(loads))
        for entry in self._entries:
            self._give_own(entry, loads, common)
        if given and any(entry.capacity for entry in self._entries):
            warn("instance.capacity does not apply to the drivers who have their own")
        return kinds, (inf,) * len(loads) if inf in common else common

    def _common_limit(self, load: LoadColumns, given: float | None) -> float:
        """Return the load's common capacity: the `given` option, or else the sheets' setting."""
        stated = _stated_for(load, self._common)
        if given:
            # This logs that the option replaces the sheets' value.
            name_replaced(stated, given)
            return float(given)
        if (value := self._value(load, stated)) == 0:
            self._problems.add(f"{stated[0]}, capacity: capacity must be above 0")
        elif isfinite(value):
            remark(f"Setting found in the tables: {stated[0].label} {value:.15g}")
        # A capacity of 0 has been reported above, so it counts as faulty.
        return value or nan

    def _give_own(self, entry: RosterEntry, loads: list[LoadColumns], common: Capacity) -> None:
        """Set the entry's capacity, unless the common one does for every kind of load."""
        own = [self._value(load, _stated_for(load, entry.stated_capacities)) for load in loads]
        if set(own) == {inf} and inf not in common:
            return
        limits = tuple(usual if limit == inf else limit for limit, usual in zip(own, common))
        entry.capacity = limits
        row = entry.row
        if inf in limits:
            kind = f" for {loads[limits.index(inf)].kind.name}" if len(loads) > 1 else ""
            row.report(f"{row.id} has no capacity{kind}; give one, or a setting for all")
        elif not any(limits):
            row.report(f"the capacity of {row.id} must be above 0")

    def _value(self, load: LoadColumns, statements: Statements) -> float:
        """Return the one capacity that these statements give for the load."""

        def read(stated: StatedSetting) -> float:
            if (unit := load_unit(stated.label)) and load.kind.unit not in ("", unit):
                raise InputError(
                    f"it is in {unit}, but the orders are in {load.kind.unit}; "
                    "give it in their unit, here or with instance.capacity=..."
                )
            return stated_number(stated, self._options)

        # `agreed_value` reports statements that are faulty or differ, and is None if all are
        # faulty.
        value = agreed_value(statements, read, self._problems) if statements else inf
        return nan if value is None else value

    def _name_unmatched(self, orders: Orders, limited: list[LoadColumns]) -> None:
        """Warn of each capacity without a load, and of each load without a capacity."""
        matched = {load.capacity_kind for load in orders.loads}
        for label, stated in {stated.label: stated for stated in self._all}.items():
            if (kind := kind_in(label)) not in matched:
                name = kind.name or "another kind of load"
                stated.warn(f"{label!r} is not used, as the orders have no column for {name}")
        for load in orders.loads:
            if limited and load not in limited:
                label = f"{load.kind.name} capacity".strip()
                warn(
                    f"{load.columns[0]} has no capacity, so it only says when to visit; "
                    f"to limit it, add a row {label!r}"
                )

    def _report_missing(self, orders: Orders, path: str) -> None:
        """Report that no capacity is given, and suggest one that is large enough to try."""
        kinds = [load.kind for load in orders.loads]
        labels = [f"{kind.name} capacity" for kind in kinds] if len(kinds) > 1 else ["capacity"]
        units = ", ".join(kind.unit or kind.name for kind in kinds) or "the orders' unit"
        busiest = np.nansum(orders.demand, axis=0).max(axis=0)
        ample = [max(ceil(total), 1) for total in busiest]
        self._problems.add(
            f"{path}: no capacity is given; add a row {quoted(labels)}, or instance.capacity=...",
            Suggestion(
                "capacity",
                ample if len(ample) > 1 else ample[0],
                "AN EXAMPLE, which holds the busiest day's orders: "
                f"put what one vehicle carries ({units})",
            ),
        )


def _stated_for(load: LoadColumns, statements: Statements) -> Statements:
    return [stated for stated in statements if kind_in(stated.label) == load.capacity_kind]
