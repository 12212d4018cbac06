"""Works out the travel times of a VRPLIB file, from its matrix or from its coordinates.

Files do not say how distances are rounded, and each family of instances has its own habit. The
default here is the rounding of the family's published results, as docs/reference/formats.md lists.

convrptw's roundings are "nearest" (whole numbers), "dimacs" (cut to one decimal) and "none".
"""

import re
from collections.abc import Callable
from pathlib import Path

import numpy as np

from convrptw.formats import log
from convrptw.formats.benchmarks.vrplib_nodes import InstanceFile
from convrptw.model.instance import Floats
from convrptw.model.travel import euclidean_times

_TRIANGLES = (  # the layouts of half a matrix
    "LOWER_ROW",
    "UPPER_COL",
    "UPPER_ROW",
    "LOWER_COL",
    "LOWER_DIAG_ROW",
    "UPPER_DIAG_COL",
    "UPPER_DIAG_ROW",
    "LOWER_DIAG_COL",
)
# The types of distance that LKH rounds to steps of 1 / SCALE, each with its wording and function.
_SCALED_TYPES: dict[str, tuple[str, Callable]] = {
    "EUC_2D": ("rounded", lambda distance: np.floor(distance + 0.5)),
    "FLOOR_2D": ("rounded down", np.floor),
    "CEIL_2D": ("rounded up", np.ceil),
}
_NAMED_ROUNDINGS = {("EUC_2D", 1): "nearest", ("FLOOR_2D", 10): "dimacs"}  # by type and SCALE
# These families say EUC_2D, but publish unrounded results. Their names are like CMT6 and Tai75a.
_UNROUNDED_FAMILIES = {"cmt": "CMT", "golden": "Golden", "li": "Li", "tai": "Taillard"}
_SHORT_TRIP = {"nearest": 5, "dimacs": 0.5}  # five steps of each rounding


def read_travel(
    file: InstanceFile, coordinates: Floats | None, rounding: str | None
) -> tuple[Floats, str | None]:
    """Return the travel times, and the name of their rounding if it is one of convrptw's.

    The argument `rounding` is the user's choice, which replaces the default.
    """
    # `choice` refuses any value but those listed, and gives the first if the field is missing.
    kind = file.choice("EDGE_WEIGHT_TYPE", *_SCALED_TYPES, "EXACT_2D", "FUNCTION", "EXPLICIT")
    if "SCALE" in file and kind not in _SCALED_TYPES:
        file["SCALE"].refuse(f"SCALE is supported only with {', '.join(_SCALED_TYPES)}")
    if (kind == "EXPLICIT") != ("EDGE_WEIGHT_SECTION" in file):
        file.refuse("EDGE_WEIGHT_TYPE EXPLICIT and EDGE_WEIGHT_SECTION need each other")
    if kind == "EXPLICIT":
        return _matrix(file), None
    file.choice("EDGE_WEIGHT_FORMAT", "EUC_2D", "FUNCTION")  # refuses the layout of a matrix
    if coordinates is None:
        file.refuse("NODE_COORD_SECTION is missing")

    rounding = rounding or _usual_rounding(file, kind)
    times = euclidean_times(coordinates, rounding or "none")
    if not rounding:
        scale = file.count("SCALE")
        wording, to_whole = _SCALED_TYPES[kind]
        log.info("Distances are %s to steps of %g, by %s", wording, 1 / scale, kind)
        times = to_whole(times * scale) / scale
    elif (
        rounding != "none" and np.any(coordinates % 1) and np.median(times) < _SHORT_TRIP[rounding]
    ):
        log.warning("Rounding distorts such short trips; consider instance.rounding=none")
    return times, rounding


def _usual_rounding(file: InstanceFile, kind: str) -> str | None:
    """Name the rounding of the published results. None means steps that have no name here."""
    if "SCALE" in file or kind in ("FLOOR_2D", "CEIL_2D"):
        return _NAMED_ROUNDINGS.get((kind, file.count("SCALE")))
    # ConVRP files have NUM_DAYS, and OptaPlanner's have gaps in their nodes' numbers or names after
    # the coordinates. Neither family is rounded.
    if kind != "EUC_2D" or "NUM_DAYS" in file or file.has_own_numbers or file.place_names:
        return "none"
    if family := _unrounded_family(file):
        log.info("%s: the %s instances' published results are unrounded", file.source, family)
        return "none"
    return "dimacs" if "TIME_WINDOW_SECTION" in file else "nearest"


def _unrounded_family(file: InstanceFile) -> str | None:
    """Name the file's family of instances, if it is one whose results are not rounded."""
    if file["TYPE"].text.upper() == "SDVRPTW":
        return "site-dependent"
    if "TIME_WINDOW_SECTION" in file:
        return "site-dependent" if "VEHICLES_ALLOWED_CLIENTS_SECTION" in file else None
    name = file["NAME"].text or Path(file.source).stem
    match = re.fullmatch(r"([a-z]+)[ _-]?\d+[a-d]?(\.vrp)?", name.lower())
    return _UNROUNDED_FAMILIES.get(match[1]) if match else None


def _matrix(file: InstanceFile) -> Floats:
    """Read EDGE_WEIGHT_SECTION as a full matrix, by node."""
    layout = file.choice("EDGE_WEIGHT_FORMAT", "FULL_MATRIX", *_TRIANGLES)
    size = file.size
    section = file["EDGE_WEIGHT_SECTION"]
    matrix = np.zeros((size, size))
    values = [value for row in section.rows for value in row.numbers("EDGE_WEIGHT_SECTION")]
    is_given = np.ones_like(matrix, bool)
    if layout in _TRIANGLES:
        is_given = np.tril(is_given, 0 if "DIAG" in layout else -1)
        # One triangle read by columns is the other read by rows.
        if ("UPPER" in layout) == ("ROW" in layout):
            is_given = is_given.T
    if len(values) != (expected := is_given.sum()):
        section.refuse(f"a {layout} of {size} nodes has {expected} numbers, found {len(values)}")
    matrix.T[is_given] = values  # a triangle's mirror image; a full matrix overwrites it
    matrix[is_given] = values
    np.fill_diagonal(matrix, 0)
    # `file_order` has the file's row for each node, which puts the depot first.
    return matrix[np.ix_(file.file_order, file.file_order)]
