"""What `convrptw compare` prints about an old and a new plan for one instance.

A table of both plans' figures comes first. Short lists then name the customers who would notice the
new plan most: by another driver, by another time, or by a wide *arrival spread*, which is the time
from a customer's earliest start of service in the week to its latest. Either plan may be invalid.
"""

from collections.abc import Iterator, Sequence, Sized
from functools import partial
from heapq import nlargest
from typing import NamedTuple

import numpy as np
from rich.console import Console

from convrptw.analysis.records import grouped
from convrptw.model.instance import Instance
from convrptw.model.kpis import summary_kpis
from convrptw.model.labels import count_label, listed, span_label
from convrptw.model.solution import Solution
from convrptw.report.route_sheets.sheets import customer_details
from convrptw.report.safe_text import shortened
from convrptw.report.terminal.driver_matching import OldNames, best_handovers, same_drivers
from convrptw.report.terminal.plan_summary import instance_heading, number_label
from convrptw.report.terminal.text_blocks import (
    Block,
    TextRow,
    bullet_list,
    print_blocks,
    text_table,
)
from convrptw.report.timed_plan import (
    Stop,
    StopsByVisit,
    short_day,
    shown_time,
    stops_by_visit,
    total_km,
)

_LONGEST_NAME = 32
_ADVICE = "To let drivers keep their rounds, plan again with the first file as start=FILE."
_FIGURE_LABELS = {  # by the keys of `_figures`
    "objective": "Objective",
    "nv": "Vehicles",
    "time_worked": "Time worked",
    "tt": "Travel time",
    "km": "Distance",
    "waited": "Waiting",
    "longest_day": "Longest day",
    "week_max": "Most time of one driver",
    "drivers_per_customer": "Drivers seen per customer",
    "arrival_spread_mean": "Mean arrival spread",
    "arrival_spread_max": "Widest arrival spread",
    "unserved": "Orders not served",
    "violations": "Broken rules",
}
_WITHOUT_UNIT = ("objective", "nv", "drivers_per_customer", "unserved", "violations")
_Rows = list[TextRow]


class CheckedPlan(NamedTuple):
    name: str  # of its file
    solution: Solution
    violations: Sequence[str]  # the rules that it breaks, in words
    objective: float | None = None  # if the user has given any of its weights


class _StopPair(NamedTuple):
    """One visit, as each of the two plans makes it."""

    old: Stop
    new: Stop

    def time_apart(self) -> float:
        return abs(self.new.start - self.old.start)


