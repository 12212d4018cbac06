"""`convrptw cover`: changes a plan for the days on which one of its drivers is absent.

`planning/covering.py` does the search. This command reads the plan, which it calls the start, and
saves the result in a folder of its own, with its route sheets and a list of the changes. If some
orders cannot be covered, it saves the best attempt instead. It tracks nothing.
"""

import argparse
from pathlib import Path

from convrptw.commands.check import (
    CONSISTENT_HELP,
    parser_with_instance,
    take_weights,
    with_consistency,
)
from convrptw.commands.key_values import add_settings, comma_list, parse_settings
from convrptw.errors import InputError
from convrptw.formats.plans.made_for import read_made_for, warn_of_other_rules
from convrptw.formats.reading import read, read_plan_file
from convrptw.model.gap import TIME_COSTS
from convrptw.model.objective import Objective
from convrptw.planning.covering import COVER_SECONDS, cover
from convrptw.planning.starts import with_saved_promises
from convrptw.report.terminal.change_list import list_changes
from convrptw.report.terminal.cover_summary import show_cover
from convrptw.report.terminal.run_output import showing_remarks
from convrptw.report.terminal.text_blocks import show_saved
from convrptw.runs.output_folder import new_folder
from convrptw.runs.outputs import require_unused, save_plan
from convrptw.runs.start import saved_services
from convrptw.solvers.protocol import NoPlanError

_SEARCH_KEYS = ("time_limit", "effort", "retime_cost")
_SPARE_CHOICES = {"auto": None, "always": True, "never": False}  # as `cover` takes them


def main(argv: list[str]) -> int:
    arguments = _parser().parse_intermixed_args(argv)
    # --days takes every word that follows it, so settings may have ended up among the days.
    late_settings = [word for word in arguments.days if "=" in word]
    days = comma_list(",".join(word for word in arguments.days if "=" not in word))
    options = parse_settings(arguments.settings + late_settings)
    search = {key: options.pop(key) for key in _SEARCH_KEYS if key in options}
    given_costs = take_weights(options, TIME_COSTS)
    consistent = options.pop("consistent", None)
    folder = arguments.out or new_folder()
    require_unused(folder)

    with showing_remarks():
        path = arguments.plan
        instance = read(arguments.instance, **options)
        file = read_plan_file(instance, path, **options)
        start = with_consistency(file.solution, consistent)
        start = with_saved_promises(instance, start, Path(path))
        # These are the rules and settings recorded with the plan, if any.
        earlier_rules = read_made_for(path)
        warn_of_other_rules(path, earlier_rules, instance, consistent=start.consistent)
        # `strangers` are messages on visits to customers, or on days, that the instance lacks.
        # `conflicts` say where the file contradicts its routes or the roster.
        if faults := file.strangers + file.conflicts:
            raise InputError(faults[0])
        # The list of changes quotes the drivers and times that the plan had when it was saved.
        saved_stops = saved_services(instance, start, Path(path))
        objective = Objective(**take_weights(earlier_rules, place=f"{path}: ") | given_costs)
        search |= {key: getattr(objective, key) for key in TIME_COSTS}
        spare = _SPARE_CHOICES[arguments.spare]
        try:
            plan = cover(instance, start, arguments.driver, days, spare=spare, **search).solution
        except NoPlanError as error:
            if not error.attempt:
                raise
            plan = error.attempt
        changes = list_changes(instance, start, plan, saved_services=saved_stops)
        files = save_plan(folder, instance, plan, objective, changes)
    show_cover(instance, start, plan, changes)
    show_saved(files)
    return int(plan.unserved(instance).any())


def _parser() -> argparse.ArgumentParser:
    parser = parser_with_instance(
        "convrptw cover",
        "Hand an absent driver's visits to other drivers, so that as few customers as possible see "
        "a stranger. The other days stay as they are. The new plan is saved with its route sheets "
        "and a list of changes, and is not tracked. The exit status is 1 if an order is left "
        "unserved.",
    )
    add = parser.add_argument
    add("plan", help="a solution.json, route sheets, or any other plan that convrptw check reads")
    add(
        "--driver",
        required=True,
        metavar="NAME",
        help="the absent driver, by the name or number that the plan's outputs show",
    )
    add(
        "--days",
        required=True,
        nargs="+",
        metavar="DAY",
        help="the days of the absence, by name or by number from 1",
    )
    add(
        "--spare",
        choices=_SPARE_CHOICES,
        default="auto",
        help="whether to call on a driver who is not in the plan. auto (the default) does so on "
        "the days when the others cannot serve every order, always prefers the spare driver, and "
        "never does without one",
    )
    add(
        "--out",
        type=Path,
        metavar="DIR",
        help="the output folder, which must not hold a plan yet (default: outputs/DATE/TIME)",
    )
    add_settings(
        parser,
        "time_limit=SECONDS limits the search for all the days together "
        f"(default: {COVER_SECONDS:g}).",
        "effort=N limits its work instead, so that the result repeats exactly.",
        "retime_cost is the price of each visit that starts at another time (default: 0).",
        "time_cost and balance_cost replace the weights that the plan was made with.",
        CONSISTENT_HELP,
    )
    return parser
