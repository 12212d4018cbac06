"""Windows and service times that hold for one order, or on some days only."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from convrptw.errors import InputError
from convrptw.formats.problems import Problems, warn_of_first
from convrptw.formats.tables.days import readings
from convrptw.formats.tables.horizon_days import Horizon
from convrptw.formats.tables.orders import Orders
from convrptw.formats.tables.sites import Site, read_service, service_minutes, window_keys
from convrptw.formats.tables.table import TIME_KEYS, Table
from convrptw.formats.tables.values import DAY, dated_time
from convrptw.formats.tables.windows import Windows
from convrptw.formats.tables.words import NOTHING, squashed, text_of
from convrptw.model.instance import Floats

_CLOSED = ("closed", "geschlossen", "cerrado", "ferme")


@dataclass(frozen=True)
class Daily:
    """Cells that replace a customer's own on some days."""

    site: Site
    node: int
    days: list[int]
    is_order: bool


def find_daily(
    rows: Mapping[Table, Mapping[int, int]],
    sites: list[Site],
    orders: Orders,
    horizon: Horizon,
    problems: Problems,
) -> list[Daily]:
    """`rows` has the node of each row, by table. Those of orders come last, and so prevail."""
    found = []
    for table, nodes in rows.items():
        for daily in _in_table(table, nodes, sites, orders, horizon, problems):
            site, closed = daily.site, False
            for column in (site.columns or {}).values():
                table.use([column])
                closed |= squashed(text_of(table.sheet.take(site.row, column))) in _CLOSED
            for day in daily.days if closed else ():
                if orders.visits[daily.node, day]:
                    problems.add(
                        f"{site.place()}: {site.id} is closed on {horizon.names[day]}, "
                        "but has an order"
                    )
            if not closed and any(site.cell(key) not in NOTHING for key in TIME_KEYS):
                found.append(daily)
    return sorted(found, key=lambda daily: daily.is_order)


def _in_table(
    table: Table,
    nodes: Mapping[int, int],
    sites: list[Site],
    orders: Orders,
    horizon: Horizon,
    problems: Problems,
) -> Iterator[Daily]:
    def each_row(columns: dict[str, int]) -> Iterator[tuple[Site, int]]:
        return ((Site(table, row, sites[node].id, columns), node) for row, node in nodes.items())

    for day, columns in table.daily_times.items():
        with problems.noting(table.place(column=min(columns.values()))):
            days = horizon.find(day)
            yield from (Daily(site, node, days, False) for site, node in each_row(columns))
    is_own, is_orders = table is sites[-1].table, table is orders.table
    keys = [key for key in (*window_keys(table), "service") if table.has(key)]
    keys = [key for key in keys if is_own or table.holds_times(table.candidates[key][0])]
    if not keys or (is_own and not (is_orders and (table.has("day") or table.repeats_customers))):
        return
    when = next((key for key in ("day", "visit_days") if table.has(key)), None)
    columns = {key: table.column(key) for key in keys}
    if is_own and not any(dated_time(site.cell(key)) for site in sites for key in keys):
        nodes = _varying(nodes, sites, list(columns.values()))
    for site, node in each_row(columns):
        if is_orders:
            if node:
                yield Daily(site, node, orders.days_of.get(site.row, []), True)
        elif when:
            with problems.noting(table.place(site.row, column := table.column(when))):
                yield Daily(site, node, horizon.find(table.sheet.take(site.row, column)), False)


def _varying(nodes: Mapping[int, int], sites: list[Site], columns: list[int]) -> dict[int, int]:
    """The rows of those customers whose orders do not just repeat the times of their first."""
    take = sites[-1].table.sheet.take
    varying = {
        node
        for row, node in nodes.items()
        for column in columns
        if node and take(row, column) not in ("", take(sites[node].row, column))
    }
    return {row: node for row, node in nodes.items() if node in varying}


def depot_hours(depot: Site, found: list[Daily]) -> Site:
    """Its own row, or if that has no window the first of its days."""
    rows = [depot, *(daily.site for daily in found if not daily.node)]
    stating = (row for row in rows if any(row.cell(key) != "" for key in window_keys(row)))
    return next(stating, depot)


