"""What a replan or a cover changes in its *start*, which is the plan that it began from.

`list_changes` finds the changes visit by visit. `change_table` turns them into the rows of
changes.csv, and `change_summary` into a few lines for the terminal.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from convrptw.model.instance import Instance
from convrptw.model.labels import count_label, labels_by_id, listed, span_label
from convrptw.model.solution import Solution
from convrptw.report.route_sheets.sheets import Rows
from convrptw.report.terminal.text_blocks import LabelledTexts
from convrptw.report.timed_plan import Stop, StopsByVisit, short_day, shown_time, stops_by_visit
from convrptw.solvers.timetabling import with_times

# The kinds of change, as changes.csv calls them.
UNSERVED = "unserved"
DRIVER = "driver"
USUAL_DRIVER = "usual driver"  # the usual driver takes back a visit that another had covered
NEW_DAY = "new day"  # this and the next are for a customer whose days the plan may choose
DROPPED_DAY = "dropped day"
NEW_CUSTOMER = "new customer"
DEPARTED_CUSTOMER = "departed customer"
NEW_ORDER = "new order"
CANCELLED_ORDER = "cancelled order"
TIME = "time"
_ORDER_KINDS = (NEW_CUSTOMER, DEPARTED_CUSTOMER, NEW_ORDER, CANCELLED_ORDER)
_GRAVEST_FIRST = (UNSERVED, DRIVER, USUAL_DRIVER, NEW_DAY, DROPPED_DAY, *_ORDER_KINDS, TIME)


class PlanChange(NamedTuple):
    """A change to one visit. `before` or `after` is None if only one of the plans makes it."""

    kind: str
    customer: str
    day: str | int | None = None  # as tables show it; None if the instance lacks the customer
    before: Stop | None = None
    after: Stop | None = None


PlanChanges = Sequence[PlanChange]


def list_changes(
    instance: Instance,
    start: Solution,
    plan: Solution,
    departed: Sequence[str] = (),
    saved_services: StopsByVisit | None = None,
) -> PlanChanges:
    """List what the plan changes in the start, the gravest kinds first.

    `departed` has the ids of the start's customers that the instance no longer has.
    `saved_services` has the driver and the times of each visit, as they were saved with the start.
    Without it, they are worked out under this instance, whose data may have changed since.
    """
    old_stops = saved_services or stops_by_visit(instance, with_times(instance, start))
    new_stops = stops_by_visit(instance, with_times(instance, plan))
    names = labels_by_id(instance, start)
    # A plan's `exceptions` are its covered visits, each with the id of the usual driver.
    usual_drivers = {visit: names[id_] for visit, id_ in start.exceptions.items()}
    old_nodes = {node for node, _ in old_stops}
    needed = plan.chosen_days(instance)
    changes = [PlanChange(DEPARTED_CUSTOMER, name) for name in departed]
    for visit in sorted(old_stops.keys() | new_stops):
        node, day = visit
        before = old_stops.get(visit)
        after = new_stops.get(visit)
        if not after and needed[visit]:
            kind = UNSERVED
        elif not (before and after) and node in old_nodes and node in instance.day_choices:
            kind = NEW_DAY if after else DROPPED_DAY
        elif not before:
            kind = NEW_ORDER if node in old_nodes else NEW_CUSTOMER
        elif not after:
            kind = CANCELLED_ORDER if needed[node].any() else DEPARTED_CUSTOMER
        elif before.driver != after.driver:
            kind = USUAL_DRIVER if after.driver == usual_drivers.get(visit) else DRIVER
        elif shown_time(instance, before.start) != shown_time(instance, after.start):
            kind = TIME
        else:
            continue
        customer = instance.ids[node - 1]
        changes.append(PlanChange(kind, customer, short_day(instance, day), before, after))
    return sorted(changes, key=lambda change: _GRAVEST_FIRST.index(change.kind))


def change_table(instance: Instance, changes: PlanChanges) -> Rows:
    """Return a header, and a row for each change."""
    table: Rows = [
        ["change", "customer", "day", "old driver", "new driver", "old start", "new start"]
    ]
    for kind, customer, day, *stops in changes:
        drivers = (stop.driver if stop else None for stop in stops)
        starts = (shown_time(instance, stop.start) if stop else None for stop in stops)
        table.append([kind, customer, day, *drivers, *starts])
    return table


def change_summary(instance: Instance, changes: PlanChanges) -> LabelledTexts:
    """Word the changes of drivers, days, orders and times in one line each, by label."""
    days = {"Day changes": _day_changes(instance, changes)} if instance.day_choices else {}
    return {
        "Driver changes": "; ".join(_driver_changes(instance, changes)) or "none",
        **days,
        "Order changes": "; ".join(_order_changes(instance, changes)) or "none",
        "Time changes": time_changes_in_words(instance, changes),
    }


def time_changes_in_words(instance: Instance, changes: PlanChanges) -> str:
    """Say how many visits move in time and how far, whether or not their driver changes too."""
    moves = [abs(after.start - before.start) for *_, before, after in changes if before and after]
    # A move counts only if it does not round to 0 when it is shown.
    visible = [move for move in moves if shown_time(instance, move) != shown_time(instance, 0)]
    if not visible:
        return "none"
    return f"{count_label(len(visible), 'visit')}, by up to {span_label(instance, max(visible))}"


def _driver_changes(instance: Instance, changes: PlanChanges) -> Iterator[str]:
    # A visit on a new day replaces those on the dropped days, and may have another driver too.
    replaced = defaultdict(list)
    for kind, customer, _, before, _ in changes:
        if kind == DROPPED_DAY and before:
            replaced[customer].append(before.driver)
    # By customer and then by the change of driver, such as "3 to 2", the days on which it happens.
    moves: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for kind, customer, day, before, after in changes:
        old = [before.driver] if before else replaced[customer]
        if kind in (DRIVER, NEW_DAY) and after and old and after.driver not in old:
            days = moves[customer][f"{old[0]} to {after.driver}"]
            days.append(f"{'' if instance.day_names else 'day '}{day}")
    new_orders = Counter(change.customer for change in changes if change.kind == NEW_ORDER)
    handovers = []
    for customer, own in moves.items():
        node = instance.ids.index(customer) + 1
        kept_orders = instance.possible_visits[node].sum() - new_orders[customer]
        # The days go unsaid only if a customer's one driver hands over the whole week.
        texts = (
            move
            if instance.driver_limits[node] == 1 and len(days) == kept_orders
            else f"{move} on {listed(days)}"
            for move, days in own.items()
        )
        handovers.append(f"{customer} ({', '.join(texts)})")
    if handovers:
        yield f"{count_label(len(handovers), 'customer')}: {listed(handovers, 4)}"
    if returns := sum(change.kind == USUAL_DRIVER for change in changes):
        yield f"{count_label(returns, 'covered visit')} back with the usual driver"


def _day_changes(instance: Instance, changes: PlanChanges) -> str:
    """Say whose days change, as in "1 customer: C02 (now Tue, now Fri, not Mon, not Thu)"."""
    wording = {NEW_DAY: "now", DROPPED_DAY: "not"}
    days = defaultdict(list)
    for kind, customer, day, *_ in changes:
        if kind in wording:
            days[customer].append(f"{wording[kind]} {'' if instance.day_names else 'day '}{day}")
    moves = [f"{customer} ({', '.join(own)})" for customer, own in days.items()]
    return f"{count_label(len(moves), 'customer')}: {listed(moves, 3)}" if moves else "none"


def _order_changes(instance: Instance, changes: PlanChanges) -> Iterator[str]:
    on = "on" if instance.day_names else "on day"
    for kind in _ORDER_KINDS:
        concerns_one_day = kind in (NEW_ORDER, CANCELLED_ORDER)
        mentions = (
            f"{change.customer} {on} {change.day}" if concerns_one_day else change.customer
            for change in changes
            if change.kind == kind
        )
        if distinct := list(dict.fromkeys(mentions)):
            yield f"{count_label(len(distinct), kind)} ({listed(distinct, 3)})"
