"""Values that stand for several instances: a set of Solomon's, or a pattern of file names."""

import glob
import os
from collections.abc import Iterable
from pathlib import Path

from convrptw.analysis.records import natural_order
from convrptw.errors import InputError
from convrptw.formats.generator import instance_class, solomon_names

NAME_KEY, PATH_KEY = "instance.name", "instance.path"
SET_KEYS = (NAME_KEY, PATH_KEY)


def members(value: object, key: str = NAME_KEY) -> list[str]:
    """The instances that a value such as `all`, `R1` or `data/*.csv` stands for; else none."""
    if key == PATH_KEY:
        return _matching_files(value) if isinstance(value, str) else []
    wanted = str(value).upper()
    return [member for member in solomon_names() if wanted in ("ALL", instance_class(member))]


def expand(values: Iterable[str], key: str = NAME_KEY) -> list[str]:
    """Replace each set by its members, and keep each instance once."""
    return list(dict.fromkeys(member for one in values for member in members(one, key) or [one]))


def _matching_files(pattern: str) -> list[str]:
    """The path of an existing file is never a pattern."""
    if os.path.lexists(pattern) or not any(letter in pattern for letter in "*?["):
        return []
    # A workbook that is open in Excel has a hidden companion.
    found = glob.glob(os.path.expanduser(pattern), recursive=True)  # noqa: PTH111, PTH207
    if files := [file for file in found if not Path(file).name.startswith("~$")]:
        return sorted(files, key=natural_order)
    raise InputError(f"no file matches {pattern}")
