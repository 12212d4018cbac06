"""An *instance set* is one value of the config that stands for several instances.

It is `all` or a class of Solomon's, such as `R1`, in `instance.name`, or a pattern such as
`data/*.csv` in `instance.path`. Sweeps and tuning studies replace a set by its instances.
"""

import glob
import os
from collections.abc import Iterable
from pathlib import Path

from convrptw.analysis.records import natural_order
from convrptw.errors import InputError
from convrptw.formats.generator import instance_class, solomon_names

NAME_KEY, PATH_KEY = "instance.name", "instance.path"
SET_KEYS = (NAME_KEY, PATH_KEY)


def instances_in_set(value: object, key: str) -> list[str]:
    """Return the names or paths that this value of the key stands for, or none if it is no set."""
    if key == PATH_KEY:
        return _matching_files(value) if isinstance(value, str) else []
    wanted = str(value).upper()
    return [name for name in solomon_names() if wanted in ("ALL", instance_class(name))]


def expand(values: Iterable[str], key: str = NAME_KEY) -> list[str]:
    """Replace each set by its instances, and keep each instance once."""
    instances = (one for value in values for one in instances_in_set(value, key) or [value])
    return list(dict.fromkeys(instances))


def _matching_files(pattern: str) -> list[str]:
    """Return the files that match. The path of an existing file is never taken for a pattern."""
    if os.path.lexists(pattern) or not any(letter in pattern for letter in "*?["):
        return []
    found = glob.glob(os.path.expanduser(pattern), recursive=True)  # noqa: PTH111, PTH207
    # While a workbook is open, Excel keeps a lock file beside it whose name begins with ~$.
    if files := [file for file in found if not Path(file).name.startswith("~$")]:
        return sorted(files, key=natural_order)
    raise InputError(f"no file matches {pattern}")
