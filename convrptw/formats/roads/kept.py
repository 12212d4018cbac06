"""The trips that a server has given, in a folder of its own.

Files are added whole and never changed, so neither parallel runs nor Ctrl-C can damage one.
"""

import hashlib
import io
import logging
import re
import time
import uuid
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from os import PathLike
from pathlib import Path
from zipfile import BadZipFile

import numpy as np
from filelock import FileLock
from platformdirs import user_cache_path

from convrptw.formats.roads.block import Block
from convrptw.formats.text import write_bytes

_log = logging.getLogger(__name__)

_PATIENCE = 600  # seconds, for another run that is fetching


def folder_for(url: str, profile: str, options: str, parent: str | PathLike[str] | None) -> Path:
    """Users have folders under these names, so they must not change."""
    setting = f"{profile} {options}".strip()
    readable = re.sub(r"\W+", "-", f"{url.partition('://')[2][:60]} {setting[:60]}")
    digest = hashlib.sha256(f"{url} {setting}".encode()).hexdigest()[:8]
    return Path(parent or user_cache_path("convrptw") / "roads") / f"{readable}-{digest}"


def kept_blocks(folder: Path) -> Iterator[Block]:
    """The oldest comes first."""
    for path in sorted(folder.glob("*.npz")):
        try:
            with path.open("rb") as file, np.load(file) as arrays:
                block = Block(**arrays)
            rows, columns = len(block.sources), len(block.destinations)
            shapes = [(rows, 2), (columns, 2), (rows, 2), (rows, columns, 2)]
            if [part.shape for part in block if part.dtype == np.int32] != shapes:
                raise ValueError
        except (OSError, EOFError, BadZipFile, TypeError, ValueError, RuntimeError):
            _log.warning("%s is damaged, so it is not used; delete it", path)
        else:
            yield block


def keep(folder: Path, block: Block) -> None:
    np.savez(data := io.BytesIO(), **block._asdict())
    write_bytes(folder / f"{time.time_ns()}-{uuid.uuid4().hex[:8]}.npz", data.getvalue())


@contextmanager
def turn(folder: Path) -> Iterator[None]:
    """Let parallel runs wait for one to fetch. Without the lock they only repeat requests."""
    with ExitStack() as stack:
        with suppress(OSError, NotImplementedError):  # a timeout is an OSError too
            folder.mkdir(parents=True, exist_ok=True)
            stack.enter_context(FileLock(folder / "turn.lock", timeout=_PATIENCE))
        yield
