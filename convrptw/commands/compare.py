"""`convrptw compare`: reads two plans for one instance as `check` does, and compares them."""

from pathlib import Path

from convrptw.commands.check import (
    CONSISTENT_HELP,
    checked_plan,
    parser_with_instance,
    take_weights,
)
from convrptw.commands.key_values import add_settings, parse_settings
from convrptw.formats.reading import read
from convrptw.model.objective import Objective
from convrptw.report.terminal.run_output import showing_remarks
from convrptw.report.terminal.side_by_side import CheckedPlan, SideBySide
from convrptw.solvers.validation import require_count

DEFAULT_ROWS = 5


def main(argv: list[str]) -> int:
    parser = parser_with_instance(
        "convrptw compare",
        "Show two plans for one instance side by side, and list the customers who are worst off in "
        "the second. Either plan may break rules: the exit status is 0 whenever both can be read.",
    )
    parser.add_argument(
        "first", help="a plan in any format that convrptw check reads, such as today's plan"
    )
    parser.add_argument("second", help="the plan to compare with it, such as a proposed one")
    add_settings(
        parser,
        f"rows=N sets the length of each list (default: {DEFAULT_ROWS}).",
        "Giving vehicle_cost, time_cost or balance_cost adds both plans' objectives to the table.",
        CONSISTENT_HELP,
    )
    arguments = parser.parse_args(argv)
    options = parse_settings(arguments.settings)
    consistent = options.pop("consistent", None)
    weights = take_weights(options)
    objective = Objective(**weights) if weights else None
    rows = options.pop("rows", DEFAULT_ROWS)
    require_count("rows", rows, least=1)
    paths = [arguments.first, arguments.second]
    names = [Path(path).name for path in paths]
    if names[0] == names[1]:  # as with two runs' solution.json
        names = paths

    with showing_remarks():
        instance = read(arguments.instance, **options)
        plans = []
        for name, path in zip(names, paths):
            solution, faults = checked_plan(instance, path, consistent, options, objective)
            value = objective.of(instance, solution) if objective else None
            plans.append(CheckedPlan(name, solution, faults, value))
    SideBySide(instance, plans, rows).show()
    return 0
