"""The matrices for a list of places: what is kept, and then the rest in pages from the server."""

import logging
import time
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from convrptw.errors import InputError
from convrptw.formats.options import ReadOptions
from convrptw.formats.roads.address import table_options
from convrptw.formats.roads.block import NO_ROAD, PER_DEGREE, PER_UNIT, UNKNOWN, Block, Whole
from convrptw.formats.roads.kept import folder_for, keep, kept_blocks, turn
from convrptw.formats.roads.server import Server, TooBigError, show_progress
from convrptw.formats.tables.words import quoted
from convrptw.model.instance import Floats
from convrptw.model.labels import count_label
from convrptw.model.travel import great_circle_km

_log = logging.getLogger(__name__)

PROFILE = "driving"
TABLE_SIZE = 100  # osrm-routed's own default; the URL then stays under the usual limit of 8 kB
TIMEOUT = 60.0
_PROGRESS_SECONDS = 3.0


class Roads(NamedTuple):
    minutes: Floats  # infinite where there is no road
    km: Floats | None
    metres_off: Floats  # from each place to the nearest road


def by_road(degrees: Floats, names: Sequence[str], url: str, options: ReadOptions) -> Roads:
    url, profile = url.rstrip("/"), options.osrm_profile or PROFILE
    folder = folder_for(url, profile, table_options(), options.osrm_cache_path)
    places = list(map(tuple, np.rint(degrees * PER_DEGREE).astype(int).tolist()))
    matrix = _Matrix(list(dict.fromkeys(places)))
    matrix.load(folder)
    if matrix.missing.any():
        server = Server(url, profile, options.osrm_timeout or TIMEOUT, dict(zip(places, names)))
        with turn(folder):
            matrix.load(folder)  # another run may have fetched them meanwhile
            _fetch(matrix, server, int(options.osrm_table_size or TABLE_SIZE), folder)
    _log.info("Road times are kept in %s; delete that folder to fetch them anew", folder)

    nodes = [matrix.index[place] for place in places]
    durations, distances = (matrix.trips[..., part][np.ix_(nodes, nodes)] for part in (0, 1))
    has_road = durations != NO_ROAD
    has_distances = (distances[has_road] != NO_ROAD).all()
    return Roads(
        minutes=np.where(has_road, durations / PER_UNIT / 60, np.inf),
        km=distances.clip(min=0) / (1000 * PER_UNIT) if has_distances else None,
        metres_off=1000 * great_circle_km(degrees, matrix.snapped[nodes] / PER_DEGREE),
    )


class _Matrix:
    """The trips between distinct places, as far as they are known."""

    def __init__(self, places: list[tuple[int, ...]]) -> None:
        self.index = {place: number for number, place in enumerate(places)}
        self.places = np.array(places, dtype=np.int32)
        self.snapped = self.places.copy()
        self.trips = np.full((len(places), len(places), 2), UNKNOWN, dtype=np.int32)

    @property
    def missing(self) -> NDArray[np.bool_]:
        return np.asarray(self.trips[..., 0] == UNKNOWN)

    def load(self, folder: Path) -> None:
        for block in kept_blocks(folder):
            self.add(block)

    def add(self, block: Block) -> None:
        """A trip keeps its first value, so that an earlier run repeats even if the map changed."""
        rows, columns = self._numbers(block.sources), self._numbers(block.destinations)
        ours = np.ix_(rows[rows >= 0], columns[columns >= 0])
        known, given = self.trips[ours], block.trips[np.ix_(rows >= 0, columns >= 0)]
        self.trips[ours] = np.where(known == UNKNOWN, given, known)
        self.snapped[rows[rows >= 0]] = block.snapped[rows >= 0]

    def _numbers(self, places: Whole) -> NDArray[np.intp]:
        return np.array([self.index.get(tuple(place), -1) for place in places.tolist()], np.intp)

    def pages(self, size: int) -> Iterator[tuple[Whole, Whole]]:
        """Sources, with destinations that they lack. New places, which lack all, go apart."""
        missing = self.missing
        is_new = missing.all(axis=1)
        for rows in map(np.flatnonzero, (is_new, missing.any(axis=1) & ~is_new)):
            for start in range(0, len(rows), size):
                some = rows[start : start + size]
                lacking = self.places[missing[some].any(axis=0)]
                for first in range(0, len(lacking), size):
                    yield self.places[some], lacking[first : first + size]


def _fetch(matrix: _Matrix, server: Server, size: int, folder: Path) -> None:
    """Each page is kept as it arrives, so the next command goes on where this one stopped."""
    if not (total := int(matrix.missing.sum())):
        return
    _log.info("Asking %s for %s", server.url, count_label(total, "trip"))
    due = time.monotonic() + _PROGRESS_SECONDS
    while pages := list(matrix.pages(size)):
        for number, (sources, destinations) in enumerate(pages, start=1):
            try:
                keep(folder, block := server.table(sources, destinations))
            except InputError as error:
                size = max(len(sources), len(destinations)) // 2
                if isinstance(error, TooBigError) and size:
                    break
                raise InputError(f"{error}{_lacking(matrix, server)}") from None
            matrix.add(block)
            if time.monotonic() > due and number < len(pages):
                percent = 100 - 100 * matrix.missing.sum() / total
                left = count_label(len(pages) - number, "request")
                show_progress("Fetched %d%% of the trips; %s to go", percent, left)
                due = time.monotonic() + _PROGRESS_SECONDS


def _lacking(matrix: _Matrix, server: Server) -> str:
    missing = matrix.missing
    if missing.all():
        return ""
    new = missing.all(axis=1) | missing.all(axis=0)
    places = matrix.places[new if new.any() else missing.any(axis=1)].tolist()
    names = quoted((server.names[tuple(place)] for place in places), most=5)
    return f"\nThe other trips are kept, but some are missing for {names}"
