"""Works out the travel times of a VRPLIB file, from its matrix or from its coordinates.

Files do not say how distances are rounded, and each family of instances has its own habit. The
default here is the rounding of the family's published results; docs/formats.md has the table.
"""

import logging
import re
from collections.abc import Callable
from pathlib import Path

import numpy as np

from convrptw.formats.benchmarks.vrplib_file import VrplibFile
from convrptw.formats.benchmarks.vrplib_nodes import VrplibNodes
from convrptw.model.instance import Floats
from convrptw.model.travel import euclidean_times

_log = logging.getLogger(__name__)

# For each layout of half a matrix, NumPy's function for its cells and its offset from the diagonal.
# One triangle read by columns is the other read by rows.
_TRIANGLES = {
    "LOWER_ROW": (np.tril_indices, -1),
    "UPPER_COL": (np.tril_indices, -1),
    "UPPER_ROW": (np.triu_indices, 1),
    "LOWER_COL": (np.triu_indices, 1),
    "LOWER_DIAG_ROW": (np.tril_indices, 0),
    "UPPER_DIAG_COL": (np.tril_indices, 0),
    "UPPER_DIAG_ROW": (np.triu_indices, 0),
    "LOWER_DIAG_COL": (np.triu_indices, 0),
}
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
    file: VrplibFile, nodes: VrplibNodes, coordinates: Floats | None, rounding: str | None
) -> tuple[Floats, str | None]:
    """Return the travel times, and the name of their rounding if it is one of convrptw's.

    The argument `rounding` is the user's choice, which replaces the default.
    """
    kind = file.choice("EDGE_WEIGHT_TYPE", *_SCALED_TYPES, "EXACT_2D", "FUNCTION", "EXPLICIT")
    if "SCALE" in file and kind not in _SCALED_TYPES:
        file["SCALE"].refuse(f"SCALE is supported only with {', '.join(_SCALED_TYPES)}")
    if (kind == "EXPLICIT") != ("EDGE_WEIGHT_SECTION" in file):
        file.refuse("EDGE_WEIGHT_TYPE EXPLICIT and EDGE_WEIGHT_SECTION need each other")
    if kind == "EXPLICIT":
        return _matrix(file, nodes.count)[np.ix_(nodes.file_order, nodes.file_order)], None
    file.choice("EDGE_WEIGHT_FORMAT", "EUC_2D", "FUNCTION")  # refuses the layout of a matrix
    if coordinates is None:
        file.refuse("NODE_COORD_SECTION is missing")

    rounding = rounding or _usual_rounding(file, nodes, kind)
    times = euclidean_times(coordinates, rounding or "none")
    if not rounding:
        scale, (wording, to_whole) = file.count("SCALE"), _SCALED_TYPES[kind]
        _log.info("Distances are %s to steps of %g, by %s", wording, 1 / scale, kind)
        times = to_whole(times * scale) / scale
    elif (
        rounding != "none" and np.any(coordinates % 1) and np.median(times) < _SHORT_TRIP[rounding]
    ):
        _log.warning("Rounding distorts such short trips; consider instance.rounding=none")
    return times, rounding


def _usual_rounding(file: VrplibFile, nodes: VrplibNodes, kind: str) -> str | None:
    """Name the rounding of the published results. None means steps that have no name here."""
    if "SCALE" in file or kind in ("FLOOR_2D", "CEIL_2D"):
        return _NAMED_ROUNDINGS.get((kind, file.count("SCALE")))
    if kind != "EUC_2D" or "NUM_DAYS" in file or nodes.has_own_numbers or nodes.place_names:
        return "none"
    if family := _unrounded_family(file):
        _log.info("%s: the %s instances' published results are unrounded", file.source, family)
        return "none"
    return "dimacs" if "TIME_WINDOW_SECTION" in file else "nearest"


def _unrounded_family(file: VrplibFile) -> str | None:
    """Name the file's family of instances, if it is one whose results are not rounded."""
    if file.text("TYPE").upper() == "SDVRPTW":
        return "site-dependent"
    if "TIME_WINDOW_SECTION" in file:
        return "site-dependent" if "VEHICLES_ALLOWED_CLIENTS_SECTION" in file else None
    name = file.text("NAME") or Path(file.source).stem
    match = re.fullmatch(r"([a-z]+)[ _-]?\d+[a-d]?(\.vrp)?", name.lower())
    return _UNROUNDED_FAMILIES.get(match[1]) if match else None


def _matrix(file: VrplibFile, size: int) -> Floats:
    """Read EDGE_WEIGHT_SECTION as a full matrix, in the file's order of the nodes."""
    layout = file.choice("EDGE_WEIGHT_FORMAT", "FULL_MATRIX", *_TRIANGLES)
    section, matrix = file["EDGE_WEIGHT_SECTION"], np.zeros((size, size))
    values = [value for row in section.rows for value in row.numbers("EDGE_WEIGHT_SECTION")]
    if layout in _TRIANGLES:
        triangle, offset = _TRIANGLES[layout]
        rows, columns = triangle(size, offset)
    else:
        rows, columns = np.indices(matrix.shape).reshape(2, -1)
    if len(values) != len(rows):
        section.refuse(f"a {layout} of {size} nodes has {len(rows)} numbers, found {len(values)}")
    matrix[columns, rows] = values  # a triangle's mirror image; a full matrix overwrites it
    matrix[rows, columns] = values
    np.fill_diagonal(matrix, 0)
    return matrix