def windows_by_day(
    sites: list[Site], windows: Windows, found: list[Daily], horizon: Horizon, problems: Problems
) -> tuple[Floats, Floats]:
    """Both ends by node and day. The first of `windows.others` are those of `found`.

    Orders of one customer and day share a visit, and so the part that their windows share.
    """
    own, stated = np.column_stack([windows.ready, windows.due]), windows.others[: len(found)]
    _require_own_dates(found, horizon, problems)
    _question_orders(found, sites, own, stated)
    ends = np.repeat(own[:, None], len(horizon.names), axis=1)
    earlier: dict[tuple[int, int, bool], Site] = {}
    for daily, window in zip(found, stated, strict=True):
        site, node = daily.site, daily.node
        if site.table.has_dated_windows and DAY <= window[0] < np.inf:
            problems.add(
                f"{site.place()}: this window belongs to the night before its date; "
                "write the time alone, and the date of the departure in a column 'day'"
            )
        for day in daily.days if np.isfinite(window).any() else ():
            before, first = ends[node, day], earlier.setdefault((node, day, daily.is_order), site)
            new = np.where(np.isinf(window), before, window)
            shared = np.array([max(new[0], before[0]), min(new[1], before[1])])
            if (new == before).all():
                continue
            if not node:
                problems.add(f"{site.place()}: the depot's hours must be the same on every day")
            elif first is site:
                ends[node, day] = new
            elif daily.is_order and shared[0] <= shared[1]:
                ends[node, day] = shared
            else:
                problems.add(
                    f"{site.place()}: {site.id} has another window in row "
                    f"{first.table.sheet.row_name(first.row)}, "
                    "but several windows in a day are not supported"
                )
    return ends[:, :, 0], ends[:, :, 1]


def _question_orders(
    found: Sequence[Daily], sites: list[Site], own: Floats, stated: Floats
) -> None:
    """Warn where a table of orders asks for a time at which the table of customers has closed."""
    warn_of_first(
        [
            f"{daily.site.place()}: the order's window reaches beyond that of {daily.site.id}, "
            "and replaces it"
            for daily, (opens, closes) in zip(found, stated, strict=True)
            if daily.is_order and daily.site.table is not sites[-1].table
            if opens < own[daily.node, 0] or own[daily.node, 1] < closes < np.inf
        ]
    )


def _require_own_dates(found: Sequence[Daily], horizon: Horizon, problems: Problems) -> None:
    """A window with dates must begin on the day of its order, and end within a day."""
    for daily in found:
        site = daily.site
        ends = [end for key in ("ready", "due") if (end := dated_time(site.cell(key)))]
        with problems.noting(site.place()):
            if ends and set(daily.days) - set(horizon.find(ends[0][0])):
                raise InputError("the date of its window is not its day")
            if len(ends) == 2 and not _are_within_a_day(ends[0], ends[1], horizon.date_order):
                raise InputError(
                    "its window spans several days, but choosing the visit days is not supported"
                )


def _are_within_a_day(
    opens: tuple[str, float], closes: tuple[str, float], order: str | None
) -> bool:
    first, last = readings(opens[0]), readings(closes[0])
    nights = (last[o].rank - first[o].rank for o in first.keys() & last if order in (None, o))
    return (closes[1] < opens[1]) in nights or opens[0] == closes[0]


def service_by_day(
    sites: list[Site],
    found: list[Daily],
    horizon: Horizon,
    time_unit: str | None,
    problems: Problems,
) -> Floats:
    """Of several orders that share a visit, the longest time counts."""
    found = [daily for daily in found if daily.site.cell("service") not in NOTHING]
    own = read_service(sites, time_unit, {daily.node for daily in found}, problems)
    service = np.repeat(own[:, None], len(horizon.names), axis=1)
    stated: dict[tuple[int, int, bool], float] = {}
    for daily in found:
        site, node = daily.site, daily.node
        place = site.place("service")
        minutes = problems.number(service_minutes, site, time_unit, not node, place=place)
        for day in daily.days:
            key = node, day, daily.is_order
            service[node, day] = stated[key] = max(minutes, stated.get(key, 0))
    return service
