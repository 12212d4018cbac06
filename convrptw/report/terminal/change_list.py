"""What a plan changes in the one that it started from: in a few lines, and visit by visit."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from convrptw.model.instance import Instance
from convrptw.model.labels import count_label, labels_by_id, listed, span_label
from convrptw.model.solution import Solution
from convrptw.report.route_sheets.itineraries import shown_time
from convrptw.report.route_sheets.sheets import Row
from convrptw.report.terminal.differences import Service, Services, services
from convrptw.solvers.timetabling import with_times

UNSERVED, DRIVER, TIME = "unserved", "driver", "time"
USUAL_DRIVER = "usual driver"  # is back for a visit that somebody else covered
NEW_ORDER, CANCELLED_ORDER = "new order", "cancelled order"
NEW_CUSTOMER, DEPARTED_CUSTOMER = "new customer", "departed customer"
_ORDER_KINDS = (NEW_CUSTOMER, DEPARTED_CUSTOMER, NEW_ORDER, CANCELLED_ORDER)
_KINDS = (UNSERVED, DRIVER, USUAL_DRIVER, *_ORDER_KINDS, TIME)


@dataclass(frozen=True)
class Change:
    kind: str
    customer: str
    day: int | None = None
    before: Service | None = None
    after: Service | None = None


def list_changes(
    instance: Instance,
    start: Solution,
    plan: Solution,
    departed: Sequence[str] = (),
    saved_services: Services | None = None,
) -> list[Change]:
    """List what the plan changes in the start, the weightiest kinds first.

    `departed` has the start's customers that the instance lacks. `saved_services` has the drivers
    and times that the start really had; without them, they are worked out under this instance.
    """
    old = saved_services or services(instance, with_times(instance, start))
    new = services(instance, with_times(instance, plan))
    names = labels_by_id(instance, start)
    covered_for = {visit: names[driver] for visit, driver in start.exceptions.items()}
    known, needed = {node for node, _ in old}, instance.needs_visit
    found = [Change(DEPARTED_CUSTOMER, name) for name in departed]
    for node, day in sorted(old.keys() | new):
        before, after = old.get((node, day)), new.get((node, day))
        if before and after:
            is_on_time = shown_time(instance, before.start) == shown_time(instance, after.start)
            if before.driver != after.driver:
                kind = USUAL_DRIVER if after.driver == covered_for.get((node, day)) else DRIVER
            elif is_on_time:
                continue
            else:
                kind = TIME
        elif after:
            kind = NEW_ORDER if node in known else NEW_CUSTOMER
        elif needed[node, day]:
            kind = UNSERVED
        else:
            kind = CANCELLED_ORDER if needed[node].any() else DEPARTED_CUSTOMER
        found.append(Change(kind, instance.ids[node - 1], day, before, after))
    return sorted(found, key=lambda change: _KINDS.index(change.kind))


def change_table(instance: Instance, changes: Sequence[Change]) -> list[Row]:
    """A header, and a row for each change."""
    rows: list[Row] = [
        ["change", "customer", "day", "old driver", "new driver", "old start", "new start"]
    ]
    for change in changes:
        calls = change.before, change.after
        drivers = (call and call.driver for call in calls)
        starts = (call and shown_time(instance, call.start) for call in calls)
        day = None if change.day is None else _day(instance, change.day)
        rows.append([change.kind, change.customer, day, *drivers, *starts])
    return rows


def change_summary(instance: Instance, changes: Sequence[Change]) -> dict[str, str]:
    """By label, a line for the drivers, the orders and the times."""
    of_kind: dict[str, list[Change]] = defaultdict(list)
    for change in changes:
        of_kind[change.kind].append(change)
    shifts = [
        abs(one.after.start - one.before.start) for one in changes if one.before and one.after
    ]
    shifts = [shift for shift in shifts if shown_time(instance, shift) != shown_time(instance, 0)]
    return {
        "Driver changes": "; ".join(_drivers(of_kind)) or "none",
        "Order changes": "; ".join(_orders(instance, of_kind)) or "none",
        "Time changes": f"{count_label(len(shifts), 'visit')}, "
        f"by up to {span_label(instance, max(shifts))}"
        if shifts
        else "none",
    }


def _drivers(of_kind: dict[str, list[Change]]) -> Iterator[str]:
    moves = {
        change.customer: f"{change.customer} ({change.before.driver} to {change.after.driver})"
        for change in of_kind[DRIVER]
        if change.before and change.after
    }
    if moves:
        yield f"{count_label(len(moves), 'customer')}: {listed([*moves.values()], 4)}"
    if returned := of_kind[USUAL_DRIVER]:
        yield f"{count_label(len(returned), 'covered visit')} back with the usual driver"


def _orders(instance: Instance, of_kind: dict[str, list[Change]]) -> Iterator[str]:
    for kind in _ORDER_KINDS:
        names = [one.customer for one in of_kind[kind]]
        if kind in (NEW_ORDER, CANCELLED_ORDER):
            on = "on" if instance.day_names else "on day"
            names = [f"{one.customer} {on} {_day(instance, one.day or 0)}" for one in of_kind[kind]]
        if names := list(dict.fromkeys(names)):
            yield f"{count_label(len(names), kind)} ({listed(names, 3)})"


def _day(instance: Instance, day: int) -> str | int:
    return instance.day_names[day] if instance.day_names else day + 1
