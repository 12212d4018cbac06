"""Well-known formats that pose another problem than ours, so that an error can name them."""

import re

from convrptw.errors import InputError

_CORDEAU_START = re.compile(r"\s*([0-7])( +\d+){3} *\n *[\d.]+ +[\d.]+ *\n")
_CORDEAU_ASKS = {  # by the problem type in the first line
    "15": "it asks for choosing the visit days",
    "26": "it asks for several depots",
    "0347": "it has no reader, though VRPLIB with PyVRP's fields can state the same problem",
}
_SIGNS = {
    r"^ *VEHICLE TYPES +\d+ *$": (
        "the format of the heterogeneous ConVRP (HConVRP)",
        "it asks for vehicle types with their own costs and speeds, beside their capacities",
    ),
    r"\A(?![\s\S]*DAYS)[\s\S]*^DEMAND_SECTION *\n( *\d+\b){5} *$": (
        "OptaPlanner's format with time windows",
        "it has windows and service times in DEMAND_SECTION, rather than in sections of their own",
    ),
    r"\A\s*\d+ +\d+ +\d+ *\n( *-?[\d.]+\b){9} *\n": (
        "Li and Lim's format",
        "it asks for pairs of pickups and deliveries",
    ),
    r'\A\s*\{(?![\s\S]*"convrptw-)(?=[\s\S]*"(jobs|shipments)"\s*:)(?=[\s\S]*"vehicles"\s*:)': (
        "VROOM's input format",
        "it asks for vehicles with their own start and end, and for roads from a server",
    ),
}
_NOT_IN_THE_MODEL = {  # by a pattern for the name of a key
    r"(?<![a-z])(breaks?|lunch|rest)(?![a-z])": "breaks",
    r"reload|trips": "second trips",
    r"depots|(start|end|home)_?depot": "several depots",
    r"pick_?up|backhaul|shipments": "pickups",
    r"split": "split loads",
    r"windows|window_?2|(ready|due)_?2|second_?window": "several windows in a day",
    r"frequency|pattern|combinations": "visit days that the plan chooses",
}


def unsupported(key: str) -> str | None:
    """A refusal by name, if the key asks for something that the model lacks."""
    asked = (what for words, what in _NOT_IN_THE_MODEL.items() if re.search(words, key.lower()))
    return next((f"{what} are not supported" for what in asked), None)


def refuse_foreign_format(text: str, source: str) -> None:
    start = text[:1_000_000].replace("\t", " ")
    found = [signs for pattern, signs in _SIGNS.items() if re.search(pattern, start, re.MULTILINE)]
    if cordeau := _CORDEAU_START.match(start):
        asks = next(asks for types, asks in _CORDEAU_ASKS.items() if cordeau[1] in types)
        found.append((f"Cordeau's format (type {cordeau[1]})", asks))
    for name, asks in found:
        raise InputError(
            f"{source}: {name} is not supported, as {asks}; "
            "convrptw template writes a table for your own data"
        )
