"""Decides which files are saved with a plan, and writes them.

`RunFiles` does this for a run, whose files also go to the store. `save_plan` does it for `cover`
and `check --out`, which are not runs and are not tracked. If there is no valid plan, an *attempt*
is saved instead: a plan that leaves out some orders. None of its files may pass for a plan's, and
no file of an earlier plan may pass for the new one's.

`OutputFolder` protects files that the user may have edited. Its `replacing` keeps a copy of such a
file before the block overwrites it, and `write_beside_edits` gives the new file another name.
`unedited` returns the files that are still as convrptw wrote them, and `written` lists what has
been written so far.
"""

import logging
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import fields
from pathlib import Path

from convrptw.config.overrides import to_yaml
from convrptw.config.run_config import Config
from convrptw.errors import InputError
from convrptw.formats.json_files import write_instance, write_solution
from convrptw.formats.plans.made_for import made_for
from convrptw.formats.text import write_text
from convrptw.model.gap import stated_weights
from convrptw.model.instance import Instance
from convrptw.model.kpis import DriverKpis, RouteKpis, driver_kpis, route_kpis
from convrptw.model.labels import driver_labels
from convrptw.model.objective import Objective
from convrptw.model.solution import Solution
from convrptw.planning.attempts import Attempt
from convrptw.report.pictures.plan_views import PAGE, VIEWS, draw_views
from convrptw.report.plan_page import plan_page
from convrptw.report.route_sheets.sheets import (
    Rows,
    csv_text,
    customer_table,
    left_out_rows,
    route_table,
)
from convrptw.report.terminal.change_list import PlanChanges, change_table
from convrptw.runs.output_folder import Files, OutputFolder
from convrptw.solving import Result
from convrptw.tracking.tracker import cause_of

log = logging.getLogger(__name__)

# These files state what was solved, and are enough to repeat a run.
PROBLEM_FILES = ("instance.json", "config.yaml")
PLAN_FILES = ("solution.json", "route_kpis.csv", "driver_kpis.csv")
SHEET_FILES = ("route_sheets.csv", "route_sheets.xlsx", "customer_drivers.csv")
CHANGES_FILE = "changes.csv"
ATTEMPT_FILES = (
    "infeasible_attempt.json",
    "infeasible_left_out.csv",
    "infeasible_route_sheets.xlsx",
)
_ATTEMPT_WARNING = "INFEASIBLE: this plan leaves out orders"
# With more orders than this, the user is told that writing the files takes a while.
_MOST_ORDERS_QUICKLY_WRITTEN = 5_000


class RunFiles(OutputFolder):
    """The output folder of one run, which may still hold the files of an earlier one."""

    def __init__(self, path: Path, config: Config, in_sweep: bool) -> None:
        self.values = config.values
        self.in_sweep = in_sweep
        # The run's inputs are the instance's files and the start plan.
        named = [value for key, value in self.values["instance"].items() if key.endswith("path")]
        named.append(self.values.get("start"))
        super().__init__(path, {Path(one).resolve() for one in named if isinstance(one, str)})

    def save_result(self, result: Result) -> None:
        """Save the plan with its KPIs and its problem, and the sheets and pictures if wanted."""
        instance = result.instance
        solution = result.solution
        if not self.in_sweep and solution.visited(instance).sum() > _MOST_ORDERS_QUICKLY_WRITTEN:
            log.info("Writing the plan's files, which takes some seconds")
        with self.replacing(*PLAN_FILES) as (plan_file, by_route, by_driver):
            result.save(plan_file)
            drivers = driver_labels(instance, solution)
            _write_kpis(by_route, RouteKpis, route_kpis(instance, solution), drivers)
            _write_kpis(by_driver, DriverKpis, driver_kpis(instance, solution), drivers)
        self._save_problem(instance)
        self.save_sheets(result)
        _remove(self.unedited(*ATTEMPT_FILES))
        if self._is_wanted("pictures"):
            with _optional("the pictures and the page"):
                pictures = draw_views(instance, solution, result.outcome.history, result.runtime)
                self.written += write_all(self.path, pictures)
                return
            _remove(self.files(VIEWS))  # reached only if writing failed

    def save_sheets(self, result: Result) -> None:
        """Save the route sheets, which tell drivers and planners who goes where, if wanted."""
        if self._is_wanted("sheets"):
            with _optional("the route sheets"):
                contents = _plan_sheets(result.instance, result.solution, result.weights)
                self.write_beside_edits(contents)
                return
            _remove(self.unedited(*SHEET_FILES))  # reached only if writing failed

    def save_changes(self, instance: Instance, changes: PlanChanges | None) -> None:
        """Save the list of changes. Without one, as in a run without a start, remove an old one."""
        if changes is not None:
            with _optional("the list of changes"):
                _write_changes(self, instance, changes)
                return
        _remove(self.unedited(CHANGES_FILE))

    def save_attempt(self, attempt: Attempt) -> None:
        """Save the attempt, then the orders that it leaves out, its sheets and its problem."""
        _write_attempt(self, attempt, with_routes=self._is_wanted("sheets"))
        self._save_problem(attempt.instance)

    def set_earlier_plan_aside(self) -> None:
        """Rename the files of an earlier run's plan, since this run has none to replace them with.

        They all get the same suffix, which shows that they belong together. The run's inputs keep
        their names, and so do sheets that the user has edited.
        """
        if not (self.path / "solution.json").is_file():
            return
        # `VIEWS` has the file names of the pictures and of the plan's page.
        files = self.files(PLAN_FILES + VIEWS)
        files += [file for file in self.files(PROBLEM_FILES) if file.resolve() not in self.inputs]
        files = [*filter(Path.is_file, files), *self.unedited(*SHEET_FILES, CHANGES_FILE)]
        suffix = "_earlier"
        while any(file.with_stem(file.stem + suffix).exists() for file in files):
            suffix += "_earlier"
        for file in files:
            try:
                file.rename(file.with_stem(file.stem + suffix))
            except OSError as error:
                reason = error.strerror
                log.warning("%s is an earlier run's, and cannot be renamed: %s", file, reason)
        log.warning("The earlier plan in %s is kept, with %s in its names", self.path, suffix)

    def _save_problem(self, instance: Instance) -> None:
        with self.replacing(*PROBLEM_FILES) as (instance_file, config_file):
            write_instance(instance, instance_file)
            write_text(config_file, to_yaml(self.values))

    def _is_wanted(self, output: str) -> bool:
        """Whether to write "sheets" or "pictures". By default only a single run does."""
        wanted = self.values.get("output", {}).get(output)
        return not self.in_sweep if wanted is None else wanted


