"""`convrptw compare`: two plans for one instance, side by side."""

import argparse
from pathlib import Path

from convrptw.commands.check import checked_plan
from convrptw.commands.key_values import add_settings, parse_settings
from convrptw.formats.reading import read
from convrptw.report.terminal.run_output import showing_remarks
from convrptw.report.terminal.side_by_side import CheckedPlan, show_side_by_side
from convrptw.solvers.validation import require_count

DEFAULT_ROWS = 5


def main(argv: list[str]) -> int:
    arguments = _parser().parse_args(argv)
    options = parse_settings(arguments.settings)
    consistent, rows = options.pop("consistent", None), options.pop("rows", DEFAULT_ROWS)
    require_count("rows", rows, least=1)
    paths = arguments.first, arguments.second
    names = [Path(path).name for path in paths]

    with showing_remarks():
        instance = read(arguments.instance, **options)
        old, new = (
            CheckedPlan(name, *checked_plan(instance, path, consistent, options))
            for name, path in zip(names if len(set(names)) > 1 else paths, paths)
        )
    show_side_by_side(instance, old, new, rows)
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "convrptw compare",
        description="Show two plans side by side, and the customers who are worst off in the "
        "second. Either may break rules.",
    )
    parser.add_argument("instance", help="any file or folder that instance=file reads")
    parser.add_argument("first", help="a plan that convrptw check reads, such as today's")
    parser.add_argument("second", help="another, such as the proposed one")
    add_settings(parser, f"rows (the length of each list; default: {DEFAULT_ROWS})", "consistent")
    return parser
