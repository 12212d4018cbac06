"""`convrptw compare`: reads two plans for one instance as `check` does, and compares them."""

from pathlib import Path

from convrptw.commands.check import checked_plan, parser_with_instance
from convrptw.commands.key_values import add_settings, parse_settings
from convrptw.formats.reading import read
from convrptw.report.terminal.run_output import showing_remarks
from convrptw.report.terminal.side_by_side import CheckedPlan, SideBySide
from convrptw.solvers.validation import require_count

DEFAULT_ROWS = 5


def main(argv: list[str]) -> int:
    parser = parser_with_instance(
        "convrptw compare",
        "Show two plans side by side, and the customers who are worst off in the second. Either "
        "may break rules.",
    )
    parser.add_argument("first", help="a plan that convrptw check reads, such as today's")
    parser.add_argument("second", help="another, such as the proposed one")
    add_settings(parser, f"rows (the length of each list; default: {DEFAULT_ROWS})", "consistent")
    arguments = parser.parse_args(argv)
    options = parse_settings(arguments.settings)
    consistent = options.pop("consistent", None)
    rows = options.pop("rows", DEFAULT_ROWS)
    require_count("rows", rows, least=1)
    paths = [arguments.first, arguments.second]
    names = [Path(path).name for path in paths]
    if names[0] == names[1]:  # as with two runs' solution.json
        names = paths

    with showing_remarks():
        instance = read(arguments.instance, **options)
        # `checked_plan` returns the plan and a list of everything that is wrong with it.
        old, new = (
            CheckedPlan(name, *checked_plan(instance, path, consistent, options))
            for name, path in zip(names, paths)
        )
    SideBySide(instance, old, new, rows).show()
    return 0
