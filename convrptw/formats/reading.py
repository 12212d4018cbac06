"""Reads an instance or a plan from a file: `convrptw.read`, and its counterparts for plans.

The format is recognised by the file's content, and the work is handed to that format's reader in
`json/`, `benchmarks/` or `tables/`. The user's options are then applied to the result.

`load` gives the sheets of a workbook or folder, and the text of any other file. A `PlanFile` has a
message in `strangers` for each visit whose customer or day the instance lacks, and one in
`conflicts` for each place where the file contradicts its own routes or the roster.
"""

import re
import shlex
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from convrptw.errors import InputError
from convrptw.formats import log
from convrptw.formats.benchmarks.cordeau import CORDEAU_START, parse_cordeau
from convrptw.formats.benchmarks.foreign import refuse_foreign_format
from convrptw.formats.benchmarks.solomon import SOLOMON_HEADER, parse_solomon
from convrptw.formats.benchmarks.solutions import (
    ROUTE_LINE,
    TOUR_START,
    parse_tour,
    parse_vrplib_solution,
)
from convrptw.formats.benchmarks.vrplib import parse_vrplib
from convrptw.formats.benchmarks.vrplib_file import SIGN_OF_VRPLIB
from convrptw.formats.generator.multi_day import make_multi_day
from convrptw.formats.json_files import is_json, parse_instance, parse_solution
from convrptw.formats.limits import MAX_LINES, require_within
from convrptw.formats.options import COLUMN_KEYS, TABLE_KEYS, UNITS, ReadOptions
from convrptw.formats.plans.plan_file import PlanFile
from convrptw.formats.tables.cells.loading import as_sheets, load
from convrptw.formats.tables.cells.sheet import Sheet
from convrptw.formats.tables.cells.words import quoted
from convrptw.formats.text import FilePath
from convrptw.model.instance import Instance
from convrptw.model.labels import count_label
from convrptw.model.rules import checked_settings, with_settings
from convrptw.model.solution import Solution
from convrptw.model.translation import mapped
from convrptw.model.travel import ROUNDING_WORDS

if TYPE_CHECKING:
    from convrptw.formats.tables.meanings.layout import Layout

# The reader of each benchmark format, by a pattern that its text has. The first match counts.
_INSTANCE_READERS = {
    SOLOMON_HEADER: parse_solomon,
    SIGN_OF_VRPLIB: parse_vrplib,
    CORDEAU_START: parse_cordeau,
}
_PLAN_READERS = {ROUTE_LINE: parse_vrplib_solution, TOUR_START: parse_tour}


def read(path: str | Path, **options: Any) -> Instance:
    """Read an `Instance` from a file, whose format is recognised by its content.

    Any data in the file that the instance does not use is reported through the Python logger named
    `convrptw`.

    Args:
        path: The path of a JSON, Solomon, VRPLIB, ConVRP, Cordeau, CSV or Excel file, or of a
            folder of CSV files.
        **options: Settings that say how to read the file, or that replace its values. They are the
            config keys of `instance=file` without the prefix `instance.`, as in `capacity=10` or
            `columns={"id": "Account"}`. The setting of a rule, such as `schedule` or
            `max_duration`, replaces the file's own, and `math.inf` lifts such a limit.

    Raises:
        InputError: If the file cannot be read as an instance, or an option is invalid. The message
            lists the faults and where they are in the file.

    Example:
        >>> from pathlib import Path
        >>> table = "id,x,y,Mon,Tue\\ndepot,0,0\\nA,3,4,2,6\\n"
        >>> _ = Path("week.csv").write_text(table)
        >>> convrptw.read("week.csv", capacity=10)
        Instance(name='week', customers=1, days=2)
    """
    return read_instance(path, ReadOptions.from_keywords(options))


def read_instance(path: FilePath, options: ReadOptions, layout: "Layout | None" = None) -> Instance:
    """Do the work of `read`. A given `layout` is filled with what the tables were taken to mean."""
    content = load(path, options.encoding)
    source = str(path)
    text = content if isinstance(content, str) else ""
    refuse_foreign_format(text, source)
    if is_json(text):
        instance = _with_options(parse_instance(text, source, options.rounding), source, options)
    else:
        if parse := _reader(text, _INSTANCE_READERS):
            require_within(source, text.count("\n"), MAX_LINES, "lines")
            instance = _with_options(parse(text, source, options.rounding), source, options)
        else:
            instance = _from_tables(as_sheets(content, path), source, options, layout)
        _warn_of_customers_without_orders(instance, source)
    if rounding := instance.rounding:
        wording = ROUNDING_WORDS[rounding]
        log.info("Travel time is the straight-line distance, %s (rounding=%s)", wording, rounding)
    if options.days is not None:
        instance = make_multi_day(instance, options.days, options.probability, options.seed)
    elif options.probability != ReadOptions.probability or options.seed != ReadOptions.seed:
        raise InputError("probability and seed draw the orders of several days, so they need days")
    if options.max_drivers_per_customer and instance.max_drivers:
        log.warning("max_drivers_per_customer does not apply to the customers who have their own")
    # The rules come last: they add to the instance's name, on which the draw of the days depends.
    return with_settings(instance, checked_settings(vars(options)), rename=True)


def _reader(text: str, readers: dict) -> Callable | None:
    # Only the start is searched, so that a large file of another format is passed over quickly.
    return next((readers[sign] for sign in readers if re.search(sign, text[:100_000])), None)