def require_unused(folder: Path) -> None:
    """Refuse a folder that already holds a plan, which may be the very one that was read."""
    names = ("solution.json", "instance.json", *SHEET_FILES, *ATTEMPT_FILES, CHANGES_FILE, PAGE)
    for name in names:
        if (file := folder / name).exists():
            raise InputError(f"{file} exists; give the new plan a folder of its own")


def save_plan(
    path: Path,
    instance: Instance,
    plan: Solution,
    objective: Objective,
    changes: PlanChanges | None = None,
) -> Files:
    """Save a plan or an attempt that no run made, and return the files' paths.

    The folder at `path` must have passed `require_unused`. It also gets the route sheets, the
    instance, a plan's page, and the list of `changes` if one is given.
    """
    folder = OutputFolder(path)
    if isinstance(plan, Attempt):
        _write_attempt(folder, plan, with_routes=True)
    else:
        with folder.replacing("solution.json") as (plan_file,):
            write_solution(instance, plan, objective, plan_file)
        contents = {}
        with _optional("the route sheets"):
            contents = _plan_sheets(instance, plan, objective)
        with _optional("the page"):
            contents[PAGE] = plan_page(instance, plan).encode()
        folder.write_beside_edits(contents)
    if changes is not None:
        _write_changes(folder, instance, changes)
    with folder.replacing("instance.json") as (instance_file,):
        write_instance(instance, instance_file)
    return folder.written


def write_all(folder: Path, texts: Mapping[str, str]) -> Files:
    """Write each text under its name, over any file that is there, and return the paths."""
    for name, text in texts.items():
        write_text(folder / name, text)
    return [folder / name for name in texts]


def _plan_sheets(instance: Instance, solution: Solution, objective: Objective) -> dict[str, bytes]:
    """Return the contents of the `SHEET_FILES`, by name."""
    # XlsxWriter is slow to import.
    from convrptw.report.route_sheets.sheets_excel import plan_worksheets, workbook_bytes

    # The workbook records the rules and settings under which the plan was made.
    record = made_for(instance, consistent=solution.consistent, **stated_weights(objective))
    routes_csv, workbook, customers_csv = SHEET_FILES
    return {
        routes_csv: csv_text(route_table(instance, solution)).encode(),
        workbook: workbook_bytes(plan_worksheets(instance, solution), record),
        customers_csv: csv_text(customer_table(instance, solution)).encode(),
    }


def _write_attempt(folder: OutputFolder, attempt: Attempt, with_routes: bool) -> None:
    """Write the attempt and the orders that it leaves out, and perhaps its route sheets."""
    attempt_json, left_out_csv, workbook = ATTEMPT_FILES
    with folder.replacing(attempt_json) as (attempt_file,):
        attempt.save(attempt_file)
    left_out = left_out_rows(attempt)
    contents = {left_out_csv: csv_text(left_out).encode()}
    if with_routes:
        from convrptw.report.route_sheets import sheets_excel as excel  # a slow import

        with _optional("the attempt's route sheets"):
            header, *rows = left_out
            pages = {"INFEASIBLE, orders left out": excel.Worksheet(header, [rows])}
            pages |= excel.plan_worksheets(attempt.instance, attempt)
            record = made_for(attempt.instance, consistent=attempt.consistent)
            contents[workbook] = excel.workbook_bytes(pages, record, _ATTEMPT_WARNING)
    folder.write_beside_edits(contents)


def _write_changes(folder: OutputFolder, instance: Instance, changes: PlanChanges) -> None:
    folder.write_beside_edits({CHANGES_FILE: csv_text(change_table(instance, changes)).encode()})


def _write_kpis(file: Path, row_type: type, rows: Iterable[object], drivers: list[str]) -> None:
    """Write a CSV file with a column for each field, drivers by name and days counted from 1."""
    table: Rows = [[field.name for field in fields(row_type)]]
    for row in map(vars, rows):
        cells = row | {"driver": drivers[row["driver"]]}
        if "day" in cells:
            cells["day"] += 1
        table.append([*cells.values()])
    write_text(file, csv_text(table))


@contextmanager
def _optional(description: str) -> Iterator[None]:
    """Turn a failure in the block into a warning, so that it costs neither plan nor metrics."""
    try:
        yield
    except Exception as error:
        log.warning("Could not write %s: %s", description, cause_of(error))


def _remove(outdated: Files) -> None:
    """Delete an earlier run's files as far as possible, as they would pass for this run's."""
    for file in outdated:
        with suppress(OSError):
            file.unlink()
