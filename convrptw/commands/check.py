"""`convrptw check`: shows the violations, objective and KPIs of any plan, and can reprint it.

To *reprint* a valid plan is to save its routes as they are, with new times, sheets and page.
`compare` and `cover` read a plan for an instance too, and share the first steps with this command.
"""

import argparse
import logging
from dataclasses import asdict, replace
from pathlib import Path

from convrptw.commands.key_values import INSTANCE_HELP, Keywords, add_settings, parse_settings
from convrptw.formats.plans.made_for import read_made_for, warn_of_other_rules
from convrptw.formats.reading import read, read_plan_file
from convrptw.model.feasibility import violations
from convrptw.model.instance import Instance, Names
from convrptw.model.labels import amount_label
from convrptw.model.objective import Objective
from convrptw.model.solution import Solution
from convrptw.model.travel import ROUNDINGS, euclidean_times
from convrptw.planning.starts import saved_plan, with_saved_promises
from convrptw.report.terminal.run_output import showing_remarks
from convrptw.report.terminal.text_blocks import show_saved
from convrptw.report.terminal.verdict import show_verdict
from convrptw.solvers.timetabling import with_times
from convrptw.solvers.validation import require_flag, require_number

log = logging.getLogger(__name__)

WEIGHT_KEYS = tuple(asdict(Objective()))
CONSISTENT_HELP = "consistent=false drops the rule that each customer keeps its driver."
_STATED_TOTAL_TOLERANCE = 0.0051  # totals are often printed with two decimals


def main(argv: list[str]) -> int:
    parser = parser_with_instance(
        "convrptw check",
        "Check a plan against an instance, and list its violations, objective and KPIs. Nothing is "
        "tracked. The exit status is 0 only if the plan is valid.",
    )
    parser.add_argument(
        "plan",
        help="a solution.json, route sheets, a CSV or .xlsx table with a row for each visit, a "
        "VRPLIB solution or an LKH tour",
    )
    parser.add_argument(
        "--out",
        type=Path,
        metavar="DIR",
        help="reprint a valid plan: save its routes unchanged in DIR, with new times, route sheets "
        "and plan.html. DIR must not hold a plan yet",
    )
    weights_help = "vehicle_cost, time_cost and balance_cost set the objective's weights."
    add_settings(parser, weights_help, CONSISTENT_HELP)
    arguments = parser.parse_intermixed_args(argv)
    options = parse_settings(arguments.settings)
    consistent = options.pop("consistent", None)
    objective = Objective(**take_weights(options))

    with showing_remarks():
        instance = read(arguments.instance, **options)
        solution, faults = checked_plan(instance, arguments.plan, consistent, options, objective)
        show_verdict(instance, solution, objective, faults)
        if arguments.out and faults:
            print("\nOnly a valid plan is reprinted, so nothing is saved.")
        elif arguments.out:
            from convrptw.runs.outputs import require_unused, save_plan  # a slow import

            require_unused(arguments.out)
            show_saved(save_plan(arguments.out, instance, solution, objective))
    return 1 if faults else 0


def parser_with_instance(command: str, description: str) -> argparse.ArgumentParser:
    """Start the parser of a command whose first argument is an instance."""
    parser = argparse.ArgumentParser(command, description=description)
    parser.add_argument("instance", help=INSTANCE_HELP)
    return parser


def take_weights(settings: Keywords, keys: Names = WEIGHT_KEYS, place: str = "") -> Keywords:
    """Remove the objective's weights from the settings, and return those that were there.

    `place` is put before a weight's name in an error.
    """
    weights = {key: settings.pop(key) for key in keys if key in settings}
    for key, weight in weights.items():
        require_number(place + key, weight)
    return weights


def checked_plan(
    instance: Instance,
    path: str,
    consistent: bool | None,
    options: Keywords,
    objective: Objective | None,
) -> tuple[Solution, list[str]]:
    """Read a plan, and return it with its times and with everything that is wrong with it.

    `options` are the reader's keywords. A warning says so if the plan was made under other rules,
    or under another objective than a given one. A plan without times gets the best ones for it.
    Of equally good ones, unedited route sheets get those that they show.
    """
    file = read_plan_file(instance, path, **options)
    if file.travel_time:
        _warn_of_other_total(instance, file.solution, file.travel_time)
    solution = with_consistency(file.solution, consistent)
    names = {**solution.names, **dict(zip(solution.driver_ids, file.drivers))}
    weights = asdict(objective) if objective else {}
    warn_of_other_rules(
        path, read_made_for(path), instance, consistent=solution.consistent, **weights
    )
    # The reader drops a table's rounded times, and with them any wait that keeps a promised time.
    is_untimed = instance.schedule == "flexible" and not solution.times
    if is_untimed and saved_plan(instance, solution, Path(path)):
        solution = with_saved_promises(instance, solution, Path(path))
    solution = with_times(instance, replace(solution, names=names), objective or Objective())
    broken_rules = violations(instance, solution, file.drivers)
    # `strangers` are messages on visits to customers, or on days, that the instance lacks.
    # `conflicts` say where the file contradicts its routes or the roster.
    return solution, [*file.strangers, *file.conflicts, *broken_rules]


def with_consistency(solution: Solution, consistent: bool | None) -> Solution:
    """Let the user's `consistent=` overrule what a plan's file says. None leaves it as it is."""
    if consistent is None:
        return solution
    require_flag("consistent", consistent)
    return replace(solution, consistent=consistent)


def _warn_of_other_total(instance: Instance, solution: Solution, stated: float) -> None:
    """Warn if a plan's file states another travel time, and name a rounding that explains it."""
    own = solution.travel_time(instance)
    if abs(own - stated) <= _STATED_TOTAL_TOLERANCE:
        return
    explanation = ""
    if instance.rounding and instance.coordinates is not None:
        for rounding in ROUNDINGS:
            rounded = replace(instance, travel=euclidean_times(instance.coordinates, rounding))
            difference = abs(solution.travel_time(rounded) - stated)
            if rounding != instance.rounding and difference <= _STATED_TOTAL_TOLERANCE:
                explanation = f", which is what instance.rounding={rounding} gives"
    shown = amount_label(stated, own)
    log.warning("The plan's file states a travel time of %s%s", shown, explanation)