def _from_tables(
    sheets: list[Sheet], path: str, options: ReadOptions, given_layout: "Layout | None"
) -> Instance:
    """Read an instance from sheets. An error points to `convrptw inspect`, where that can help."""
    from convrptw.formats.tables.instance.building import tables_instance
    from convrptw.formats.tables.meanings.layout import Layout

    layout = given_layout or Layout()
    try:
        instance = tables_instance(sheets, path, options, layout)
    except InputError as error:
        # `layout.loads` are the kinds of load found in the tables, so it is empty until they are
        # found.
        is_about_the_server = options.osrm_url and layout.loads  # the tables were understood
        if given_layout or is_about_the_server:
            raise
        raise InputError(
            f"{error}\nTo see how the file is read and which settings it needs, run this with the "
            f"same instance settings:\n  convrptw inspect {shlex.quote(path)}"
        ) from None
    if instance is None:
        raise InputError(
            f"{path}: not an instance in a known format (convrptw's JSON, Solomon, VRPLIB, ConVRP, "
            "Cordeau, or a table with headings such as id, ready and due; "
            "see convrptw template --help)"
        )
    return instance


def _with_options(instance: Instance, source: str, options: ReadOptions) -> Instance:
    """Apply the options to an instance that is not from tables. Refuse any that cannot apply."""
    for key in TABLE_KEYS:
        if getattr(options, key) is not None:
            raise InputError(f"{source}: {key} applies only to CSV files and workbooks")
    for key in filter(options.unit, UNITS):
        raise InputError(f"{source}: units.{key} applies only to CSV files and workbooks")
    # Without a `rounding`, the file fixes the travel times itself, as by a matrix or a SCALE.
    if instance.rounding is None:
        if options.rounding not in (None, "none"):
            raise InputError(f"{source}: rounding does not apply to this file's travel matrix")
        log.info("Travel time is as the file gives it, by its matrix or its SCALE")
    if options.max_vehicles:
        instance = replace(instance, max_vehicles=int(options.max_vehicles))
    if not (capacity := tuple(map(float, options.capacities))):
        return instance
    if len(capacity) != (kinds := instance.loads.shape[2]):
        raise InputError(
            f"capacity needs one limit for each kind of load, and {instance.name} has {kinds}"
        )
    if any(driver.capacity for driver in instance.drivers):
        log.warning("capacity does not apply to the drivers who have their own")
    return replace(instance, capacity=capacity if kinds > 1 else capacity[0])


def _warn_of_customers_without_orders(instance: Instance, path: FilePath) -> None:
    """This is not for convrptw's JSON, which may list such customers on purpose."""
    idle = [name for name, days in zip(instance.ids, instance.possible_visits[1:]) if not any(days)]
    if idle:
        customers = count_label(len(idle), "customer")
        log.warning("%s: no demand means no visit, for %s: %s", path, customers, quoted(idle))


def read_plan(instance: Instance, path: FilePath, **options: Any) -> Solution:
    """Read a plan to start from, without the visits whose customer or day the instance lacks."""
    return read_start(instance, path, **options).solution


def read_start(instance: Instance, path: FilePath, **options: Any) -> PlanFile:
    """Read a plan to start from, and warn of each part that does not fit and is left out."""
    plan = read_plan_file(instance, path, **options)
    solution = plan.solution
    if plan.strangers:
        if not solution.vehicles:
            raise InputError(f"nothing in the plan fits the instance: {plan.strangers[0]}")
        visits = count_label(len(plan.strangers), "visit")
        log.warning("Leaving out %s of the plan, such as %s", visits, plan.strangers[0])
    for conflict in plan.conflicts:
        log.warning("%s; starting from the routes", conflict)
    roster = {driver: driver for driver in range(len(instance.drivers))}
    if not roster or roster.keys() >= set(solution.driver_ids):
        return plan
    nodes = {node: node for node in range(instance.customers + 1)}
    # These mappings change no number, but `mapped` drops the drivers whom `roster` lacks.
    on_roster = mapped(solution, nodes, range(instance.days), roster)
    if extra := solution.vehicles - on_roster.vehicles:
        log.warning("Leaving out %s beyond the roster", count_label(extra, "driver"))
    return replace(plan, solution=on_roster)


def read_plan_file(instance: Instance, path: FilePath, **options: Any) -> PlanFile:
    """Read a plan in any format, and list what does not fit. The options are those of `read`."""
    settings = ReadOptions.from_keywords(options)
    content = load(path, settings.encoding)
    source = str(path)
    text = content if isinstance(content, str) else ""
    if is_json(text):
        plan = parse_solution(instance, text, source)
    elif parse := _reader(text, _PLAN_READERS):
        require_within(source, text.count("\n") + text.count(" "), MAX_LINES, "words")
        plan = parse(instance, text, source)
    else:
        plan = _plan_from_tables(instance, as_sheets(content, path), source, settings)
    if instance.schedule == "flexible" and not plan.solution.times:
        log.info("%s: the times of the visits are worked out from the order of the stops", path)
    return plan


def _plan_from_tables(
    instance: Instance, sheets: list[Sheet], source: str, options: ReadOptions
) -> PlanFile:
    from convrptw.formats.tables.plan.routes import tables_plan

    # That the instance's tables lack a column says nothing of the plan's.
    columns = {key: options.heading(key) for key in COLUMN_KEYS if not options.has_no_column(key)}
    if plan := tables_plan(instance, sheets, replace(options, columns=columns)):
        return plan
    raise InputError(
        f"{source}: not a plan in a known format (convrptw's JSON, a VRPLIB solution, an LKH tour, "
        "or a table with the headings driver, day, stop and customer; see instance.columns.driver)"
    )
