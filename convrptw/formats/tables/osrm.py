"""A reply of OSRM's table service, as labelled matrices."""

import logging
import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np

from convrptw.errors import InputError
from convrptw.formats.json.values import JsonValue
from convrptw.formats.limits import MAX_CELLS, require_within
from convrptw.formats.problems import Problems
from convrptw.formats.tables.sheet import Cell, Sheet
from convrptw.formats.tables.sites import GLOBE, Site, read_positions
from convrptw.formats.tables.words import quoted, unit_named

_log = logging.getLogger(__name__)

_STATED_UNIT = re.compile(r'"units"\s*:\s*"(m|km|mi)"')  # as openrouteservice adds
_SNAPPED_WITHIN = 0.01  # degrees, about a kilometre
_UNITS = {"durations": "seconds", "distances": "metres"}


def osrm_sheets(text: str, source: str, sites: Sequence[Site]) -> list[Sheet]:
    """A reply names no places, so its rows and columns are taken for the sites, in that order."""
    require_within(source, text.count(","), MAX_CELLS, "values")
    document = JsonValue.parse(text, source)
    reply = document.members()
    if (code := reply.pop("code", None)) and code.raw != "Ok":
        why = f": {reply['message'].raw!s:.200}" if "message" in reply else ""
        code.refuse(f"the server answered {code.raw!s:.40}{why}")
    if not (keys := [key for key in _UNITS if key in reply]):
        document.refuse("expected a reply of OSRM's table service, with 'durations'")
    sides = [_locations(reply[side]) for side in ("sources", "destinations") if side in reply]
    if len(sides) == 2 and sides[0] != sides[1]:
        document.refuse("its sources and destinations must be the same places, in the same order")

    if sides:
        _require_in_order(sides[0], sites, source)
    ids, units = [site.id for site in sites], dict(_UNITS)
    if stated := _STATED_UNIT.search(text):
        units["distances"] = unit_named(stated[1])
    matrices = [_labelled(reply.pop(keys[0]), units[keys[0]], ids)]
    if keys[1:]:
        with suppress(InputError):  # beside times, faulty distances are only named as not used
            matrices.append(_labelled(reply["distances"], units["distances"], ids))
            del reply["distances"]
    _log.info("%s: its places are taken in the table's order: %s", source, quoted(ids, most=3))
    if reply:
        _log.info("%s: keys not used: %s", source, quoted(reply))
    return [Sheet(Path(source).stem, source, rows) for rows in matrices]


def _labelled(matrix: JsonValue, unit: str, ids: list[str]) -> list[list[Cell]]:
    one_per = "row of the table of the depot and the customers"
    rows: list[list[Cell]] = [[unit, *ids]]
    for name, row in zip(ids, matrix.items(len(ids), one_per), strict=True):
        plain = isinstance(row.raw, list) and set(map(type, row.raw)) <= {int, float}
        if plain and len(row.raw) == len(ids):  # a matrix has millions of entries
            rows.append([name, *row.raw])
        else:
            entries = row.items(len(ids), one_per)
            rows.append([name, *("null" if e.raw is None else e.number() for e in entries)])
    return rows


def _require_in_order(locations: list[object], sites: Sequence[Site], source: str) -> None:
    """Each place of the reply must lie at its own site rather than at another."""
    try:
        ours = read_positions(list(sites), GLOBE, Problems())
        theirs = np.array(locations, dtype=np.float64).reshape(ours.shape)[:, ::-1]
    except (TypeError, ValueError, OverflowError):  # one side has no positions to compare
        return
    for number, place in enumerate(theirs):
        apart = np.abs(ours - place).max(axis=1)
        if apart[number] > _SNAPPED_WITHIN + 2 * apart.min():
            raise InputError(
                f"{source}: place {number + 1} lies at {sites[apart.argmin()].id}, not at "
                f"{sites[number].id}; request the places in the order of the table's rows"
            )


def _locations(side: JsonValue) -> list[object]:
    locations = (place.members().get("location") for place in side.items())
    return [location and location.raw for location in locations]
