"""What a run shows on the terminal: remarks and progress on stderr, the result on stdout."""

import logging
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from decimal import Decimal

from rich.console import Console
from rich.live import Live
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from convrptw.model.gap import SOURCES, Comparison, percent_above
from convrptw.model.instance import Instance
from convrptw.model.kpis import driver_kpis
from convrptw.model.labels import count_label, driver_labels, rules_label, span_label
from convrptw.model.solution import Solution
from convrptw.model.timetable import schedules
from convrptw.report.cells import printable
from convrptw.report.route_sheets.itineraries import plan_km, shown_time
from convrptw.solvers.protocol import Progress
from convrptw.solving import Result

REDRAW_SECONDS = 0.25
LOG_LINE_SECONDS = 5.0  # where a line cannot be redrawn, as in a pipe
MOST_CUSTOMERS_LISTED = 30
MOST_ROUTES_LISTED = 30

_STOP_REASONS = {
    "time": "the time limit",
    "iterations": "the iteration limit",
    "effort": "the effort limit",
    "target": "the target",
    "memory": "the memory limit",
    "work": "the work limit",
    "solutions": "the solution limit",
    "objective": "the objective limit",
    "precision": "numerical trouble",
    "interrupt": "Ctrl-C",
}
_HOURS = ("longest_day", "week_mean", "week_max")
_KPI_ROWS = (  # label, wording; a row is left out if the plan lacks one of its KPIs
    ("Waiting", "{wt:,.1f}{unit} per driver"),
    ("Capacity use", "{cu:.1%}"),
    ("Imbalance", "travel {cvrl:.2f}, load {cvvc:.2f}, customers {cvcv:.2f}"),
    ("Drivers seen", "{drivers_per_customer:.3g} per customer"),
    (
        "Arrival spread",
        "mean {arrival_spread_mean:,.1f}{unit}, max {arrival_spread_max:,.1f}{unit}",
    ),
    ("Resilience", "others can serve {resilience:.0%} of an absent driver's orders"),
    ("Cover", "in full for {resilience_full:.0%} of absences"),
    ("Detour", "{resilience_travel:,.1f}{unit} per covered order"),
)


@contextmanager
def showing_remarks() -> Iterator[None]:
    """Print what the package logs at INFO level and above."""
    logger, handler = logging.getLogger("convrptw"), _RemarkHandler()
    level, propagate = logger.level, logger.propagate
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)
    logger.propagate = False
    try:
        yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)
        logger.propagate = propagate


