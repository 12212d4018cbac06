"""Our own JSON files for instances and solutions."""

from convrptw.formats.json.document import is_json
from convrptw.formats.json.instance import parse_instance
from convrptw.formats.json.instance_writer import write_instance
from convrptw.formats.json.solution import parse_solution, read_solution, write_solution

__all__ = [
    "is_json",
    "parse_instance",
    "parse_solution",
    "read_solution",
    "write_instance",
    "write_solution",
]
