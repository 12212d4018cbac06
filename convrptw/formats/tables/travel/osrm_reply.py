"""Turns a saved reply of OSRM's table service into sheets with labelled matrices.

They are then read like any other matrix. A reply names no places, so its rows and columns are taken
for the sites in the order of their table.

OSRM is a routing server. A *site* is the table row of the depot or of a customer. `JsonValue.raw`
is the plain value, and `refuse` raises an error that names its place in the file.
"""

import re
from pathlib import Path

import numpy as np

from convrptw.errors import InputError
from convrptw.formats.json.values import JsonValue
from convrptw.formats.limits import MAX_CELLS, require_within
from convrptw.formats.problems import Problems
from convrptw.formats.tables.cells.messages import remark
from convrptw.formats.tables.cells.sheet import Cells, Sheet, Sheets
from convrptw.formats.tables.cells.units import unit_named
from convrptw.formats.tables.cells.words import quoted
from convrptw.formats.tables.meanings.headings import GLOBE
from convrptw.formats.tables.travel.sites import Sites, read_positions

_SNAPPED_WITHIN = 0.01  # degrees, about a kilometre


def osrm_sheets(text: str, source: str, sites: Sites) -> Sheets:
    """Return a sheet for the reply's durations, and one for its distances."""
    # Counting the commas bounds the size before the text is parsed.
    require_within(source, text.count(","), MAX_CELLS, "values")
    document = JsonValue.parse(text, source)
    reply = document.members()
    if (code := reply.pop("code", None)) and code.raw != "Ok":
        why = f": {reply['message'].raw!s:.200}" if "message" in reply else ""
        code.refuse(f"the server answered {code.raw!s:.40}{why}")
    stated = re.search(r'"units"\s*:\s*"(m|km|mi)"', text)  # openrouteservice adds this
    units = {"durations": "seconds", "distances": unit_named(stated[1]) if stated else "metres"}
    if not units.keys() & reply:
        document.refuse("expected a reply of OSRM's table service, with 'durations'")
    if sides := [_locations(reply[side]) for side in ("sources", "destinations") if side in reply]:
        if sides[0] != sides[-1]:
            document.refuse(
                "its sources and destinations must be the same places, in the same order"
            )
        _require_same_order(sides[0], sites, source)
    ids = [site.id for site in sites]
    sheets: Sheets = []
    for key, unit in units.items():
        if key in reply:
            try:
                rows = _labelled_rows(reply[key], unit, ids)
            except InputError:
                if not sheets:
                    raise
                break  # beside times, faulty distances are only named as not used
            sheets.append(Sheet(Path(source).stem, source, rows))
            del reply[key]  # the keys that remain are listed as unused
    remark(f"{source}: its places are taken in the table's order: {quoted(ids, most=3)}")
    if reply:
        remark(f"{source}: keys not used: {quoted(reply)}")
    return sheets


def _labelled_rows(matrix: JsonValue, unit: str, ids: list[str]) -> list[Cells]:
    """Return the matrix as rows, with the ids along its top and side and the unit between."""
    one_per = "row of the table of the depot and the customers"
    rows: list[Cells] = [[unit, *ids]]
    for name, row in zip(ids, matrix.items(len(ids), one_per)):
        cells = row.raw
        # A matrix has millions of entries, so a row of plain numbers is not read one by one.
        if not (row.is_list and len(cells) == len(ids) and set(map(type, cells)) <= {int, float}):
            # The reader of matrices takes "null" for a trip without a road.
            cells = ["null" if e.raw is None else e.number() for e in row.items(len(ids), one_per)]
        rows.append([name, *cells])
    return rows


def _require_same_order(locations: list[object], sites: Sites, source: str) -> None:
    """Refuse a reply in which a place lies at another site than the one that it is taken for."""
    try:
        # Faulty positions are reported elsewhere, so their problems are discarded here.
        ours = read_positions(sites, GLOBE, Problems())
        # OSRM writes the longitude first, so the two columns are swapped.
        theirs = np.array(locations, dtype=np.float64).reshape(ours.shape)[:, ::-1]
    except (TypeError, ValueError, OverflowError):  # one side has no positions to compare
        return
    for number, location in enumerate(theirs):
        gaps = np.abs(ours - location).max(axis=1)
        # The server moves each place to a road, so its own site need only be about as near as the
        # nearest site.
        if gaps[number] > _SNAPPED_WITHIN + 2 * gaps.min():
            raise InputError(
                f"{source}: place {number + 1} lies at {sites[gaps.argmin()].id}, not at "
                f"{sites[number].id}; request the places in the order of the table's rows"
            )


def _locations(side: JsonValue) -> list[object]:
    locations = (place.members().get("location") for place in side.items())
    return [location and location.raw for location in locations]
