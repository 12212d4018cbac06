"""All the times of day in the tables, read together because they share their units and nights."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from convrptw.formats.options import ReadOptions
from convrptw.formats.problems import Problems
from convrptw.formats.tables.daily import depot_hours, find_daily, service_by_day, windows_by_day
from convrptw.formats.tables.horizon_days import Horizon
from convrptw.formats.tables.orders import Orders
from convrptw.formats.tables.restrictions import Rows
from convrptw.formats.tables.roster import Entry, hours_of, read_driver
from convrptw.formats.tables.sites import Site
from convrptw.formats.tables.windows import Windows, read_windows
from convrptw.model.instance import Floats
from convrptw.model.roster import Driver


@dataclass(frozen=True)
class Timing:
    windows: Windows  # as the rows state them
    ready: Floats  # by node and day, as are the next two
    due: Floats
    service: Floats
    drivers: dict[Entry, Driver]  # without capacities

    def roster(self, capacities: Mapping[Entry, tuple[float, ...]]) -> tuple[Driver, ...]:
        return tuple(
            replace(driver, id=name, capacity=capacities.get(entry, ()))
            for entry, driver in self.drivers.items()
            for name in entry.ids
        )


def read_timing(
    rows: Rows,
    sites: list[Site],
    orders: Orders,
    entries: list[Entry],
    options: ReadOptions,
    problems: Problems,
) -> Timing:
    horizon = Horizon(orders.names, options.date_order)
    daily = find_daily(rows, sites, orders, horizon, problems)
    usual = [depot_hours(sites[0], daily), *sites[1:]]
    others = [*(each.site for each in daily), *(hours_of(entry, problems) for entry in entries)]
    windows = read_windows(usual, others, options.time_unit, problems)
    ready, due = windows_by_day(sites, windows, daily, horizon, problems)
    service = service_by_day(sites, daily, horizon, options.time_unit, problems)
    ready, due, service = _under_rule(options.window_rule, ready, due, service)
    drivers = {
        entry: read_driver(entry, hours, horizon, windows.clock_times, problems)
        for entry, hours in zip(entries, windows.others[len(daily) :].tolist(), strict=True)
    }
    return Timing(windows, ready, due, service, drivers)


def _under_rule(
    rule: str | None, ready: Floats, due: Floats, service: Floats
) -> tuple[Floats, Floats, Floats]:
    """In the model, a window bounds only the start of a visit."""
    has_own_window = ((ready != ready[0]) | (due != due[0])) & np.isfinite(due)
    if rule == "appointment":
        service = np.where(has_own_window, due - ready, service)
        due = np.where(has_own_window, ready, due)
    elif rule == "finish":
        due = np.where(has_own_window, due - service, due)
    return ready, due, service
