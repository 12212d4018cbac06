"""Saving the plans of `cover` and `check --out`, which are not runs and are not tracked."""

from collections.abc import Sequence
from pathlib import Path

from convrptw.errors import InputError
from convrptw.formats.json_files import write_instance, write_solution
from convrptw.formats.text import write_bytes
from convrptw.model.instance import Instance
from convrptw.model.solution import Solution
from convrptw.planning.attempts import Attempt
from convrptw.report.pictures.plan_views import PAGE
from convrptw.report.plan_page import plan_page
from convrptw.report.route_sheets.sheets import csv_text
from convrptw.report.terminal.change_list import Change, change_table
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


def require_unused(folder: Path) -> None:
    """Refuse a folder that already holds a plan, which may be the very one that was read."""
    for name in (PLAN[0], PROBLEM[0], *SHEETS, *ATTEMPT, CHANGES, PAGE):
        if (folder / name).exists():
            raise InputError(f"{folder / name} exists; give the new plan a folder of its own")


def save_plan(
    folder: Path,
    instance: Instance,
    plan: Solution,
    vehicle_cost: float,
    changes: Sequence[Change] | None = None,
) -> list[Path]:
    """Save a plan or an attempt with its sheets and instance, and return the files' paths.

    The list of `changes` is saved too, if one is given.
    """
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
    if changes is not None:
        contents[CHANGES] = csv_text(change_table(instance, changes)).encode()
    for name, content in contents.items():
        write_bytes(folder / name, content)
    write_instance(instance, folder / PROBLEM[0])
    paths = [path, *(folder / name for name in (*contents, PROBLEM[0]))]
    note_written(folder, paths)
    return paths
