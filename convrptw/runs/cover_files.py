"""The files of a cover."""

from pathlib import Path

from convrptw.errors import InputError
from convrptw.formats.json_files import write_instance, write_solution
from convrptw.formats.text import write_bytes
from convrptw.model.instance import Instance
from convrptw.model.solution import Solution
from convrptw.report.change_list import change_table, list_changes
from convrptw.report.plan_page import plan_page
from convrptw.report.plan_views import PAGE
from convrptw.report.sheets import csv_text
from convrptw.runs.infeasible import attempt_sheets
from convrptw.runs.outputs import ATTEMPT, CHANGES, PLAN, PROBLEM, SHEETS, plan_sheets
from convrptw.runs.users_files import note_written
from convrptw.solvers.attempts import Attempt
from convrptw.solvers.protocol import DEFAULT_VEHICLE_COST


def require_unused(folder: Path) -> None:
    """The plan that is covered holds again once the driver is back, so nothing is replaced."""
    for name in (PLAN[0], PROBLEM[0], *SHEETS, *ATTEMPT, CHANGES, PAGE):
        if (folder / name).exists():
            raise InputError(f"{folder / name} exists; give the cover a folder of its own")


def save_cover(folder: Path, instance: Instance, start: Solution, plan: Solution) -> list[Path]:
    if isinstance(plan, Attempt):
        plan.save(path := folder / ATTEMPT[0])
        contents = attempt_sheets(plan, with_routes=True)
    else:
        write_solution(instance, plan, DEFAULT_VEHICLE_COST, path := folder / PLAN[0])
        contents = plan_sheets(instance, plan) | {PAGE: plan_page(instance, plan).encode()}
    changes = change_table(instance, list_changes(instance, start, plan))
    contents[CHANGES] = csv_text(changes).encode()
    for name, content in contents.items():
        write_bytes(folder / name, content)
    write_instance(instance, folder / PROBLEM[0])
    paths = [path, *(folder / name for name in (*contents, PROBLEM[0]))]
    note_written(folder, paths)
    return paths
