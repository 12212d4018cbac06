"""The capacity for each kind of load, from the keys, the settings and the roster."""

import logging
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from convrptw.errors import InputError
from convrptw.formats.limits import MAX_KINDS, require_within
from convrptw.formats.options import ReadOptions
from convrptw.formats.problems import Problems
from convrptw.formats.suggestions import (
    Suggestion,
)
from convrptw.formats.tables.kinds import Kind, is_plain_capacity, kind_in
from convrptw.formats.tables.loads import Load
from convrptw.formats.tables.orders import Orders
from convrptw.formats.tables.roster import Entry
from convrptw.formats.tables.settings import Statement, agreed_value, name_overridden
from convrptw.formats.tables.values import Numbers
from convrptw.formats.tables.words import load_unit_in, quoted

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Limits:
    kinds: list[int]  # those of the orders' loads that have a capacity
    common: tuple[float, ...]  # infinite unless each kind has one
    own: dict[Entry, tuple[float, ...]]


@dataclass(frozen=True)
class StatedCapacities:
    common: list[Statement]
    own: dict[Entry, list[Statement]]
    options: ReadOptions

    @cached_property
    def labels(self) -> dict[Kind, str]:
        """By the kind that each names. The key `capacity` stands for one that names none."""
        stated = [*self.common, *(each for own in self.own.values() for each in own)]
        labels = {kind_in(each.label): each.label for each in reversed(stated)}
        if len(self.options.capacities) == 1 and not any(map(is_plain_capacity, labels.values())):
            labels.setdefault(Kind(), "capacity")
        return labels

    def limits(self, orders: Orders, path: str | Path, problems: Problems) -> Limits:
        loads, keyed = orders.loads, self.options.capacities
        kinds = [k for k, load in enumerate(loads) if load.limit is not None or keyed[1:]]
        require_within(str(path), len(kinds), MAX_KINDS, "kinds of load")
        if keyed[1:] and len(keyed) != len(kinds):
            raise InputError(
                f"{path}: instance.capacity has {len(keyed)} limits, but the orders have "
                f"{quoted(load.kind.name or 'load' for load in loads)}"
            )
        self._name_unused(orders, kinds)
        if not kinds:
            if orders.demand.any():
                rows = [f"{load.kind.name} capacity" for load in loads] if loads[1:] else []
                problems.add(
                    f"{path}: no capacity is given; add a row {quoted(rows or ['capacity'])}, "
                    "or instance.capacity=...",
                    _ample_capacity(orders),
                )
            return Limits([0], (math.nan if orders.demand.any() else 1.0,), {})

        used = [loads[k] for k in kinds]
        # One number replaces the capacity that names no kind, or else the first.
        order = sorted(range(len(used)), key=lambda k: not keyed[1:] and used[k].limit != Kind())
        given = dict(zip(order, keyed))
        common = [self._common(load, given.get(k), problems) for k, load in enumerate(used)]
        is_complete, own = math.inf not in common, {}
        for entry, stated in self.own.items():
            limits = [self._value(stated, load, problems) for load in used]
            if not is_complete or set(limits) != {math.inf}:
                own[entry] = tuple(c if v == math.inf else v for v, c in zip(limits, common))
                _require_room(entry, own[entry], used, problems)
        if keyed and own:
            _log.warning("instance.capacity does not apply to the drivers who have their own")
        return Limits(kinds, tuple(common) if is_complete else (math.inf,) * len(used), own)

    def _common(self, load: Load, keyed: float | None, problems: Problems) -> float:
        stated = [each for each in self.common if kind_in(each.label) == load.limit]
        if keyed:
            name_overridden(stated, keyed)
            return float(keyed)
        if (value := self._value(stated, load, problems)) == 0:
            problems.add(f"{stated[0].place}, capacity: capacity must be above 0")
        elif math.isfinite(value):
            _log.info("Setting found in the tables: %s %.15g", stated[0].label, value)
        return value or math.nan

    def _value(self, stated: list[Statement], load: Load, problems: Problems) -> float:
        """Infinite if none is for this load."""

        def value(each: Statement) -> float:
            if (unit := load_unit_in(each.label)) and load.kind.unit not in ("", unit):
                raise InputError(
                    f"it is in {unit}, but the orders are in {load.kind.unit}; "
                    "give it in their unit, here or with instance.capacity=..."
                )
            return Numbers(each.sheet, self.options.decimal).number(each.cell)

        if not (stated := [each for each in stated if kind_in(each.label) == load.limit]):
            return math.inf
        found = agreed_value(stated, value, problems)
        return math.nan if found is None else found

    def _name_unused(self, orders: Orders, kinds: list[int]) -> None:
        table, limits = orders.table, {load.limit for load in orders.loads}
        stated = [*self.common, *(each for own in self.own.values() for each in own)]
        for label, each in {each.label: each for each in reversed(stated)}.items():
            if kind_in(label) not in limits:
                _log.warning(
                    "%s: %r is not used, as the orders have no column for %s",
                    *(each.place, label, kind_in(label).name or "another kind of load"),
                )
        for k, load in enumerate(orders.loads if kinds else ()):
            if k not in kinds:
                _log.warning(
                    "%s has no capacity, so it only says when to visit; to limit it, add a row %r",
                    *(table.place(column=load.columns[0]), f"{load.kind.name} capacity".strip()),
                )


def _ample_capacity(orders: Orders) -> Suggestion:
    totals = np.nansum(orders.demand, axis=0).max(axis=0)
    busiest = [max(math.ceil(total), 1) for total in totals]
    unit = (
        ", ".join(load.kind.unit or load.kind.name for load in orders.loads) or "the orders' unit"
    )
    return Suggestion(
        "capacity",
        busiest if busiest[1:] else busiest[0],
        f"AN EXAMPLE, which holds the busiest day's orders: put what one vehicle carries ({unit})",
    )


def _require_room(
    entry: Entry, limits: Sequence[float], loads: list[Load], problems: Problems
) -> None:
    place, name = entry.row.place(), entry.row.id
    if missing := [load for load, limit in zip(loads, limits) if limit == math.inf]:
        kind = f" for {missing[0].kind.name}" if loads[1:] else ""
        problems.add(f"{place}: {name} has no capacity{kind}; give one, or a setting for all")
    elif not any(limits):
        problems.add(f"{place}: the capacity of {name} must be above 0")
