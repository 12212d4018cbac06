"""What `convrptw compare` prints about an old and a new plan for one instance.

A table of both plans' figures comes first. Short lists then name the customers who would notice the
new plan most: by another driver, by another time, or by a wide *arrival spread*, which is the time
from a customer's earliest start of service in the week to its latest. Either plan may be invalid.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence, Sized
from functools import partial
from heapq import nlargest
from typing import NamedTuple

from rich.console import Console

from convrptw.model.instance import Instance
from convrptw.model.kpis import summary_kpis
from convrptw.model.labels import count_label, listed, span_label
from convrptw.model.solution import Solution
from convrptw.report.route_sheets.sheets import customer_details
from convrptw.report.safe_text import shortened
from convrptw.report.terminal.driver_matching import best_handovers, same_drivers
from convrptw.report.terminal.plan_summary import instance_heading, number_label
from convrptw.report.terminal.text_blocks import bullet_list, print_blocks, text_table
from convrptw.report.timed_plan import (
    Stop,
    StopsByVisit,
    grouped,
    short_day,
    shown_time,
    stops_by_visit,
    total_km,
)

_LONGEST_NAME = 32
_ADVICE = "To let drivers keep their rounds, plan again with the first file as start=FILE."
_Rows = list[list[str]]


class CheckedPlan(NamedTuple):
    name: str  # of its file
    solution: Solution
    violations: Sequence[str]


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
        self.plans = old, new
        self.names = [shortened(plan.name, _LONGEST_NAME) for plan in self.plans]
        self.stops = [stops_by_visit(instance, plan.solution) for plan in self.plans]
        old_stops, new_stops = self.stops
        in_both = sorted(old_stops.keys() & new_stops)
        self.pairs = [_StopPair(old_stops[visit], new_stops[visit]) for visit in in_both]

    def show(self) -> None:
        figures = _figure_rows(self.instance, *self.plans)
        print_blocks(
            instance_heading(self.instance),
            _table_lines(["", *self.names, "Change"], figures, flush_left=1),
            list(self._other_drivers()),
            self._other_times(),
            self._widest_spreads(),
            *map(self._broken_rules, self.plans),
        )

    def _other_drivers(self) -> Iterator[str]:
        """List who sees another driver, and say so if trading whole weeks would help."""
        old, new = (plan.solution for plan in self.plans)
        same = same_drivers(self.instance, old, new)
        if matches := self._renamings(same, "{} is {}"):
            yield f"The second plan's drivers are matched to the first's: {matches}."
        rows = list(map(self._other_driver_row, self._with_other_driver(same)))
        yield f"Another driver: {count_label(len(rows), 'customer')}"
        yield from self._shortlist(["Customer", "Days", *self.names], rows, flush_left=4)
        if rows and not new.absences and (handovers := best_handovers(self.instance, old, new)):
            remaining = len(self._with_other_driver(handovers))
            if remaining < len(rows):
                weeks = self._renamings(handovers, "{}'s to {}")
                yield f"It would be {remaining:,} with whole weeks handed over: {weeks}."
                yield _ADVICE

    def _renamings(self, old_names: Mapping[str, str], wording: str) -> str:
        """List the new plan's drivers who stand for another name. `wording` takes both names."""
        texts = [wording.format(new, old) for new, old in old_names.items() if new != old]
        return listed(texts, self.most_rows + 1)

    def _with_other_driver(self, old_names: Mapping[str, str]) -> list[list[_StopPair]]:
        """Return the visits that someone else makes, in a list per customer, the longest first.

        `old_names` says who each driver of the new plan is in the old one.
        """
        changed = (pair for pair in self.pairs if old_names.get(pair.new.driver) != pair.old.driver)
        by_node = grouped((pair.old.node, pair) for pair in changed)
        return sorted(by_node.values(), key=len, reverse=True)

    def _other_driver_row(self, pairs: list[_StopPair]) -> list[str]:
        node = pairs[0].old.node
        days = [str(short_day(self.instance, old.day)) for old, _ in pairs]
        new_visits = sum((node, day) in self.stops[1] for day in range(self.instance.days))
        when = f"all {new_visits}" if 1 < len(days) == new_visits else listed(days, 7)
        drivers_by_plan = (dict.fromkeys(stop.driver for stop in stops) for stops in zip(*pairs))
        return [self._customer(node), when, *map(", ".join, drivers_by_plan)]

    def _other_times(self) -> list[str]:
        """List each customer's visit that moves most, with the largest move first."""
        instance = self.instance
        rows: dict[int, list[str]] = {}  # by node
        for pair in sorted(self.pairs, key=_StopPair.time_apart, reverse=True):
            old, new = pair
            size = span_label(instance, pair.time_apart())
            if old.node not in rows and size != span_label(instance, 0):
                starts = (shown_time(instance, stop.start) for stop in pair)
                move = f"{size} {'later' if new.start > old.start else 'earlier'}"
                day = str(short_day(instance, old.day))
                rows[old.node] = [self._customer(old.node), day, *starts, move]
        header = ["Customer", "Day", *self.names, "Move"]
        table = self._shortlist(header, list(rows.values()), flush_left=2)
        return [f"Another time: {count_label(len(rows), 'customer')}", *table]

    def _widest_spreads(self) -> list[str]:
        old, new = map(_spreads, self.stops)
        span = partial(span_label, self.instance)
        rows = [
            [self._customer(node), span(old[node]) if node in old else "", span(new[node])]
            for node in nlargest(self.most_rows, new, key=new.__getitem__)
            if span(new[node]) != span(0)
        ]
        table = self._shortlist(["Customer", *self.names], rows, flush_left=1)
        return [f"Widest arrival spread in {self.names[1]}", *table] if rows else []

    def _broken_rules(self, plan: CheckedPlan) -> list[str]:
        title = f"Broken rules in {plan.name}: {len(plan.violations):,}"
        return bullet_list(title, plan.violations[: self.most_rows]) + self._rest(plan.violations)

    def _shortlist(self, header: list[str], rows: _Rows, flush_left: int) -> list[str]:
        """Return the first rows as an indented table. Without rows, the header is left out too."""
        lines = _table_lines(header, rows[: self.most_rows], flush_left) if rows else []
        return [f"  {line}" for line in lines] + self._rest(rows)

    def _rest(self, entries: Sized) -> list[str]:
        """Return a line that counts the entries for which a list has no room, if there are any."""
        hidden = len(entries) - self.most_rows
        return [f"  and {hidden:,} more"] if hidden > 0 else []

    def _customer(self, node: int) -> str:
        """Return the customer's id with the first of its details, which is usually its name."""
        first = next(iter(customer_details(self.instance, node).values()), "")
        return f"{self.instance.ids[node - 1]} {shortened(first, _LONGEST_NAME)}".strip()


