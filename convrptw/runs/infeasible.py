"""The files of a run that ends without a valid plan. None of them may pass for one."""

from dataclasses import replace
from pathlib import Path

from convrptw.config.run_config import Config
from convrptw.formats.made_for import made_for
from convrptw.planning.attempts import Attempt
from convrptw.report.pictures.plan_views import VIEWS
from convrptw.report.route_sheets import sheets
from convrptw.runs.outputs import (
    ATTEMPT,
    CHANGES,
    PLAN,
    PROBLEM,
    SHEETS,
    is_wanted,
    optional_output,
    save_problem,
    write_beside_edits,
)
from convrptw.runs.start import input_paths
from convrptw.runs.users_files import copy_edits_aside, move_aside, note_written, unedited

WARNING = "INFEASIBLE: this plan leaves out orders"


def retire_earlier_plan(folder: Path, config: Config) -> None:
    """An earlier run's plan is kept, under other names. Sheets that are in use stay."""
    if (folder / PLAN[0]).is_file():
        inputs = input_paths(config)
        problem = [path for name in PROBLEM if (path := folder / name).resolve() not in inputs]
        own = [folder / name for name in (*PLAN, *VIEWS)]
        move_aside([*own, *problem, *unedited(folder, (*SHEETS, CHANGES), inputs)])


def save_attempt(folder: Path, config: Config, attempt: Attempt, in_sweep: bool) -> list[Path]:
    plan = ATTEMPT[0]
    copy_edits_aside(folder / plan)
    attempt.save(folder / plan)
    note_written(folder, [folder / plan])
    contents = attempt_sheets(attempt, is_wanted("sheets", config, in_sweep))
    written = write_beside_edits(folder, contents, config)
    return [folder / plan, *written, *save_problem(folder, config, attempt.instance)]


def attempt_sheets(attempt: Attempt, with_routes: bool) -> dict[str, bytes]:
    instance, (_, orders, routes) = attempt.instance, ATTEMPT
    header, *rows = table = sheets.left_out_rows(attempt)
    contents = {orders: sheets.csv_text(table).encode()}
    if with_routes:
        from convrptw.report.route_sheets import sheets_excel as excel

        with optional_output("the attempt's route sheets"):
            first = {"INFEASIBLE, orders left out": excel.Worksheet(header, [rows])}
            worksheets = (first | excel.plan_worksheets(instance, attempt)).items()
            marked = {title: replace(sheet, warning=WARNING) for title, sheet in worksheets}
            record = made_for(instance, consistent=attempt.consistent)
            contents[routes] = excel.workbook_bytes(marked, record)
    return contents
