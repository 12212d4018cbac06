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
    grouped,
    short_day,
    shown_time,
    starts_by_node,
    stops_by_visit,
    total_km,
)

_LONGEST_NAME = 32
_Rows = list[list[str]]


class CheckedPlan(NamedTuple):
    name: str  # of its file
    solution: Solution
    violations: Sequence[str]


class SideBySide:
    """Words the differences between two plans. Each list shows at most `most_rows` entries."""

    def __init__(
        self, instance: Instance, old: CheckedPlan, new: CheckedPlan, most_rows: int
    ) -> None:
        self.instance, self.old, self.new, self.most_rows = instance, old, new, most_rows
        self.span = partial(span_label, instance)
        self.headings = [shortened(plan.name, _LONGEST_NAME) for plan in (old, new)]
        old_stops, new_stops = (stops_by_visit(instance, plan.solution) for plan in (old, new))
        self.old_starts, self.new_starts = starts_by_node(old_stops), starts_by_node(new_stops)
        # By node, the old and the new stop of each day on which both plans visit the customer.
        self.stop_pairs = grouped(
            (visit[0], (old_stops[visit], new_stops[visit]))
            for visit in sorted(old_stops.keys() & new_stops)
        )

    def show(self) -> None:
        print_blocks(
            instance_heading(self.instance),
            _table_lines(["", *self.headings, "Change"], self._figure_rows(), flush_left=1),
            list(self._other_drivers()),
            self._other_times(),
            self._widest_spreads(),
            self._violations(self.old),
            self._violations(self.new),
        )

    def _figure_rows(self) -> _Rows:
        """Return a row for each figure that is defined for both plans."""
        rows = []
        both = zip(self._figures(self.old), self._figures(self.new))
        for (label, old, in_words), (_, new, _) in both:
            if old is not None and new is not None:
                size, sign = in_words(abs(new - old)), "+" if new > old else "-"
                change = "" if size == in_words(0) else sign + size
                share = f" ({new / old - 1:+.0%})" if change and old else ""
                rows.append([label, in_words(old), in_words(new), change + share])
        return rows

    def _figures(self, plan: CheckedPlan) -> list[tuple[str, float | None, Callable[[float], str]]]:
        """Return each figure's label, its value if it is defined, and a function that words it."""
        instance, solution, span = self.instance, plan.solution, self.span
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
            ("Orders not served", solution.unserved(instance).sum(), number_label),
            ("Broken rules", len(plan.violations), number_label),
        ]

    def _other_drivers(self) -> Iterator[str]:
        """List who sees another driver, and say so if trading whole weeks would help."""
        plans = self.instance, self.old.solution, self.new.solution
        same = same_drivers(*plans)
        if pairs := self._pairs_in_words(same, "{} is {}"):
            yield f"The second plan's drivers are matched to the first's: {pairs}."
        rows = self._other_driver_rows(same)
        yield f"Another driver: {count_label(len(rows), 'customer')}"
        yield from self._shortlist(["Customer", "Days", *self.headings], rows, flush_left=4)
        if rows and not self.new.solution.absences and (handovers := best_handovers(*plans)):
            remaining = len(self._other_driver_rows(handovers))
            if remaining < len(rows):
                weeks = self._pairs_in_words(handovers, "{}'s to {}")
                yield f"It would be {remaining:,} with whole weeks handed over: {weeks}."
                yield (
                    "To let drivers keep their rounds, plan again with the first file as "
                    "start=FILE."
                )

    def _pairs_in_words(self, old_names: Mapping[str, str], wording: str) -> str:
        pairs = [wording.format(new, old) for new, old in old_names.items() if new != old]
        return listed(pairs, self.most_rows + 1)

    def _other_driver_rows(self, old_names: Mapping[str, str]) -> _Rows:
        """Return a row for each customer who sees someone else, with the most such days first.

        `old_names` says who each driver of the new plan is in the old one.
        """
        changes = grouped(
            (node, (old, new))
            for node, pairs in self.stop_pairs.items()
            for old, new in pairs
            if old_names.get(new.driver) != old.driver
        )
        rows = []
        for node, pairs in sorted(changes.items(), key=lambda item: -len(item[1])):
            days = [str(short_day(self.instance, old.day)) for old, _ in pairs]
            is_every_visit = 1 < len(days) == len(self.new_starts[node])
            when = f"all {len(days)}" if is_every_visit else listed(days, 7)
            drivers = (dict.fromkeys(stop.driver for stop in stops) for stops in zip(*pairs))
            rows.append([self._customer(node), when, *map(", ".join, drivers)])
        return rows

    def _other_times(self) -> list[str]:
        """List each customer's visit that moves most, with the largest move first."""

        def distance(pair: tuple[Stop, Stop]) -> float:
            return abs(pair[1].start - pair[0].start)

        largest = (max(pairs, key=distance) for pairs in self.stop_pairs.values())
        rows = []
        for old, new in sorted(largest, key=distance, reverse=True):
            if (size := self.span(distance((old, new)))) != self.span(0):
                starts = (shown_time(self.instance, stop.start) for stop in (old, new))
                move = f"{size} {'later' if new.start > old.start else 'earlier'}"
                day = str(short_day(self.instance, old.day))
                rows.append([self._customer(old.node), day, *starts, move])
        table = self._shortlist(["Customer", "Day", *self.headings, "Move"], rows, flush_left=2)
        return [f"Another time: {count_label(len(rows), 'customer')}", *table]

    def _widest_spreads(self) -> list[str]:
        old, new = (
            {node: max(times) - min(times) for node, times in starts.items()}
            for starts in (self.old_starts, self.new_starts)
        )
        span = self.span
        rows = [
            [self._customer(node), span(old[node]) if node in old else "", span(new[node])]
            for node in nlargest(self.most_rows, new, key=new.__getitem__)
            if span(new[node]) != span(0)
        ]
        table = self._shortlist(["Customer", *self.headings], rows, flush_left=1)
        return [f"Widest arrival spread in {self.headings[1]}", *table] if rows else []

    def _violations(self, plan: CheckedPlan) -> list[str]:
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


def _table_lines(header: list[str], rows: _Rows, flush_left: int) -> list[str]:
    """Lay out a table in plain text, without wrapping any cell, whatever the terminal's width."""
    table = text_table(header, rows, flush_left)
    table.padding = (0, 3, 0, 0)
    lines = Console(width=1_000_000).render_lines(table, pad=False)
    return ["".join(segment.text for segment in line).rstrip() for line in lines]
