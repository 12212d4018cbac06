"""What `convrptw compare` prints about two plans."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

from rich.cells import cell_len

from convrptw.model.instance import Instance
from convrptw.model.kpis import summary_kpis
from convrptw.model.labels import count_label, listed, span_label
from convrptw.model.solution import Solution
from convrptw.report.cells import printable
from convrptw.report.pictures.svg import shortened
from convrptw.report.route_sheets.itineraries import plan_km, shown_time
from convrptw.report.route_sheets.sheets import customer_details
from convrptw.report.terminal import differences
from convrptw.report.terminal.differences import Services
from convrptw.report.terminal.run_output import number_label
from convrptw.report.terminal.verdict import heading

_LONGEST_NAME = 32


@dataclass(frozen=True)
class CheckedPlan:
    name: str
    solution: Solution
    violations: Sequence[str]


def show_side_by_side(instance: Instance, old: CheckedPlan, new: CheckedPlan, rows: int) -> None:
    """`rows` is the length of each list."""
    before, after = (differences.services(instance, plan.solution) for plan in (old, new))
    names = [shortened(plan.name, _LONGEST_NAME) for plan in (old, new)]
    blocks = [
        heading(instance),
        _table([["", *names, "Change"], *_figures(instance, old, new)]),
        list(_drivers(instance, old.solution, new.solution, before, after, names, rows)),
        _moves(instance, before, after, names, rows),
        _spreads(instance, before, after, names, rows),
        *(_violations(plan, rows) for plan in (old, new)),
    ]
    print("\n\n".join("\n".join(map(printable, block)) for block in blocks if block))


def _figures(instance: Instance, old: CheckedPlan, new: CheckedPlan) -> Iterator[list[str]]:
    before, after = _measures(instance, old), _measures(instance, new)
    for label, (value, worded) in before.items():
        if value is not None and (other := after[label][0]) is not None:
            size, sign = worded(abs(other - value)), "+" if other > value else "-"
            change = "" if size == worded(0) else sign + size
            share = f" ({other / value - 1:+.0%})" if change and value else ""
            yield [label, worded(value), worded(other), change + share]


def _measures(
    instance: Instance, plan: CheckedPlan
) -> dict[str, tuple[float | None, Callable[[float], str]]]:
    """By label, the value if it is defined, and how to word it."""
    solution, span = plan.solution, partial(span_label, instance)
    kpis, vehicles = summary_kpis(instance, solution), solution.vehicles
    return {
        "Vehicles": (vehicles, number_label),
        "Time worked": (kpis.get("week_mean", 0) * vehicles, span),
        "Travel time": (solution.travel_time(instance), span),
        "Distance": (plan_km(instance, solution), "{:,.1f} km".format),
        "Waiting": (kpis.get("wt", 0) * vehicles, span),
        "Longest day": (kpis.get("longest_day"), span),
        "Most time of one driver": (kpis.get("week_max"), span),
        "Drivers seen per customer": (kpis.get("drivers_per_customer"), number_label),
        "Mean arrival spread": (kpis.get("arrival_spread_mean"), span),
        "Widest arrival spread": (kpis.get("arrival_spread_max"), span),
        "Orders not served": (int(solution.unserved(instance).sum()), number_label),
        "Broken rules": (len(plan.violations), number_label),
    }


def _drivers(
    instance: Instance,
    old: Solution,
    new: Solution,
    before: Services,
    after: Services,
    names: Sequence[str],
    rows: int,
) -> Iterator[str]:
    same = differences.same_drivers(instance, old, new)
    if pairs := [f"{own} is {other}" for own, other in same.items() if own != other]:
        yield f"The second plan's drivers are matched to the first's: {listed(pairs, rows + 1)}."
    changed = differences.other_driver(before, after, same)
    table = [["Customer", "Days", *names]]
    for node, days in changed.items():
        seen = ({plan[node, day].driver: None for day in days} for plan in (before, after))
        when = listed([_day(instance, day) for day in days], 7)
        every = len(days) == sum((node, day) in after for day in range(instance.days))
        row = [f"all {len(days)}" if every and len(days) > 1 else when, *map(", ".join, seen)]
        table.append([_customer(instance, node), *row])
    yield f"Another driver: {count_label(len(changed), 'customer')}"
    yield from _shortlist(table, rows, left=4)
    if changed and not new.absences and (swaps := differences.best_swaps(instance, old, new)):
        fewer = len(differences.other_driver(before, after, swaps))
        if fewer < len(changed):
            weeks = [f"{own}'s to {other}" for own, other in swaps.items() if own != other]
            yield f"It would be {fewer:,} with whole weeks handed over: {listed(weeks, rows + 1)}."
            yield "To let drivers keep their rounds, plan again with the first file as start=FILE."


def _moves(
    instance: Instance, before: Services, after: Services, names: Sequence[str], rows: int
) -> list[str]:
    table = [["Customer", "Day", *names, "Move"]]
    for (node, day), move in differences.largest_moves(before, after):
        if (size := span_label(instance, abs(move))) != span_label(instance, 0):
            starts = (shown_time(instance, plan[node, day].start) for plan in (before, after))
            worded = f"{size} {'later' if move > 0 else 'earlier'}"
            table.append([_customer(instance, node), _day(instance, day), *starts, worded])
    title = f"Another time: {count_label(len(table) - 1, 'customer')}"
    return [title, *_shortlist(table, rows, left=2)]


def _spreads(
    instance: Instance, before: Services, after: Services, names: Sequence[str], rows: int
) -> list[str]:
    old, span = differences.spreads(before), partial(span_label, instance)
    widest = [
        [_customer(instance, node), span(old[node]) if node in old else "", span(spread)]
        for node, spread in list(differences.spreads(after).items())[:rows]
        if span(spread) != span(0)
    ]
    lines = _shortlist([["Customer", *names], *widest], rows)
    return [f"Widest arrival spread in {names[1]}", *lines] if lines else []


def _violations(plan: CheckedPlan, rows: int) -> list[str]:
    if not plan.violations:
        return []
    lines = [f"  - {violation}" for violation in plan.violations[:rows]]
    title = f"Broken rules in {plan.name}: {len(plan.violations):,}"
    return [title, *lines, *_more(len(plan.violations) - rows)]


def _shortlist(table: Sequence[Sequence[str]], rows: int, left: int = 1) -> list[str]:
    if len(table) == 1:
        return []
    return [
        *(f"  {line}" for line in _table(table[: rows + 1], left)),
        *_more(len(table) - 1 - rows),
    ]


def _more(count: int) -> list[str]:
    return [f"  and {count:,} more"] if count > 0 else []


def _table(rows: Sequence[Sequence[str]], left: int = 1) -> list[str]:
    """The first `left` columns are flush left. No cell is wrapped, whatever the terminal."""
    columns = []
    for number, column in enumerate(zip(*rows, strict=True)):
        cells = list(map(printable, column))
        width = max(map(cell_len, cells))
        gaps = [" " * (width - cell_len(cell)) for cell in cells]
        columns.append([c + gap if number < left else gap + c for c, gap in zip(cells, gaps)])
    return ["   ".join(row).rstrip() for row in zip(*columns)]


def _customer(instance: Instance, node: int) -> str:
    """With the first of its details, which is usually its name."""
    first = next(iter(customer_details(instance, node).values()), "")
    return f"{instance.ids[node - 1]} {shortened(first, _LONGEST_NAME)}".strip()


def _day(instance: Instance, day: int) -> str:
    return instance.day_names[day] if instance.day_names else str(day + 1)
