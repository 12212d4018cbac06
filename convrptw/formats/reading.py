"""Reading an instance or a plan from a file of any known format."""

import logging
import shlex
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from convrptw.errors import InputError
from convrptw.formats.benchmarks.foreign import refuse_foreign_format
from convrptw.formats.benchmarks.solomon import is_solomon, parse_solomon
from convrptw.formats.benchmarks.tours import is_tour, parse_tour
from convrptw.formats.benchmarks.vrplib import parse_vrplib
from convrptw.formats.benchmarks.vrplib_layout import is_vrplib
from convrptw.formats.benchmarks.vrplib_solution import is_vrplib_solution, parse_vrplib_solution
from convrptw.formats.generator import make_multi_day
from convrptw.formats.json_files import is_json, parse_instance, parse_solution
from convrptw.formats.limits import MAX_LINES, require_within
from convrptw.formats.options import COLUMN_KEYS, TABLE_KEYS, UNITS, ReadOptions
from convrptw.formats.plan_file import PlanFile
from convrptw.formats.rules import with_capacity
from convrptw.formats.tables.loading import load
from convrptw.formats.tables.sheet import Sheet, csv_sheet
from convrptw.formats.tables.words import quoted
from convrptw.model.instance import Instance
from convrptw.model.labels import count_label
from convrptw.model.solution import Solution
from convrptw.model.translation import mapped
from convrptw.model.travel import ROUNDING_WORDS

if TYPE_CHECKING:
    from convrptw.formats.tables.meanings import Layout

_log = logging.getLogger(__name__)

_PUBLIC_FORMATS = ((is_solomon, parse_solomon), (is_vrplib, parse_vrplib))
_PUBLIC_PLANS = ((is_vrplib_solution, parse_vrplib_solution), (is_tour, parse_tour))


def read(path: str | Path, **options: Any) -> Instance:
    """Read an instance from a file of any known format, which is recognised by its content.

    Whatever the file holds and the instance does not use is named through the logger `convrptw`.

    Args:
        path: A JSON, Solomon, VRPLIB, ConVRP, CSV or Excel file, or a folder of CSV files.
        **options: The keys of `instance=file`, such as `capacity`, `rounding` and `columns`.
            `schedule`, `max_duration` and `max_arrival_spread` replace the file's own, and
            `math.inf` lifts a limit.

    Raises:
        InputError: With each fault and its place.

    Example:
        >>> from pathlib import Path
        >>> _ = Path("week.csv").write_text("id,x,y,Mon,Tue\\ndepot,0,0\\nA,3,4,2,6\\n")
        >>> convrptw.read("week.csv", capacity=10)
        Instance(name='week', customers=1, days=2)
    """
    return read_instance(path, ReadOptions.from_keywords(options))


def read_instance(
    path: str | Path, settings: ReadOptions, layout: "Layout | None" = None
) -> Instance:
    """`layout` receives what the sheets and columns of tables are taken for."""
    content = load(path, settings.encoding)
    instance = _from_text(content, str(path), settings) if isinstance(content, str) else None
    if instance is None:
        sheets = [csv_sheet(content, path)] if isinstance(content, str) else content
        instance = _from_tables(sheets, path, settings, layout)
    if instance is None:
        raise InputError(
            f"{path}: not an instance in a known format (convrptw's JSON, Solomon, VRPLIB, ConVRP, "
            "or a table with headings such as id, ready and due; see convrptw template --help)"
        )
    if not (isinstance(content, str) and is_json(content)):  # ours may list them on purpose
        _name_customers_without_orders(instance, path)
    if instance.rounding:
        _log.info(
            "Travel time is the straight-line distance, %s (rounding=%s)",
            *(ROUNDING_WORDS[instance.rounding], instance.rounding),
        )
    if settings.days is not None:
        instance = make_multi_day(instance, settings.days, settings.probability, settings.seed)
    elif (settings.probability, settings.seed) != (ReadOptions.probability, ReadOptions.seed):
        raise InputError("probability and seed draw the orders of several days, so they need days")
    return settings.imposed_on(instance)  # last, as the draw depends on the name


def read_plan(instance: Instance, path: str | Path, **options: Any) -> Solution:
    """A plan to start from. Visits that the instance has no customer or day for are left out."""
    return read_start(instance, path, **options).solution