def _figure_rows(instance: Instance, old_plan: CheckedPlan, new_plan: CheckedPlan) -> _Rows:
    """Return a row for each figure that is defined for both plans."""
    rows = []
    both = zip(_figures(instance, old_plan), _figures(instance, new_plan))
    for (label, old, in_words), (_, new, _) in both:
        if old is not None and new is not None:
            size, sign = in_words(abs(new - old)), "+" if new > old else "-"
            change = "" if size == in_words(0) else sign + size
            share = f" ({new / old - 1:+.0%})" if change and old else ""
            rows.append([label, in_words(old), in_words(new), change + share])
    return rows


def _figures(
    instance: Instance, plan: CheckedPlan
) -> list[tuple[str, float | None, Callable[[float], str]]]:
    """Return each figure's label, its value if it is defined, and a function that words it."""
    solution, span = plan.solution, partial(span_label, instance)
    kpis, vehicles = summary_kpis(instance, solution), solution.vehicles
    return [
        ("Vehicles", vehicles, number_label),
        ("Time worked", kpis.get("week_mean", 0) * vehicles, span),
        ("Travel time", solution.travel_time(instance), span),
        ("Distance", total_km(instance, solution.routes), "{:,.1f} km".format),
        ("Waiting", kpis.get("wt", 0) * vehicles, span),
        ("Longest day", kpis.get("longest_day"), span),
        ("Most time of one driver", kpis.get("week_max"), span),
        ("Drivers seen per customer", kpis.get("drivers_per_customer"), number_label),
        ("Mean arrival spread", kpis.get("arrival_spread_mean"), span),
        ("Widest arrival spread", kpis.get("arrival_spread_max"), span),
        ("Orders not served", int(solution.unserved(instance).sum()), number_label),
        ("Broken rules", len(plan.violations), number_label),
    ]


def _spreads(stops: StopsByVisit) -> dict[int, float]:
    """Return each customer's arrival spread, by node."""
    starts = grouped((node, stop.start) for (node, _), stop in sorted(stops.items()))
    return {node: max(times) - min(times) for node, times in starts.items()}


def _table_lines(header: list[str], rows: _Rows, flush_left: int) -> list[str]:
    """Lay out a table in plain text, without wrapping any cell, whatever the terminal's width."""
    table = text_table(header, rows, flush_left)
    table.padding = (0, 3, 0, 0)
    lines = Console(width=1_000_000).render_lines(table, pad=False)
    return ["".join(segment.text for segment in line).rstrip() for line in lines]
