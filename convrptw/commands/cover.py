"""`convrptw cover`: a plan for the days on which a driver is absent."""

import argparse
from dataclasses import replace
from datetime import datetime
from pathlib import Path

from convrptw.commands.key_values import add_settings, parse_settings
from convrptw.errors import InputError
from convrptw.formats.made_for import read_made_for, warn_of_other_rules
from convrptw.formats.reading import read, read_plan_file
from convrptw.model.objective import DEFAULT_VEHICLE_COST
from convrptw.planning.covering import COVER_SECONDS, cover
from convrptw.report.terminal.change_list import list_changes
from convrptw.report.terminal.cover_summary import show_cover
from convrptw.report.terminal.run_output import showing_remarks
from convrptw.runs.saved_services import saved_services
from convrptw.runs.untracked_plans import require_unused, save_plan
from convrptw.solvers.protocol import NoPlanError
from convrptw.solvers.validation import require_flag, require_number

SPARE = {"auto": None, "always": True, "never": False}


def main(argv: list[str]) -> int:
    arguments = _parser().parse_intermixed_args(argv)
    words = [word for word in arguments.days if "=" not in word]  # settings may follow the days
    days = [day.strip() for word in words for day in word.split(",") if day.strip()]
    options = parse_settings([*arguments.settings, *(one for one in arguments.days if "=" in one)])
    limits = {key: options.pop(key) for key in ("time_limit", "effort") if key in options}
    consistent = options.pop("consistent", None)
    folder = arguments.out or Path("outputs", f"{datetime.now():%Y-%m-%d/%H-%M-%S-%f}")
    require_unused(folder)

    with showing_remarks():
        instance = read(arguments.instance, **options)
        file = read_plan_file(instance, arguments.plan, **options)
        start = file.solution
        if consistent is not None:
            require_flag("consistent", consistent)
            start = replace(start, consistent=consistent)
        earlier = read_made_for(arguments.plan)
        warn_of_other_rules(arguments.plan, earlier, instance, consistent=start.consistent)
        for fault in (*file.strangers, *file.conflicts):
            raise InputError(fault)
        saved = saved_services(instance, start, Path(arguments.plan))
        vehicle_cost = earlier.get("vehicle_cost", DEFAULT_VEHICLE_COST)
        require_number(f"{arguments.plan}: vehicle_cost", vehicle_cost)
        try:
            spare = SPARE[arguments.spare]
            plan = cover(instance, start, arguments.driver, days, spare=spare, **limits).solution
        except NoPlanError as error:
            if not error.attempt:
                raise
            plan = error.attempt
        changes = list_changes(instance, start, plan, saved_services=saved)
        files = save_plan(folder, instance, plan, vehicle_cost, changes)
    show_cover(instance, start, plan, changes, files)
    return int(plan.unserved(instance).any())


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "convrptw cover",
        description="Hand an absent driver's visits to others, so that the fewest see a stranger, "
        f"in {COVER_SECONDS:g} seconds of search. The exit status is 1 if an order is not served.",
    )
    add = parser.add_argument
    add("instance", help="any file or folder that instance=file reads")
    add("plan", help="solution.json, route sheets, or any other plan that check reads")
    add("--driver", required=True, metavar="NAME", help="who is absent: a name or a number")
    add("--days", required=True, nargs="+", metavar="DAY", help="names, or numbers from 1")
    spare = "call on a driver who is not in the plan; default: auto, where the others cannot cope"
    add("--spare", choices=SPARE, default="auto", help=spare)
    add("--out", type=Path, metavar="DIR", help="default: outputs/DATE/TIME")
    add_settings(parser, "time_limit", "effort", "consistent")
    return parser