def read_start(instance: Instance, path: str | Path, **options: Any) -> PlanFile:
    """As `read_plan`, with what else the file holds."""
    plan = read_plan_file(instance, path, **options)
    if plan.strangers and not plan.solution.vehicles:
        raise InputError(f"nothing in the plan fits the instance: {plan.strangers[0]}")
    if plan.strangers:
        visits = count_label(len(plan.strangers), "visit")
        _log.warning("Leaving out %s of the plan, such as %s", visits, plan.strangers[0])
    for conflict in plan.conflicts:
        _log.warning("%s; starting from the routes", conflict)
    if instance.drivers and max(plan.solution.driver_ids, default=0) >= len(instance.drivers):
        nodes, roster = (
            {n: n for n in range(k)} for k in (instance.customers + 1, len(instance.drivers))
        )
        rest = mapped(plan.solution, nodes, range(instance.days), roster)
        if extra := plan.solution.vehicles - rest.vehicles:
            _log.warning("Leaving out %s beyond the roster", count_label(extra, "driver"))
        return replace(plan, solution=rest)
    return plan


def read_plan_file(instance: Instance, path: str | Path, **options: Any) -> PlanFile:
    """Our JSON, a public format or a table, as written. The options are those of `read`."""
    plan = _plan_as_written(instance, path, ReadOptions.from_keywords(options))
    if instance.schedule == "flexible" and not plan.solution.times:
        _log.info("%s: the times of the visits are worked out from the order of the stops", path)
    return plan


def _plan_as_written(instance: Instance, path: str | Path, settings: ReadOptions) -> PlanFile:
    content = load(path, settings.encoding)
    if isinstance(content, str):
        if is_json(content):
            return parse_solution(instance, content, str(path))
        if parse := next((parse for fits, parse in _PUBLIC_PLANS if fits(content)), None):
            require_within(str(path), content.count("\n") + content.count(" "), MAX_LINES, "words")
            return parse(instance, content, str(path))
        content = [csv_sheet(content, path)]
    from convrptw.formats.tables.plan import tables_plan

    # That the instance's tables lack a column says nothing of the plan's.
    columns = {key: settings.heading(key) for key in COLUMN_KEYS if not settings.has_no_column(key)}
    if plan := tables_plan(instance, content, replace(settings, columns=columns)):
        return plan
    raise InputError(
        f"{path}: not a plan in a known format (convrptw's JSON, a VRPLIB solution, an LKH tour, "
        "or a table with the headings driver, day, stop and customer; see instance.columns.driver)"
    )


def _name_customers_without_orders(instance: Instance, path: str | Path) -> None:
    if idle := [
        name for name, days in zip(instance.ids, instance.needs_visit[1:]) if not any(days)
    ]:
        customers = count_label(len(idle), "customer")
        _log.warning("%s: no demand means no visit, for %s: %s", path, customers, quoted(idle))


def _from_tables(
    sheets: list[Sheet], path: str | Path, settings: ReadOptions, layout: "Layout | None"
) -> Instance | None:
    from convrptw.formats.tables.instance import tables_instance  # most runs need no tables
    from convrptw.formats.tables.meanings import Layout

    if layout:
        return tables_instance(sheets, path, settings, layout)
    layout = Layout()
    try:
        return tables_instance(sheets, path, settings, layout)
    except InputError as error:
        if settings.osrm_url and layout.loads:  # the tables were understood, and the server asked
            raise
        raise InputError(
            f"{error}\nTo see how the file is read and which settings it needs, run this with the "
            f"same instance settings:\n  convrptw inspect {shlex.quote(str(path))}"
        ) from None


def _from_text(text: str, source: str, options: ReadOptions) -> Instance | None:
    """None unless the text is in one of the formats that are not tables."""
    refuse_foreign_format(text, source)
    if is_json(text):
        instance = parse_instance(text, source, options.rounding)
    elif parse := next((parse for fits, parse in _PUBLIC_FORMATS if fits(text)), None):
        require_within(source, text.count("\n"), MAX_LINES, "lines")
        instance = parse(text, source, options.rounding)
    else:
        return None

    given = [key for key in TABLE_KEYS if getattr(options, key) is not None]
    for key in [*given, *(f"units.{key}" for key in UNITS if options.unit(key))]:
        raise InputError(f"{source}: {key} applies only to CSV files and workbooks")
    if instance.rounding is None:
        if options.rounding not in (None, "none"):
            raise InputError(f"{source}: rounding does not apply to this file's travel matrix")
        _log.info("Travel time is as the file gives it, by its matrix or its SCALE")
    if options.max_vehicles:
        instance = replace(instance, max_vehicles=int(options.max_vehicles))
    return with_capacity(instance, options.capacities)
