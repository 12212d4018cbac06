"""`convrptw check`: the violations, objective and KPIs of any plan, and its reprint."""

import argparse
import logging
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from convrptw.commands.key_values import add_settings, parse_settings
from convrptw.formats.made_for import read_made_for, warn_of_other_rules
from convrptw.formats.plan_file import PlanFile
from convrptw.formats.reading import read, read_plan_file
from convrptw.model.feasibility import violations
from convrptw.model.instance import Instance
from convrptw.model.labels import amount_label
from convrptw.model.objective import DEFAULT_VEHICLE_COST
from convrptw.model.solution import Solution
from convrptw.model.travel import ROUNDINGS, euclidean_times
from convrptw.report.cells import printable
from convrptw.report.terminal.run_output import showing_remarks
from convrptw.report.terminal.verdict import show_verdict
from convrptw.solvers.timetabling import with_times
from convrptw.solvers.validation import require_flag, require_number

log = logging.getLogger(__name__)

_STATED_WITHIN = 0.0051  # totals are often printed with two decimals


def main(argv: list[str]) -> int:
    arguments = _parser().parse_intermixed_args(argv)
    options = parse_settings(arguments.settings)
    consistent = options.pop("consistent", None)
    vehicle_cost = options.pop("vehicle_cost", DEFAULT_VEHICLE_COST)
    require_number("vehicle_cost", vehicle_cost)

    with showing_remarks():
        instance = read(arguments.instance, **options)
        solution, broken = checked_plan(instance, arguments.plan, consistent, options, vehicle_cost)
    show_verdict(instance, solution, vehicle_cost, broken)
    if arguments.out and broken:
        print("\nOnly a valid plan is reprinted, so nothing is saved.")
    elif arguments.out:
        _reprint(arguments.out, instance, solution, vehicle_cost)
    return 1 if broken else 0


def _reprint(folder: Path, instance: Instance, solution: Solution, vehicle_cost: float) -> None:
    from convrptw.runs.untracked_plans import require_unused, save_plan  # a slow import

    require_unused(folder)
    with showing_remarks():
        files = save_plan(folder, instance, solution, vehicle_cost)
    print("\nSaved:", *(f"  {printable(str(file))}" for file in files), sep="\n")


def checked_plan(
    instance: Instance,
    path: str,
    consistent: bool | None,
    options: Mapping[str, Any],
    vehicle_cost: float | None = None,
) -> tuple[Solution, list[str]]:
    """The plan with its times, and all that is wrong with it. `consistent` overrules the file."""
    plan = read_plan_file(instance, path, **options)
    _compare_with_stated_total(instance, plan)
    solution = plan.solution
    if plan.drivers:
        solution = replace(
            solution, names={**solution.names, **dict(zip(solution.driver_ids, plan.drivers))}
        )
    if consistent is not None:
        require_flag("consistent", consistent)
        solution = replace(solution, consistent=consistent)
    settings = {"consistent": solution.consistent, "vehicle_cost": vehicle_cost}
    warn_of_other_rules(path, read_made_for(path), instance, **settings)
    solution = with_times(instance, solution)
    broken = violations(instance, solution, plan.drivers)
    return solution, [*plan.strangers, *plan.conflicts, *broken]


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "convrptw check",
        description="List a plan's violations, objective and KPIs. The exit status is 0 only if "
        "the plan is valid.",
    )
    parser.add_argument("instance", help="any file or folder that instance=file reads")
    parser.add_argument(
        "plan", help="solution.json, a table of visits, a VRPLIB solution or LKH tour"
    )
    parser.add_argument(
        "--out",
        type=Path,
        metavar="DIR",
        help="reprint a valid plan there as it is, with new times and totals",
    )
    add_settings(parser, "consistent", "vehicle_cost")
    return parser


def _compare_with_stated_total(instance: Instance, plan: PlanFile) -> None:
    """A published total that differs from ours usually follows another rounding."""

    def agrees(reading: Instance) -> bool:
        return abs(plan.solution.travel_time(reading) - stated) <= _STATED_WITHIN

    stated = plan.travel_time or 0.0
    if not stated or agrees(instance):
        return
    advice = ""
    if instance.rounding and instance.coordinates is not None:
        for rounding in (other for other in ROUNDINGS if other != instance.rounding):
            if agrees(replace(instance, travel=euclidean_times(instance.coordinates, rounding))):
                advice = f", which is what instance.rounding={rounding} gives"
    shown = amount_label(stated, plan.solution.travel_time(instance))
    log.warning("The plan's file states a travel time of %s%s", shown, advice)
