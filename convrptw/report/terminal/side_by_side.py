"""What `convrptw compare` prints about an old and a new plan for one instance.

A table of both plans' figures comes first. Short lists then name the customers who would notice the
new plan most: by other days, by another driver, by another time, or by a wide *arrival spread*,
which is the time from a customer's earliest start of service in the week to its latest. Either plan
may be invalid.
"""

from collections.abc import Iterator, Sequence, Sized
from functools import partial
from heapq import nlargest
from itertools import chain, islice
from typing import NamedTuple

import numpy as np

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
    table_lines,
)
from convrptw.report.timed_plan import (
    Stop,
    Stops,
    by_node,
    days_of,
    drivers_in_words,
    short_day,
    shown_time,
    stops_by_customer,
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
_RowsByNode = dict[int, TextRow]  # the cells of a list's rows, without the customer's own


class CheckedPlan(NamedTuple):
    name: str  # of its file
    solution: Solution
    violations: Sequence[str]  # the rules that it breaks, in words
    objective: float | None = None  # if the user has given any of its weights


class SideBySide:
    """Words the differences between an old and a new plan, in lists of `most_rows` at most."""

    def __init__(self, instance: Instance, plans: list[CheckedPlan], most_rows: int) -> None:
        self.instance = instance
        self.most_rows = most_rows
        self.span = partial(span_label, instance)  # words a length of time, rounded
        self.plans = plans
        self.names = [shortened(plan.name, _LONGEST_NAME) for plan in plans]
        # These have each plan's stops by node, in the order of the days.
        self.old, self.new = (stops_by_customer(instance, plan.solution) for plan in plans)

    def show(self) -> None:
        print_blocks(
            instance_heading(self.instance),
            table_lines(["", *self.names, "Change"], self._figure_rows(), flush_left=1),
            self._other_days() if self.instance.day_choices else [],
            list(self._other_drivers()),
            self._other_times(),
            self._widest_spreads(),
            *map(self._broken_rules, self.plans),
        )

    def _figure_rows(self) -> Iterator[TextRow]:
        """Yield a row for each figure that is defined for both plans."""
        old_figures, new_figures = (_figures(self.instance, plan) for plan in self.plans)
        wordings = {"km": "{:,.1f} km".format, **dict.fromkeys(_WITHOUT_UNIT, number_label)}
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
                yield [label, in_words(old), in_words(new), change + share]

    def _other_days(self) -> Block:
        """List the customers with a choice of days whom the two plans visit on different ones."""
        rows = {}
        for node in self.instance.day_choices:
            old, new = (days_of(self.instance, by.get(node, [])) for by in (self.old, self.new))
            if old != new:
                rows[node] = [old or "none", new or "none"]
        return self._counted("Other days", self.names, rows, flush_left=3)

    def _other_drivers(self) -> Iterator[str]:
        """List who sees another driver, and say so if trading whole weeks would help."""
        old, new = (plan.solution for plan in self.plans)
        # This maps each driver's name in the new plan to the same person's name in the old one.
        same = same_drivers(self.instance, old, new)
        if matches := self._renamings(same, "{} is {}"):
            yield f"The second plan's drivers are matched to the first's: {matches}."
        rows = self._with_other_driver(same)
        yield from self._counted("Another driver", ["Days", *self.names], rows, flush_left=4)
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

    def _with_other_driver(self, old_names: OldNames) -> _RowsByNode:
        """Return the days and drivers of those who see someone else, with the most days first.

        `old_names` says who each driver of the new plan is in the old one.
        """
        changed = (
            stop
            for stop in chain(*self.new.values())
            if (earlier := [old.driver for old in self._replaced_by(stop)])
            and old_names.get(stop.driver) not in earlier
        )
        rows = {}
        for stops in sorted(by_node(changed).values(), key=len, reverse=True):
            node = stops[0].node
            days = [str(short_day(self.instance, stop.day)) for stop in stops]
            when = f"all {len(days)}" if days[1:] and stops == self.new[node] else listed(days, 7)
            replaced = chain(*map(self._replaced_by, stops))
            rows[node] = [when, drivers_in_words(replaced), drivers_in_words(stops)]
        return rows

    def _replaced_by(self, stop: Stop) -> Stops:
        """Return the old plan's stop on that day. For a newly chosen day, return all its stops."""
        stops = self.old.get(stop.node, [])
        same_day = [old for old in stops if old.day == stop.day]
        return stops if stop.node in self.instance.day_choices and not same_day else same_day

    def _other_times(self) -> Block:
        """List each customer's visit that moves most within its day, the largest move first."""
        instance = self.instance
        moves = (
            (abs(new.start - old.start), old, new)
            for new in chain(*self.new.values())
            for old in self._replaced_by(new)
            if old.day == new.day
        )
        rows = {}
        for length, old, new in sorted(moves, key=lambda move: -move[0]):
            if old.node not in rows and self.span(length) != self.span(0):
                starts = (shown_time(instance, stop.start) for stop in (old, new))
                move = f"{self.span(length)} {'later' if new.start > old.start else 'earlier'}"
                rows[old.node] = [days_of(instance, [old]), *starts, move]
        return self._counted("Another time", ["Day", *self.names, "Move"], rows, flush_left=2)

    def _widest_spreads(self) -> Block:
        old, new = (
            {node: np.ptp([stop.start for stop in stops]) for node, stops in by.items()}
            for by in (self.old, self.new)
        )
        span = self.span
        rows = {
            node: [span(old[node]) if node in old else "", span(new[node])]
            for node in nlargest(self.most_rows, new, key=new.__getitem__)
            if span(new[node]) != span(0)
        }
        table = self._shortlist(self.names, rows, flush_left=1)
        return table and [f"Widest arrival spread in {self.names[1]}", *table]

    def _broken_rules(self, plan: CheckedPlan) -> Block:
        title = f"Broken rules in {plan.name}: {len(plan.violations):,}"
        return bullet_list(title, plan.violations[: self.most_rows]) + self._rest(plan.violations)

    def _counted(self, title: str, header: TextRow, rows: _RowsByNode, flush_left: int) -> Block:
        """Return the short list under a line that counts all its customers."""
        table = self._shortlist(header, rows, flush_left)
        return [f"{title}: {count_label(len(rows), 'customer')}", *table]

    def _shortlist(self, header: TextRow, rows: _RowsByNode, flush_left: int) -> Block:
        """Return the first rows as an indented table. Without rows, the header is left out too."""
        first = ([self._customer(node), *rows[node]] for node in islice(rows, self.most_rows))
        lines = table_lines(["Customer", *header], first, flush_left) if rows else []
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
    return {
        "time_worked": 0,  # a plan without visits has no KPIs
        **kpis,
        "nv": solution.vehicles,
        "objective": plan.objective,
        "tt": solution.travel_time(instance),
        "km": total_km(instance, solution.routes),
        "waited": kpis.get("wt", 0) * solution.vehicles,  # `wt` is per driver
        "unserved": solution.unserved(instance).sum(),
        "violations": len(plan.violations),
    }
