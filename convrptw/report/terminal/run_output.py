"""What a run shows on the terminal: remarks and progress on stderr, and its result on stdout.

A *remark* is anything that the package logs for the user, warnings included. A single run ends
with `show_summary`, and each run of a sweep with `show_line`.
"""

import logging
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from decimal import Decimal

from rich.console import Console
from rich.live import Live
from rich.table import Table
from rich.text import Text

from convrptw.model.gap import SOURCES, Comparison, percent_above
from convrptw.model.instance import Instance
from convrptw.model.kpis import driver_kpis
from convrptw.model.labels import count_label, driver_labels, span_label
from convrptw.model.solution import Solution
from convrptw.report.safe_text import printable
from convrptw.report.terminal.plan_summary import (
    MOST_LISTED,
    chosen_days_block,
    instance_heading,
    kpis_in_words,
    number_label,
    plan_line,
    time_costs_in_words,
)
from convrptw.report.terminal.text_blocks import (
    LABEL_WIDTH,
    LabelledTexts,
    print_blocks,
    text_table,
)
from convrptw.report.timed_plan import Itineraries, driver_rule, short_day, shown_time, timed_plan
from convrptw.solvers.protocol import Progress
from convrptw.solving import Result

REDRAW_SECONDS = 0.25
LOG_LINE_SECONDS = 5.0  # where a line cannot be redrawn, as in a pipe

_NO_REFERENCE = "unknown, as there is no reference for this problem"
# The words for each value of `Outcome.stopped_by`. Any other value is not mentioned.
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


@contextmanager
def showing_remarks() -> Iterator[None]:
    """Within this context, print what the package logs at INFO level and above."""
    logger = logging.getLogger("convrptw")
    handler = _RemarkHandler()
    level = logger.level
    propagate = logger.propagate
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
        # A record with `is_notice`, such as one that explains a long wait, is no real warning. It
        # has that level only so that callers of the Python API, who lack this handler, see it too.
        is_warning = record.levelno >= logging.WARNING and not hasattr(record, "is_notice")
        lines = map(printable, self.format(record).split("\n"))
        # sys.stderr is looked up each time, because Rich replaces it while it shows live progress,
        # in order to print other text above the progress line.
        print("warning: " * is_warning + "\n".join(lines), file=sys.stderr, flush=True)


@contextmanager
def live_progress() -> Iterator[Callable[[Progress], None]]:
    """Provide an observer for a `Task`, which shows the best plan so far.

    The observer's time counts against the search's limit, so most of its calls return at once.
    """
    console = Console(stderr=True)
    interval = REDRAW_SECONDS if console.is_interactive else LOG_LINE_SECONDS
    live = Live(console=console, auto_refresh=False, transient=True, redirect_stdout=False)
    next_update = interval

    def observe(progress: Progress) -> None:
        nonlocal next_update
        if progress.seconds < next_update:
            return
        next_update = progress.seconds + interval
        line = f"{progress.seconds:5.1f} s  {plan_line(progress.vehicles, progress.travel_time)}"
        if progress.bound is not None:
            line += f", bound {number_label(progress.bound)}"
        if progress.iterations:
            line += f", {count_label(progress.iterations, 'iteration')}"
        text = Text(f"{line} (Ctrl-C stops and saves)")
        if console.is_interactive:
            live.start()
            live.update(text, refresh=True)
        else:
            console.print(text, soft_wrap=True)

    try:
        yield observe
    finally:
        live.stop()


def show_summary(
    result: Result,
    solver: str,
    places: LabelledTexts,
    comparison: Comparison | None,
    fewest_vehicles: int,
) -> None:
    """Print the routes if they are few, the plan's figures, and how the search went.

    `places` has the closing lines by their labels, chiefly where files were saved. `comparison` is
    with the run's reference, and `fewest_vehicles` is a lower bound on the fleet.
    """
    instance = result.instance
    solution = result.solution
    console = Console()
    remark = "" if solution.consistent else f", without {driver_rule(instance)}"
    heading = Text("\n".join(map(printable, instance_heading(instance, remark))))
    heading.stylize("bold", end=len(printable(instance.name)))
    console.print(heading, soft_wrap=True)

    routes = timed_plan(instance, solution).routes if instance.customers <= MOST_LISTED else []
    if 0 < len(routes) <= MOST_LISTED:
        console.print("", _routes_table(instance, routes))
    if chosen := chosen_days_block(instance, solution):
        print_blocks(["", *chosen])
    if instance.rules and 0 < result.vehicles <= MOST_LISTED:
        console.print("", _drivers_table(instance, solution))

    figures = _figures(result, comparison, fewest_vehicles)
    figures |= kpis_in_words(instance, solution, result.kpis)
    # These are the solver's own notes on the run, each under its key as a label.
    notes = {key[:1].upper() + key[1:]: note for key, note in result.outcome.notes.items()}
    for block in (figures, {"Search": _search_line(result, solver), **notes, **places}):
        console.print()
        for label, text in block.items():
            line = Text.assemble((f"{printable(label):<{LABEL_WIDTH}} ", "dim"), printable(text))
            console.print(line, soft_wrap=True)  # unbroken, so that a path can be copied