class _RemarkHandler(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        is_warning = record.levelno >= logging.WARNING and not hasattr(record, "is_notice")
        lines = map(printable, self.format(record).split("\n"))
        # Looked up each time, as live progress swaps sys.stderr to keep its line at the bottom.
        print("warning: " * is_warning + "\n".join(lines), file=sys.stderr, flush=True)


@contextmanager
def live_progress() -> Iterator[Callable[[Progress], None]]:
    """An observer for `Task`. It runs on the search's clock, so most calls return at once."""
    console = Console(stderr=True)
    interval = REDRAW_SECONDS if console.is_interactive else LOG_LINE_SECONDS
    live = Live(console=console, auto_refresh=False, transient=True, redirect_stdout=False)
    due = interval

    def observe(progress: Progress) -> None:
        nonlocal due
        if progress.seconds < due:
            return
        due = progress.seconds + interval
        line = Text(_progress_line(progress))
        if console.is_interactive:
            live.start()
            live.update(line, refresh=True)
        else:
            console.print(line, soft_wrap=True)

    try:
        yield observe
    finally:
        live.stop()


def show_summary(
    result: Result,
    solver: str,
    places: Mapping[str, str],
    comparison: Comparison | None,
    fewest_vehicles: int,
) -> None:
    """The plan, its KPIs, and `places`: where things were saved, by label."""
    console, instance = Console(), result.instance
    rule = "" if result.solution.consistent else ", without the one-driver rule"
    heading = Text.assemble((printable(instance.name), "bold"), f": {size_label(instance)}{rule}")
    console.print(heading, soft_wrap=True)
    if instance.rules:
        console.print(Text(f"Rules: {rules_label(instance)}"), soft_wrap=True)
    routes = sum(bool(route) for week in result.solution.routes for route in week)
    if 0 < routes <= MOST_ROUTES_LISTED and instance.customers <= MOST_CUSTOMERS_LISTED:
        console.print(Padding(_routes_table(result), (1, 0, 0, 0), expand=False))
    if instance.rules and 0 < result.vehicles <= MOST_ROUTES_LISTED:
        console.print(Padding(_drivers_table(result), (1, 0, 0, 0), expand=False))
    notes = {key[:1].upper() + key[1:]: note for key, note in result.outcome.notes.items()}
    search = {"Search": f"{solver}, {_search_line(result)}", **notes}
    for block in (_figures(result, comparison, fewest_vehicles), {**search, **places}):
        console.print()
        for label, value in block.items():
            # Never wrapped, so that a path can be copied in one piece.
            row = Text.assemble((f"{printable(label):<15} ", "dim"), printable(value))
            console.print(row, soft_wrap=True)


def show_line(result: Result, label: str, comparison: Comparison | None = None) -> None:
    """A result in one line, for a run among many."""
    plan = plan_line(result.vehicles, result.travel_time)
    if comparison and "gap" in comparison.metrics:
        plan += f", {_gap_in_words(result, comparison, 'gap {gap} to {reference}')}"
    if comparison and comparison.beats_library:
        plan += ", beats the library"
    print(printable(f"{label}: {plan}, {result.status}, {result.runtime:.2f} s"), flush=True)


def _routes_table(result: Result) -> Table:
    instance, solution = result.instance, result.solution
    hours = ("Leaves", "Back") if instance.rules else ()
    table = Table("Driver", "Day", *hours, box=None, pad_edge=False, header_style="dim")
    table.add_column("Visits", overflow="fold")
    for driver, week in zip(driver_labels(instance, solution), schedules(instance, solution)):
        working = [(day, trip) for day, trip in enumerate(week) if trip.visits]
        for day, trip in working:
            times = (trip.departure, trip.return_time) if hours else ()
            cells = (
                driver if day == working[0][0] else "",
                instance.day_names[day] if instance.day_names else str(day + 1),
                *(shown_time(instance, at) for at in times),
                " > ".join(instance.ids[visit.node - 1] for visit in trip.visits),
            )
            table.add_row(*(Text(printable(cell)) for cell in cells))
    return table


def _drivers_table(result: Result) -> Table:
    instance, names = result.instance, driver_labels(result.instance, result.solution)
    table = Table("Driver", box=None, pad_edge=False, header_style="dim")
    for heading in ("Days", "Visits", "Longest day", "Time worked"):
        table.add_column(heading, justify="right")
    for week in driver_kpis(instance, result.solution):
        spans = (span_label(instance, length) for length in (week.longest_day, week.duration))
        table.add_row(Text(printable(names[week.driver])), str(week.days), str(week.visits), *spans)
    return table


def _figures(result: Result, comparison: Comparison | None, fewest: int) -> dict[str, str]:
    fleet = "proven minimal" if result.vehicles == fewest else f"lower bound {fewest}"
    rows = {
        "Objective": f"{number_label(result.objective)} ({result.status})",
        "Vehicles": f"{result.vehicles} ({fleet})",
        "Travel time": number_label(result.travel_time),
    }
    if comparison and "gap" in comparison.metrics:
        wording = (
            f"{{gap}} to {{reference}}, {number_label(comparison.metrics['reference_objective'])}"
        )
        rows["Gap"] = _gap_in_words(result, comparison, wording)
        if "time_to_reference" in comparison.metrics:
            rows["Gap"] += f"; reached after {comparison.metrics['time_to_reference']:.3f} s"
    if comparison and comparison.beats_library:
        rows["Record"] = "this plan beats the library of references; keep it with: convrptw record"
    return rows | kpi_rows(result.instance, result.solution, result.kpis)


def kpi_rows(instance: Instance, solution: Solution, kpis: Mapping[str, float]) -> dict[str, str]:
    """In words, by label."""
    km = plan_km(instance, solution)
    rows = {} if km is None else {"Distance": f"{km:,.1f} km"}
    for label, wording in _KPI_ROWS:
        try:
            rows[label] = wording.format(**kpis, unit=" min" if instance.clock_times else "")
        except KeyError:
            continue
    if "longest_day" in kpis:
        rows["Time worked"] = _hours_line(instance, kpis)
    return rows


def _hours_line(instance: Instance, kpis: Mapping[str, float]) -> str:
    day, mean, most = (span_label(instance, kpis[key]) for key in _HOURS)
    imbalance = f", imbalance {kpis['week_cv']:.2f}" if "week_cv" in kpis else ""
    return f"longest day {day}; per driver mean {mean}, max {most}{imbalance}"


def _gap_in_words(result: Result, comparison: Comparison, wording: str) -> str:
    """With the extra vehicles and travel, since a gap of 0.02% can be 8% more travel."""
    metrics, reference = comparison.metrics, comparison.reference
    assert reference, "a run's own comparison names its reference"
    source = "the best earlier run" if reference.source == "run" else SOURCES[reference.source]
    line = wording.format(gap=_percent(metrics["gap"]), reference=source)
    if not metrics["gap"] or reference.vehicles is None or reference.travel_time is None:
        return line
    extra = result.vehicles - reference.vehicles
    fleet = f"{count_label(abs(extra), 'vehicle')} {'more' if extra > 0 else 'fewer'}"
    longer = percent_above(result.travel_time, reference.travel_time) or 0
    travel = f"{_percent(abs(longer))} {'less' if longer < 0 else 'more'} travel"
    return f"{line} ({fleet if extra else 'the same fleet'}, {travel})"


def _search_line(result: Result) -> str:
    outcome = result.outcome
    line = f"{result.runtime:.2f} s"
    if outcome.iterations:
        line += f", {count_label(outcome.iterations, 'iteration')}"
    if outcome.stopped_by in _STOP_REASONS:
        line += f", stopped by {_STOP_REASONS[outcome.stopped_by]}"
    return f"{line}; best after {result.time_to_best:.3f} s"


def _progress_line(progress: Progress) -> str:
    line = f"{progress.seconds:5.1f} s  {plan_line(progress.vehicles, progress.travel_time)}"
    if progress.bound is not None:
        line += f", bound {number_label(progress.bound)}"
    if progress.iterations:
        line += f", {count_label(progress.iterations, 'iteration')}"
    return f"{line} (Ctrl-C stops and saves)"


def plan_line(vehicles: int, travel_time: float) -> str:
    return f"{count_label(vehicles, 'vehicle')}, travel time {number_label(travel_time)}"


def size_label(instance: Instance) -> str:
    return f"{count_label(instance.customers, 'customer')}, {count_label(instance.days, 'day')}"


def number_label(value: float) -> str:
    return f"{value:,.2f}".rstrip("0").rstrip(".")


def _percent(value: float) -> str:
    """A gap in travel alone is a tiny share of the objective, and must not be rounded to 0."""
    return f"{Decimal(f'{value:.3g}'):,f}%"
