"""Recognises input that poses another problem than convrptw's, so that an error can say which.

That is either a whole file in a well-known format, or a single key that asks for a missing feature.
"""

import re

from convrptw.errors import InputError

# The first digit of a file is its problem type. Each key lists types, so "26" is types 2 and 6.
_CORDEAU_REASONS = {
    "26": "it asks for several depots",
    "0347": "it has no reader, though VRPLIB with PyVRP's fields can state the same problem",
}
_FOREIGN_FORMATS = {  # by a pattern in the text: the format's name, and why it is refused
    r"^ *VEHICLE TYPES +\d+ *$": (
        "the format of the heterogeneous ConVRP (HConVRP)",
        "it asks for vehicle types with their own costs and speeds, beside their capacities",
    ),
    # A row of demands has five numbers, in a file that does not mention DAYS.
    r"\A(?![\s\S]*DAYS)[\s\S]*^DEMAND_SECTION *\n( *\d+\b){5} *$": (
        "OptaPlanner's format with time windows",
        "it has windows and service times in DEMAND_SECTION, rather than in sections of their own",
    ),
    # A line of three numbers is followed by one of nine.
    r"\A\s*\d+ +\d+ +\d+ *\n( *-?[\d.]+\b){9} *\n": (
        "Li and Lim's format",
        "it asks for pairs of pickups and deliveries",
    ),
    # A JSON object that is not convrptw's has "vehicles", and "jobs" or "shipments".
    r'\A\s*\{(?![\s\S]*"convrptw-)(?=[\s\S]*"(jobs|shipments)"\s*:)(?=[\s\S]*"vehicles"\s*:)': (
        "VROOM's input format",
        "it asks for vehicles with their own start and end, and for roads from a server",
    ),
} | {
    # A line of four numbers, the first of which is the type, is followed by one of two.
    rf"\A\s*{digit}( +\d+){{3}} *\n *[\d.]+ +[\d.]+ *\n": (
        f"Cordeau's format (type {digit})",
        reason,
    )
    for digits, reason in _CORDEAU_REASONS.items()
    for digit in digits
}
_NOT_IN_THE_MODEL = {  # by a pattern for the name of a key
    r"(?<![a-z])(breaks?|lunch|rest)(?![a-z])": "breaks",
    r"reload|trips": "second trips",
    r"depots|(start|end|home)_?depot": "several depots",
    r"pick_?up|backhaul|shipments": "pickups",
    r"split": "split loads",
    r"windows|window_?2|(ready|due)_?2|second_?window": "several windows in a day",
}


def unsupported(key: str) -> str | None:
    """Say what the model lacks, if an unknown key seems to ask for such a feature."""
    for pattern, feature in _NOT_IN_THE_MODEL.items():
        if re.search(pattern, key.lower()):
            return f"{feature} are not supported"
    return None


def refuse_foreign_format(text: str, source: str) -> None:
    """Raise `InputError` if the text is in one of the well-known formats that are not supported."""
    start = text[:1_000_000].replace("\t", " ")
    for pattern, (name, reason) in _FOREIGN_FORMATS.items():
        if re.search(pattern, start, re.MULTILINE):
            raise InputError(
                f"{source}: {name} is not supported, as {reason}; "
                "convrptw template writes a table for your own data"
            )
