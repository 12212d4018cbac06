"""Decides which columns of the orders hold which kind of load, and which capacity limits each.

A *kind of load* is something like weight or volume; see `load_kinds`. This step only matches the
headings with the capacities' labels. `instance/capacities.py` reads their values later.
"""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass

from convrptw.formats.tables.cells.days import beside_day, possible_days
from convrptw.formats.tables.cells.words import quoted
from convrptw.formats.tables.meanings.load_kinds import (
    UNNAMED_KIND,
    LoadKind,
    is_plain_capacity,
    kind_in,
)
from convrptw.formats.tables.meanings.table import InputTable
from convrptw.formats.tables.meanings.table_parts import Columns

CapacityLabels = Mapping[LoadKind, str]  # the label of each stated capacity, by its kind


@dataclass
class LoadColumns:
    """The columns that hold one kind of load: a single one, or one for each day."""

    kind: LoadKind
    columns: Columns
    capacity_kind: LoadKind | None = None  # the kind that its capacity names, if it has one


Loads = list[LoadColumns]


def loads_by_day(table: InputTable, capacities: CapacityLabels) -> Loads:
    """Return the loads of a table with a column for each day, or for each day and kind."""
    groups: dict[LoadKind, Columns] = defaultdict(list)
    for column in table.columns:
        # `beside_day` gives what a heading says beside its day, such as "kg" of "Mon kg".
        kind = kind_in(beside_day(column.heading))
        if column in table.day_columns or (kind.name and kind in capacities):
            groups[kind].append(column)
    # A kind `is_well_known` if its name alone shows that it is a load, as "pallets" does.
    are_kinds = any(kind.name and kind in capacities for kind in groups) or all(
        kind.is_well_known for kind in groups
    )
    # The days hold a single kind, unless their headings clearly name several and the user has not
    # listed the days in `columns.days`.
    if len(groups) < 2 or not are_kinds or table.options.heading("days"):
        groups = {UNNAMED_KIND: table.day_columns}
    # Each kind must have the same number of columns and the same days, so this set must have one
    # entry.
    days_covered = {
        (len(columns), frozenset(day for c in columns for day in possible_days(c.day_heading)))
        for columns in groups.values()
    }
    if len(days_covered) > 1:
        firsts = quoted(columns[0].heading for columns in groups.values())
        raise table.error(
            f"{firsts} are different kinds of load, so each needs a column for every day"
        )
    return _with_capacities(table, [LoadColumns(*group) for group in groups.items()], capacities)


def loads_by_row(table: InputTable, capacities: CapacityLabels) -> Loads:
    """Return the loads of a table in which each row has one amount of each kind.

    They are its quantity, and any other column whose kind has a capacity.
    """
    # A column `is_used` once a reader has claimed it. `day_columns` each hold one day's orders.
    kinds = {
        column: kind_in(column.heading)
        for column in table.columns
        if column.heading and not column.is_used and column not in table.day_columns
    }
    quantities = table.all_for("quantity")
    options = table.options
    chosen = {column for column, kind in kinds.items() if kind.name and kind in capacities}
    # If the user has named the column of quantities, a single capacity is for that column.
    if options.heading("quantity") and len(capacities) == 1:
        chosen.clear()
    others = [c for c, kind in kinds.items() if kind.is_well_known and c not in chosen]
    # The option `capacity` may list more limits than the sheets do. Then every column that looks
    # like a load is one.
    if len(options.capacities) > max(len(capacities), 1):
        chosen.update(quantities, others)
    elif unchosen := [column for column in quantities if column not in chosen]:
        # `table.column` picks one of these, and refuses the table if they disagree.
        table.candidates["quantity"] = unchosen
        chosen.add(table.column("quantity"))
    elif UNNAMED_KIND in capacities and len(others) == 1:
        # A plain "capacity" then limits the only other column that looks like a load.
        chosen.update(others)
    loads = [LoadColumns(kind_in(c.heading), [c]) for c in table.columns if c in chosen]
    return _with_capacities(table, loads, capacities)


def _with_capacities(table: InputTable, loads: Loads, capacities: CapacityLabels) -> Loads:
    """Match each load with the capacity of its kind.

    If just one load then has none, it gets a spare capacity, provided that exactly one is the best
    fit.
    """
    for load in loads:
        heading_by_unit = {unit: c.heading for c in load.columns if (unit := c.read_load_unit())}
        if len(heading_by_unit) > 1:
            raise table.error(
                f"{quoted(heading_by_unit.values())} are in different units; give every day a "
                "column for each kind of load, as in Mon (kg) and Mon (m3)"
            )
        unit = next(iter(heading_by_unit), "")
        load.kind = LoadKind(load.kind.name or kind_in(unit).name, unit)
        if load.kind in capacities:
            load.capacity_kind = load.kind
    kinds = [load.kind for load in loads]
    if twice := [load.columns[0].heading for load in loads if kinds.count(load.kind) > 1]:
        raise table.error(f"{quoted(twice)} are the same kind of load; rename or remove one")
    unlimited = [load for load in loads if not load.capacity_kind]
    if len(unlimited) == 1:
        [load] = unlimited
        free = [kind for kind in capacities if kind not in kinds]
        # The spare capacities, best fit first: one that names no kind, one that names it only in
        # brackets, as "capacity (kg)" does, and one of a well-known kind for a load that is not.
        best_first = (
            [kind for kind in free if not kind.name],
            [kind for kind in free if is_plain_capacity(capacities[kind])],
            [kind for kind in free if kind.is_well_known and not load.kind.is_well_known],
        )
        load.capacity_kind = next((fits[0] for fits in best_first if len(fits) == 1), None)
    return loads
