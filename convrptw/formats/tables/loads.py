"""Which columns of the orders hold which kind of load, and which capacity limits each."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace

from convrptw.errors import InputError
from convrptw.formats.tables.days import readings, split_day
from convrptw.formats.tables.kinds import Kind, is_plain_capacity, kind_in
from convrptw.formats.tables.table import Table
from convrptw.formats.tables.words import quoted

Capacities = Mapping[Kind, str]  # the label of each that is stated


@dataclass(frozen=True)
class Load:
    kind: Kind
    columns: list[int]  # one, or one for each day
    limit: Kind | None = None  # the kind that its capacity names


def loads_by_day(table: Table, capacities: Capacities) -> list[Load]:
    """Where each day has a column of amounts, or one for each kind."""
    groups: dict[Kind, list[int]] = defaultdict(list)
    for column, heading in enumerate(table.headings):
        rest = parts[1] if (parts := split_day(heading)) else ""
        if column in table.day_columns or (parts and kind_in(rest) in capacities.keys() - {Kind()}):
            groups[kind_in(rest)].append(column)
    days = {
        frozenset(day for c in columns for day in readings(table.day_heading(c)).values())
        for columns in groups.values()
    }
    are_kinds = any(kind.name and kind in capacities for kind in groups) or all(
        kind.is_usual for kind in groups
    )
    if len(groups) < 2 or not are_kinds or table.options.heading("days"):
        return _limited(table, [Load(Kind(), table.day_columns)], capacities)
    if len(days) > 1 or len(set(map(len, groups.values()))) > 1:
        firsts = quoted(table.headings[columns[0]] for columns in groups.values())
        raise InputError(
            f"{table.place()}: {firsts} are different kinds of load, so each needs a column "
            "for every day"
        )
    return _limited(table, [Load(*group) for group in groups.items()], capacities)


def loads_by_column(table: Table, capacities: Capacities) -> list[Load]:
    """Where a row has one amount of each kind: the quantity, and whatever has its own capacity."""
    kinds = {
        column: kind_in(heading)
        for column, heading in enumerate(table.headings)
        if heading and column not in table.used and column not in table.day_columns
    }
    usual, options = table.candidates["quantity"], table.options
    chosen = {c for c, kind in kinds.items() if kind.name and kind in capacities}
    if options.heading("quantity") and len(capacities) == 1:
        chosen = set()
    others = [c for c, kind in kinds.items() if kind.is_usual and c not in chosen]
    if len(options.capacities) > max(len(capacities), 1):  # then the key says how many there are
        chosen.update([*usual, *others])
    elif rest := [column for column in usual if column not in chosen]:
        table.candidates["quantity"] = rest
        chosen.add(table.column("quantity"))
    elif Kind() in capacities and len(others) == 1:
        chosen.update(others)
    loads = [Load(kind_in(table.headings[column]), [column]) for column in sorted(chosen)]
    return _limited(table, loads, capacities)


def _limited(table: Table, loads: list[Load], capacities: Capacities) -> list[Load]:
    """Each has the capacity of its name. One that is left gets the one capacity that can be its."""
    loads = [_with_unit(table, load) for load in loads]
    kinds = [load.kind for load in loads]
    if twice := [load for load in loads if kinds.count(load.kind) > 1]:
        raise InputError(
            f"{table.place()}: {quoted(table.headings[load.columns[0]] for load in twice)} are "
            "the same kind of load; rename or remove one"
        )
    limits = {kind: kind for kind in kinds if kind in capacities}
    free = [kind for kind in capacities if kind not in limits]
    if len(left := [kind for kind in kinds if kind not in limits]) == 1:
        tiers = (
            [kind for kind in free if not kind.name],
            [kind for kind in free if is_plain_capacity(capacities[kind])],
            [kind for kind in free if kind.is_usual and not left[0].is_usual],
        )
        limits |= dict(zip(left, (tier[0] for tier in tiers if len(tier) == 1)))
    return [replace(load, limit=limits.get(load.kind)) for load in loads]


def _with_unit(table: Table, load: Load) -> Load:
    units = {table.load_unit(column): column for column in load.columns}
    units.pop("", None)
    if len(units) > 1:
        raise InputError(
            f"{table.place()}: {quoted(table.headings[column] for column in units.values())} are "
            "in different units; give every day a column for each kind of load, as in Mon (kg) "
            "and Mon (m3)"
        )
    unit = next(iter(units), "")
    return replace(load, kind=Kind(load.kind.name or kind_in(unit).name, unit))
