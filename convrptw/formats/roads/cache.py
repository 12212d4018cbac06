"""Keeps the trips that a server has given on disk, so that each is fetched only once.

Each server has a folder, with one file for each answered request. Files are added whole and never
changed, so neither parallel runs nor Ctrl-C can damage one. Users have such folders from earlier
releases, so their names and the arrays in their files must stay as they are.
"""

import hashlib
import io
import re
import time
import uuid
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import NamedTuple
from zipfile import BadZipFile

import numpy as np
from filelock import FileLock
from numpy.typing import NDArray
from platformdirs import user_cache_path

from convrptw.formats import log
from convrptw.formats.text import FilePath, write_bytes

# Everything is held in whole numbers at OSRM's own precision. They take half the space of floats,
# and read back exactly as they were fetched.
Int32s = NDArray[np.int32]
# A latitude, longitude, duration or distance is multiplied by its factor here to be stored.
PER_DEGREE = 1_000_000
PER_UNIT = 10  # per second of a duration, or per metre of a distance
NO_ROAD = -1  # in place of a duration or a distance
_LOCK_TIMEOUT = 600  # seconds to wait for another run that is fetching


class TripBlock(NamedTuple):
    """The trips from some places to others: the answer to one request."""

    sources: Int32s  # for each, its latitude and longitude
    destinations: Int32s
    snapped: Int32s  # for each source, the nearest point on a road
    trips: Int32s  # by source and destination, the duration and the distance


def cache_folder(url: str, profile: str, options: str, parent: FilePath | None) -> Path:
    """Name the folder for a server, its profile and the query's `options` that change the trips."""
    setting = f"{profile} {options}".strip()
    readable = re.sub(r"\W+", "-", f"{url.partition('://')[2]:.60} {setting:.60}")
    digest = hashlib.sha256(f"{url} {setting}".encode()).hexdigest()
    return Path(parent or user_cache_path("convrptw") / "roads", f"{readable}-{digest:.8}")


def load_blocks(folder: Path) -> Iterator[TripBlock]:
    """Yield the folder's blocks, the oldest first. A damaged file is skipped with a warning."""
    for path in sorted(folder.glob("*.npz")):
        try:
            with path.open("rb") as file, np.load(file) as arrays:
                block = TripBlock(**arrays)
            rows = len(block.sources)
            columns = len(block.destinations)
            shapes = [(rows, 2), (columns, 2), (rows, 2), (rows, columns, 2)]
            if [part.shape for part in block if part.dtype == np.int32] != shapes:
                raise ValueError
        except (OSError, EOFError, BadZipFile, TypeError, ValueError, RuntimeError):
            log.warning("%s is damaged, so it is not used; delete it", path)
        else:
            yield block


def save_block(folder: Path, block: TripBlock) -> None:
    np.savez(data := io.BytesIO(), **block._asdict())
    write_bytes(folder / f"{time.time_ns()}-{uuid.uuid4().hex:.8}.npz", data.getvalue())


@contextmanager
def fetching_lock(folder: Path) -> Iterator[None]:
    """Make parallel runs wait while one fetches. If there is no lock, they only repeat requests."""
    with ExitStack() as stack:
        with suppress(OSError, NotImplementedError):  # a timeout is an OSError too
            folder.mkdir(parents=True, exist_ok=True)
            stack.enter_context(FileLock(folder / "turn.lock", timeout=_LOCK_TIMEOUT))
        yield
