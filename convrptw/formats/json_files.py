"""The functions that read and write convrptw's own JSON files, under their stable import path.

Their code is in the folder `json/`.
"""

from convrptw.formats.json.document import is_json
from convrptw.formats.json.instance import parse_instance
from convrptw.formats.json.instance_writer import write_instance
from convrptw.formats.json.solution import parse_solution, read_solution
from convrptw.formats.json.solution_writer import write_attempt, write_solution

__all__ = [
    "is_json",
    "parse_instance",
    "parse_solution",
    "read_solution",
    "write_attempt",
    "write_instance",
    "write_solution",
]
