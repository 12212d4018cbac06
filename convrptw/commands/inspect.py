"""The command `convrptw inspect`, which shows how a file is read without solving it."""

import argparse
import shlex

from convrptw.commands.key_values import INSTANCE_HELP, add_settings, parse_settings
from convrptw.formats.inspection import inspect_file
from convrptw.model.diagnosis import obstacles
from convrptw.report.terminal.reading_summary import show_inspection


def main(argv: list[str]) -> int:
    # The words of a run may be pasted as they are.
    run_words = ("instance=file", "solver=", "solver.", "time_cost=")
    argv = [word.removeprefix("instance.path=") for word in argv if not word.startswith(run_words)]
    arguments = _parser().parse_args(argv)
    # The file is read with the user's settings, and again with those that the reader suggests.
    # `mended.applied` has the suggestions that were used, by key.
    as_given, mended = inspect_file(arguments.file, parse_settings(arguments.settings))
    if as_given.error and not as_given.sheets:  # not a table, or not even a file
        raise as_given.error

    # The commands that are printed repeat the user's settings, but for those that are replaced.
    given = (word.removeprefix("instance.") for word in arguments.settings)
    kept = (setting for setting in given if setting.partition("=")[0] not in mended.applied)
    settings = [shlex.quote(f"instance.{setting}") for setting in kept]
    shown = as_given if as_given.instance else mended
    reasons_against_a_plan = obstacles(shown.instance, consistent=True) if shown.instance else []
    show_inspection(arguments.file, settings, as_given, mended, reasons_against_a_plan)
    return 1 if as_given.error or reasons_against_a_plan else 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "convrptw inspect",
        description="Show how a file is read, without solving it: what each sheet and column is "
        "taken to mean, the totals, and what is not used. If the file cannot be read, list the "
        "settings that it needs. The exit status is 0 only if the file can be read as given and "
        "nothing is known to rule out a plan.",
    )
    parser.add_argument("file", help=INSTANCE_HELP)
    add_settings(parser)
    return parser
