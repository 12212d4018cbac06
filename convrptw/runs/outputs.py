"""The files that a run leaves in its output folder, and in the store."""

import logging
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import asdict, fields
from pathlib import Path

from convrptw.config.overrides import to_yaml
from convrptw.config.run_config import Config
from convrptw.errors import ConVRPTWError
from convrptw.formats.json_files import write_instance
from convrptw.formats.made_for import made_for
from convrptw.formats.text import write_bytes, write_text
from convrptw.model.instance import Instance
from convrptw.model.kpis import DriverKpis, RouteKpis, driver_kpis, route_kpis
from convrptw.model.labels import driver_labels
from convrptw.model.solution import Solution
from convrptw.report.pictures.plan_views import VIEWS, draw_views
from convrptw.report.route_sheets import sheets
from convrptw.report.terminal.change_list import Change, change_table
from convrptw.runs.start import input_paths
from convrptw.runs.users_files import copy_edits_aside, note_written, path_beside_edits, unedited
from convrptw.solving import Result

log = logging.getLogger(__name__)

_QUICKLY_WRITTEN = 5_000  # orders
PROBLEM = ("instance.json", "config.yaml")
PLAN = ("solution.json", "route_kpis.csv", "driver_kpis.csv")
SHEETS = ("route_sheets.csv", "route_sheets.xlsx", "customer_drivers.csv")
CHANGES = "changes.csv"
ATTEMPT = ("infeasible_attempt.json", "infeasible_left_out.csv", "infeasible_route_sheets.xlsx")


def save_outputs(folder: Path, config: Config, result: Result, in_sweep: bool) -> list[Path]:
    if not in_sweep and result.instance.needs_visit.sum() > _QUICKLY_WRITTEN:
        log.info("Writing the plan's files, which takes some seconds")
    files = _save_plan(folder, config, result) + save_sheets(folder, config, result, in_sweep)
    if is_wanted("pictures", config, in_sweep):
        files += _save_pictures(folder, result)
    _remove(unedited(folder, ATTEMPT, input_paths(config)))
    return files


@contextmanager
def optional_output(description: str) -> Iterator[None]:
    """A failure here becomes a warning, as it must not cost a run its plan or its metrics."""
    try:
        yield
    except Exception as error:
        cause = error if isinstance(error, ConVRPTWError) else f"{type(error).__name__}: {error}"
        log.warning("Could not write %s: %s", description, cause)


def _save_pictures(folder: Path, result: Result) -> list[Path]:
    with optional_output("the pictures and the page"):
        history = result.outcome.history
        pictures = draw_views(result.instance, result.solution, history, result.runtime)
        return write_all(folder, pictures)
    _remove(folder / name for name in VIEWS)  # an earlier run's would pass for this plan's
    return []


def _remove(outdated: Iterable[Path]) -> None:
    for path in outdated:
        with suppress(OSError):
            path.unlink()


def save_sheets(folder: Path, config: Config, result: Result, in_sweep: bool) -> list[Path]:
    if not is_wanted("sheets", config, in_sweep):
        return []
    with optional_output("the route sheets"):
        contents = plan_sheets(result.instance, result.solution, result.vehicle_cost)
        return write_beside_edits(folder, contents, config)
    _remove(unedited(folder, SHEETS, input_paths(config)))  # they would pass for this plan's
    return []


def plan_sheets(instance: Instance, solution: Solution, vehicle_cost: float) -> dict[str, bytes]:
    from convrptw.report.route_sheets.sheets_excel import (  # a slow import
        plan_worksheets,
        workbook_bytes,
    )

    record = made_for(instance, consistent=solution.consistent, vehicle_cost=vehicle_cost)
    contents = (
        sheets.csv_text(sheets.route_table(instance, solution)).encode(),
        workbook_bytes(plan_worksheets(instance, solution), record),
        sheets.csv_text(sheets.customer_table(instance, solution)).encode(),
    )
    return dict(zip(SHEETS, contents, strict=True))


def save_changes(
    folder: Path, config: Config, instance: Instance, changes: Sequence[Change] | None
) -> list[Path]:
    """A run without a start has no list of changes, and removes an earlier run's."""
    if changes is not None:
        with optional_output("the list of changes"):
            text = sheets.csv_text(change_table(instance, changes))
            return write_beside_edits(folder, {CHANGES: text.encode()}, config)
    _remove(unedited(folder, [CHANGES], input_paths(config)))
    return []


def write_beside_edits(folder: Path, contents: Mapping[str, bytes], config: Config) -> list[Path]:
    inputs, paths = input_paths(config), []
    for name, content in contents.items():
        paths.append(path_beside_edits(folder / name, inputs))
        write_bytes(paths[-1], content)
        note_written(folder, paths[-1:])  # at once, in case the next one fails
    return paths


def write_all(folder: Path, texts: Mapping[str, str]) -> list[Path]:
    for name, text in texts.items():
        write_text(folder / name, text)
    return [folder / name for name in texts]


def is_wanted(output: str, config: Config, in_sweep: bool) -> bool:
    wanted: bool | None = config.values.get("output", {}).get(output)
    return not in_sweep if wanted is None else wanted


def save_problem(folder: Path, config: Config, instance: Instance) -> list[Path]:
    """What it takes to repeat the run."""
    paths = [folder / name for name in PROBLEM]
    for path in paths:
        copy_edits_aside(path)
    write_instance(instance, paths[0])
    write_text(paths[1], to_yaml(config.values))
    note_written(folder, paths)
    return paths


def _save_plan(folder: Path, config: Config, result: Result) -> list[Path]:
    solution, by_route, by_driver = paths = [folder / name for name in PLAN]
    for path in paths:
        copy_edits_aside(path)
    result.save(solution)
    plan = result.instance, result.solution
    write_text(by_route, _kpis_csv(RouteKpis, route_kpis(*plan), driver_labels(*plan)))
    write_text(by_driver, _kpis_csv(DriverKpis, driver_kpis(*plan), driver_labels(*plan)))
    note_written(folder, paths)
    return paths + save_problem(folder, config, result.instance)


def _kpis_csv(kind: type, rows: Iterable[RouteKpis | DriverKpis], drivers: Sequence[str]) -> str:
    table: list[sheets.Row] = [[field.name for field in fields(kind)]]
    for row in rows:
        day = {"day": row.day + 1} if isinstance(row, RouteKpis) else {}
        cells: sheets.Record = {**asdict(row), "driver": drivers[row.driver], **day}
        table.append(list(cells.values()))
    return sheets.csv_text(table)