class SideBySide:
    """Words the differences between two plans. Each list shows at most `most_rows` entries."""

    def __init__(
        self, instance: Instance, old: CheckedPlan, new: CheckedPlan, most_rows: int
    ) -> None:
        self.instance = instance
        self.most_rows = most_rows
        self.span = partial(span_label, instance)  # words a length of time, rounded
        self.plans = old, new
        self.names = [shortened(plan.name, _LONGEST_NAME) for plan in self.plans]
        self.stops = [stops_by_visit(instance, plan.solution) for plan in self.plans]
        old_stops, new_stops = self.stops
        in_both = sorted(old_stops.keys() & new_stops)
        self.pairs = [_StopPair(old_stops[visit], new_stops[visit]) for visit in in_both]

    def show(self) -> None:
        figures = self._figure_rows()
        print_blocks(
            instance_heading(self.instance),
            _table_lines(["", *self.names, "Change"], figures, flush_left=1),
            list(self._other_drivers()),
            self._other_times(),
            self._widest_spreads(),
            *map(self._broken_rules, self.plans),
        )

    def _figure_rows(self) -> _Rows:
        """Return a row for each figure that is defined for both plans."""
        old_figures, new_figures = (_figures(self.instance, plan) for plan in self.plans)
        wordings = {"km": "{:,.1f} km".format, **dict.fromkeys(_WITHOUT_UNIT, number_label)}
        rows = []
        for key, label in _FIGURE_LABELS.items():
            old = old_figures.get(key)
            new = new_figures.get(key)
            if old is not None and new is not None:
                in_words = wordings.get(key, self.span)
                size = in_words(abs(new - old))
                sign = "+" if new > old else "-"
                # A change that rounds to 0 is not shown.
                change = "" if size == in_words(0) else sign + size
                share = f" ({new / old - 1:+.0%})" if change and old else ""
                rows.append([label, in_words(old), in_words(new), change + share])
        return rows

    def _other_drivers(self) -> Iterator[str]:
        """List who sees another driver, and say so if trading whole weeks would help."""
        old, new = (plan.solution for plan in self.plans)
        # This maps each driver's name in the new plan to the same person's name in the old one.
        same = same_drivers(self.instance, old, new)
        if matches := self._renamings(same, "{} is {}"):
            yield f"The second plan's drivers are matched to the first's: {matches}."
        rows = list(map(self._other_driver_row, self._with_other_driver(same)))
        yield f"Another driver: {count_label(len(rows), 'customer')}"
        yield from self._shortlist(["Customer", "Days", *self.names], rows, flush_left=4)
        # A handover gives one driver's whole week to another driver on the roster.
        if rows and not new.absences and (handovers := best_handovers(self.instance, old, new)):
            remaining = len(self._with_other_driver(handovers))
            if remaining < len(rows):
                weeks = self._renamings(handovers, "{}'s to {}")
                yield f"It would be {remaining:,} with whole weeks handed over: {weeks}."
                yield _ADVICE

    def _renamings(self, old_names: OldNames, wording: str) -> str:
        """List the new plan's drivers who stand for another name. `wording` takes both names."""
        texts = [wording.format(new, old) for new, old in old_names.items() if new != old]
        return listed(texts, self.most_rows + 1)

    def _with_other_driver(self, old_names: OldNames) -> list[list[_StopPair]]:
        """Return the visits that someone else makes, in a list per customer, the longest first.

        `old_names` says who each driver of the new plan is in the old one.
        """
        changed = (pair for pair in self.pairs if old_names.get(pair.new.driver) != pair.old.driver)
        by_node = grouped(changed, lambda pair: pair.old.node)
        return sorted(by_node.values(), key=len, reverse=True)

    def _other_driver_row(self, pairs: list[_StopPair]) -> TextRow:
        node = pairs[0].old.node
        days = [str(short_day(self.instance, old.day)) for old, _ in pairs]
        new_visits = sum((node, day) in self.stops[1] for day in range(self.instance.days))
        when = f"all {new_visits}" if 1 < len(days) == new_visits else listed(days, 7)
        drivers_by_plan = (dict.fromkeys(stop.driver for stop in stops) for stops in zip(*pairs))
        return [self._customer(node), when, *map(", ".join, drivers_by_plan)]

    def _other_times(self) -> Block:
        """List each customer's visit that moves most, with the largest move first."""
        instance = self.instance
        rows = {}  # by node
        for pair in sorted(self.pairs, key=_StopPair.time_apart, reverse=True):
            old, new = pair
            size = self.span(pair.time_apart())
            if old.node not in rows and size != self.span(0):
                starts = (shown_time(instance, stop.start) for stop in pair)
                move = f"{size} {'later' if new.start > old.start else 'earlier'}"
                day = str(short_day(instance, old.day))
                rows[old.node] = [self._customer(old.node), day, *starts, move]
        header = ["Customer", "Day", *self.names, "Move"]
        table = self._shortlist(header, list(rows.values()), flush_left=2)
        return [f"Another time: {count_label(len(rows), 'customer')}", *table]

    def _widest_spreads(self) -> Block:
        old, new = map(_spreads, self.stops)
        span = self.span
        rows = [
            [self._customer(node), span(old[node]) if node in old else "", span(new[node])]
            for node in nlargest(self.most_rows, new, key=new.__getitem__)
            if span(new[node]) != span(0)
        ]
        table = self._shortlist(["Customer", *self.names], rows, flush_left=1)
        return [f"Widest arrival spread in {self.names[1]}", *table] if rows else []

    def _broken_rules(self, plan: CheckedPlan) -> Block:
        title = f"Broken rules in {plan.name}: {len(plan.violations):,}"
        return bullet_list(title, plan.violations[: self.most_rows]) + self._rest(plan.violations)

    def _shortlist(self, header: TextRow, rows: _Rows, flush_left: int) -> Block:
        """Return the first rows as an indented table. Without rows, the header is left out too."""
        lines = _table_lines(header, rows[: self.most_rows], flush_left) if rows else []
        return [f"  {line}" for line in lines] + self._rest(rows)

    def _rest(self, entries: Sized) -> Block:
        """Return a line that counts the entries for which a list has no room, if there are any."""
        hidden = len(entries) - self.most_rows
        return [f"  and {hidden:,} more"] if hidden > 0 else []

    def _customer(self, node: int) -> str:
        """Return the customer's id with the first of its details, which is usually its name."""
        first = next(iter(customer_details(self.instance, node).values()), "")
        return f"{self.instance.ids[node - 1]} {shortened(first, _LONGEST_NAME)}".strip()


def _figures(instance: Instance, plan: CheckedPlan) -> dict[str, float | None]:
    """Return the plan's KPIs and totals. One that is undefined is absent or None."""
    solution = plan.solution
    kpis = summary_kpis(instance, solution)
    vehicles = solution.vehicles
    return {
        **kpis,
        "nv": vehicles,
        "objective": plan.objective,
        "time_worked": kpis.get("time_worked", 0),
        "tt": solution.travel_time(instance),
        "km": total_km(instance, solution.routes),
        "waited": kpis.get("wt", 0) * vehicles,  # `wt` is per driver
        "unserved": solution.unserved(instance).sum(),
        "violations": len(plan.violations),
    }


def _spreads(stops: StopsByVisit) -> dict[int, float]:
    """Return each customer's arrival spread, by node."""
    by_node = grouped(stops.values(), lambda stop: stop.node)
    return {node: np.ptp([stop.start for stop in by_node[node]]) for node in sorted(by_node)}


def _table_lines(header: TextRow, rows: _Rows, flush_left: int) -> Block:
    """Lay out a table in plain text, without wrapping any cell, whatever the terminal's width."""
    table = text_table(header, rows, flush_left)
    table.padding = (0, 3, 0, 0)
    lines = Console(width=1_000_000).render_lines(table, pad=False)
    return ["".join(segment.text for segment in line).rstrip() for line in lines]
