"""Gives the matrices of travel by road between some places, for the reader of tables.

Trips come from the cache where it has them. The others are asked of the server in *pages*: requests
for a limited number of sources and destinations. Each page is saved as it arrives, so that after a
failure the next command goes on where this one stopped.

A *place* is a latitude and longitude in whole millionths of a degree (`PER_DEGREE`). A *trip* from
one to another has a duration and a distance, in whole tenths of a second and of a metre
(`PER_UNIT`), or `NO_ROAD` in their stead. A place is *snapped* to its nearest point on a road.
"""

import time
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from convrptw.errors import InputError
from convrptw.formats import log
from convrptw.formats.options import ReadOptions
from convrptw.formats.roads.address import table_options
from convrptw.formats.roads.cache import (
    NO_ROAD,
    PER_DEGREE,
    PER_UNIT,
    Int32s,
    TripBlock,
    cache_folder,
    fetching_lock,
    load_blocks,
    save_block,
)
from convrptw.formats.roads.server import OsrmServer, TooBigError, show_progress
from convrptw.formats.tables.cells.words import quoted
from convrptw.model.instance import Flags, Floats
from convrptw.model.labels import count_label
from convrptw.model.travel import great_circle_km

_DEFAULT_PROFILE = "driving"
_DEFAULT_PAGE_SIZE = 100  # osrm-routed's own limit; the URL then stays under the usual 8 kB
_DEFAULT_TIMEOUT = 60.0
_PROGRESS_SECONDS = 3.0
_UNKNOWN = -2  # in place of a duration or a distance that is still to be fetched


class Roads(NamedTuple):
    """The trips between the places, from the row to the column."""

    minutes: Floats  # infinite where there is no road
    km: Floats | None  # None if the server gives no distances
    metres_off: Floats  # from each place to the nearest road


def by_road(degrees: Floats, names: Sequence[str], url: str, options: ReadOptions) -> Roads:
    """Get all trips between the places at these `degrees`. Their `names` are only for messages."""
    url = url.rstrip("/")
    profile = options.osrm_profile or _DEFAULT_PROFILE
    # `table_options` are the user's query parameters that change the trips, such as exclusions.
    folder = cache_folder(url, profile, table_options(), options.osrm_cache_path)
    places = np.rint(degrees * PER_DEGREE).astype(np.int32)
    name_of = dict(zip(map(tuple, places.tolist()), names))
    known = _KnownTrips(list(name_of))
    known.load(folder)
    if known.missing.any():
        server = OsrmServer(url, profile, options.osrm_timeout or _DEFAULT_TIMEOUT, name_of)
        with fetching_lock(folder):
            known.load(folder)  # another run may have fetched them meanwhile
            _fetch(known, server, int(options.osrm_table_size or _DEFAULT_PAGE_SIZE), folder)
    log.info("Road times are kept in %s; delete that folder to fetch them anew", folder)

    rows = known.rows_of(places)
    durations, distances = known.trips[np.ix_(rows, rows)].transpose(2, 0, 1)
    has_road = durations != NO_ROAD
    return Roads(
        minutes=np.where(has_road, durations / PER_UNIT / 60, np.inf),
        km=None if NO_ROAD in distances[has_road] else distances.clip(min=0) / (1000 * PER_UNIT),
        metres_off=1000 * great_circle_km(degrees, known.snapped[rows] / PER_DEGREE),
    )


class _KnownTrips:
    """The trips between distinct places, as far as they are known.

    `trips` has, by source and destination, the duration and then the distance.
    """

    def __init__(self, places: list[tuple]) -> None:
        self._row_of = {place: row for row, place in enumerate(places)}
        self.places = np.array(places, np.int32)
        self.snapped = self.places.copy()
        self.trips = np.full((len(places), len(places), 2), _UNKNOWN, np.int32)

    @property
    def missing(self) -> Flags:
        """By source and destination, whether the trip is still unknown."""
        return self.trips[..., 0] == _UNKNOWN

    def rows_of(self, places: Int32s) -> Int32s:
        """Find each place's row, which is also its column. Any other place gets -1."""
        return np.array([self._row_of.get(tuple(place), -1) for place in places.tolist()], int)

    def load(self, folder: Path) -> None:
        for block in load_blocks(folder):
            self.add(block)

    def add(self, block: TripBlock) -> None:
        """Take the block's new trips. Known ones stay, so that a run repeats on a changed map."""
        rows = self.rows_of(block.sources)
        columns = self.rows_of(block.destinations)
        is_source = rows >= 0
        is_destination = columns >= 0
        cells = np.ix_(rows[is_source], columns[is_destination])
        old = self.trips[cells]
        new = block.trips[is_source][:, is_destination]
        self.trips[cells] = np.where(old == _UNKNOWN, new, old)
        self.snapped[rows[is_source]] = block.snapped[is_source]

    def pages(self, size: int) -> Iterator[tuple[Int32s, Int32s]]:
        """Yield the sources and the destinations of requests that cover all missing trips."""
        missing = self.missing
        # New places lack all their trips, and the others only a few, so they get separate pages.
        is_new = missing.all(axis=1)
        for is_in_group in (is_new, missing.any(axis=1) & ~is_new):
            for rows in _chunks(np.flatnonzero(is_in_group), size):
                for destinations in _chunks(self.places[missing[rows].any(axis=0)], size):
                    yield self.places[rows], destinations


def _chunks(values: np.ndarray, size: int) -> list[np.ndarray]:
    return [values[start : start + size] for start in range(0, len(values), size)]


def _fetch(known: _KnownTrips, server: OsrmServer, page_size: int, folder: Path) -> None:
    """Fetch the missing trips. Whenever the server finds a page too big, halve the size."""
    if not (total := known.missing.sum()):
        return
    log.info("Asking %s for %s", server.url, count_label(total, "trip"))
    last_report = time.monotonic()
    while pages := list(known.pages(page_size)):
        while pages:
            page = pages.pop(0)
            try:
                save_block(folder, block := server.table(*page))
            except InputError as error:
                # After `break`, the outer loop divides the missing trips into smaller pages.
                page_size = max(map(len, page)) // 2
                if isinstance(error, TooBigError) and page_size:
                    break
                raise InputError(f"{error}{_note_on_missing_trips(known, server)}") from None
            known.add(block)
            if pages and time.monotonic() > last_report + _PROGRESS_SECONDS:
                percent = 100 - 100 * known.missing.sum() / total
                requests = count_label(len(pages), "request")
                show_progress("Fetched %d%% of the trips; %s to go", percent, requests)
                last_report = time.monotonic()


def _note_on_missing_trips(known: _KnownTrips, server: OsrmServer) -> str:
    """For the end of an error, name the places that lack trips, unless nothing is known at all."""
    missing = known.missing
    if missing.all():
        return ""
    is_new = missing.all(axis=1) | missing.all(axis=0)
    places = known.places[is_new if is_new.any() else missing.any(axis=1)]
    names = quoted((server.names[tuple(place)] for place in places), most=5)
    return f"\nThe other trips are kept, but some are missing for {names}"