def show_line(result: Result, label: str, comparison: Comparison | None = None) -> None:
    """Print a result in one line, for a run among many."""
    plan = plan_line(result.vehicles, result.travel_time)
    if result.weights.counts_time:
        plan += f", objective {number_label(result.objective)}"
    if comparison and "gap" in comparison.metrics:
        plan += f", gap {_gap_in_words(result, comparison)}"
    if comparison and comparison.beats_library:
        plan += ", beats the library"
    print(printable(f"{label}: {plan}, {result.status}, {result.runtime:.2f} s"), flush=True)


def _routes_table(instance: Instance, routes: Itineraries) -> Table:
    """List each route's customers. Under optional rules, its hours are shown too."""
    hour_headings = ["Leaves", "Back"] if instance.rules else []
    rows = []
    previous_driver = None
    for route in routes:
        name = "" if route.driver is previous_driver else route.driver.name
        hours = (route.departure, route.return_time) if hour_headings else ()
        shown_hours = (shown_time(instance, time) for time in hours)
        customers = " > ".join(stop.customer for stop in route.visits)
        rows.append([name, short_day(instance, route.day), *shown_hours, customers])
        previous_driver = route.driver
    # There are at most five columns, so all are aligned on the left.
    table = text_table(["Driver", "Day", *hour_headings, "Visits"], rows, flush_left=5)
    table.columns[-1].overflow = "fold"
    return table


def _drivers_table(instance: Instance, solution: Solution) -> Table:
    names = driver_labels(instance, solution)
    rows = (
        [
            names[week.driver],
            week.days,
            week.visits,
            span_label(instance, week.longest_day),
            span_label(instance, week.duration),
        ]
        for week in driver_kpis(instance, solution)
    )
    header = ["Driver", "Days", "Visits", "Longest day", "Time worked"]
    return text_table(header, rows, flush_left=1)


def _figures(result: Result, comparison: Comparison | None, fewest_vehicles: int) -> LabelledTexts:
    """Word the objective, its parts and its gap, by label."""
    is_minimal = result.vehicles == fewest_vehicles
    bound = "proven minimal" if is_minimal else f"lower bound {fewest_vehicles}"
    figures = {
        "Objective": f"{number_label(result.objective)} ({result.status})",
        "Vehicles": f"{result.vehicles} ({bound})",
        "Travel time": number_label(result.travel_time),
        **time_costs_in_words(result.weights, result.kpis),
        "Gap": "unknown, as the reference is 0" if comparison else _NO_REFERENCE,
    }
    if comparison and "gap" in (metrics := comparison.metrics):
        reference_value = f", {number_label(metrics['reference_objective'])}"
        figures["Gap"] = _gap_in_words(result, comparison, reference_value)
        if "time_to_reference" in metrics:
            figures["Gap"] += f"; reached after {metrics['time_to_reference']:.3f} s"
    if comparison and comparison.beats_library:
        # The library is the package's file of best known values.
        figures["Record"] = (
            "this plan beats the library of references; keep it with: convrptw record"
        )
    return figures


def _gap_in_words(result: Result, comparison: Comparison, reference_value: str = "") -> str:
    """Word the gap, followed by the extra vehicles and travel.

    Those are needed because the vehicles' cost dominates the objective, so that a gap of 0.02% can
    mean 8% more travel. Under a cost on time, all that the objective counts beside the vehicles
    takes the place of travel. `reference_value` is text to put after the reference's name.
    """
    gap = comparison.metrics["gap"]
    reference = comparison.reference
    assert reference, "a run's own comparison names its reference"
    source = "the best earlier run" if reference.source == "run" else SOURCES[reference.source]
    line = f"{_percent(gap)} to {source}{reference_value}"
    if not gap or reference.vehicles is None:
        return line
    extra = result.vehicles - reference.vehicles
    fleet = f"{count_label(abs(extra), 'vehicle')} {'more' if extra > 0 else 'fewer'}"
    weights = result.weights
    own_cost = result.objective - weights.fleet_cost(result.vehicles)
    reference_cost = reference.objective - weights.fleet_cost(reference.vehicles)
    above = percent_above(own_cost, reference_cost) or 0
    name = "cost of travel and time" if weights.counts_time else "travel"
    routes = f"{_percent(abs(above))} {'less' if above < 0 else 'more'} {name}"
    return f"{line} ({fleet if extra else 'the same fleet'}, {routes})"


def _search_line(result: Result, solver: str) -> str:
    line = f"{solver}, {result.runtime:.2f} s"
    if iterations := result.outcome.iterations:
        line += f", {count_label(iterations, 'iteration')}"
    if reason := _STOP_REASONS.get(result.outcome.stopped_by):
        line += f", stopped by {reason}"
    return f"{line}; best after {result.time_to_best:.3f} s"


def _percent(value: float) -> str:
    """Show three significant digits, as a gap in travel alone would otherwise be rounded to 0."""
    three_digits = Decimal(f"{value:.3g}")  # which can be formatted without an exponent
    return f"{three_digits:,f}%"
