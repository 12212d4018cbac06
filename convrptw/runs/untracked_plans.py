"""The files of a plan that no run has made: a cover, or a plan that is reprinted."""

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
from convrptw.runs.outputs import (
    ATTEMPT,
    CHANGES,
    PLAN,
    PROBLEM,
    SHEETS,
    optional_output,
    plan_sheets,
)
from convrptw.runs.users_files import note_written
from convrptw.solvers.attempts import Attempt


def require_unused(folder: Path) -> None:
    """Nothing is replaced, as the plan that was read may be there, and may be needed again."""
    for name in (PLAN[0], PROBLEM[0], *SHEETS, *ATTEMPT, CHANGES, PAGE):
        if (folder / name).exists():
            raise InputError(f"{folder / name} exists; give the new plan a folder of its own")


def save_plan(
    folder: Path,
    instance: Instance,
    plan: Solution,
    vehicle_cost: float,
    start: Solution | None = None,
) -> list[Path]:
    """With a `start`, also the list of changes."""
    contents: dict[str, bytes] = {}
    if isinstance(plan, Attempt):
        plan.save(path := folder / ATTEMPT[0])
        contents = attempt_sheets(plan, with_routes=True)
    else:
        write_solution(instance, plan, vehicle_cost, path := folder / PLAN[0])
        with optional_output("the route sheets"):
            contents |= plan_sheets(instance, plan, vehicle_cost)
        with optional_output("the page"):
            contents[PAGE] = plan_page(instance, plan).encode()
    if start is not None:
        changes = change_table(instance, list_changes(instance, start, plan))
        contents[CHANGES] = csv_text(changes).encode()
    for name, content in contents.items():
        write_bytes(folder / name, content)
    write_instance(instance, folder / PROBLEM[0])
    paths = [path, *(folder / name for name in (*contents, PROBLEM[0]))]
    note_written(folder, paths)
    return paths
