"""Writes into an output folder without losing what the user has put or edited there.

A folder may be used for several runs. Its file `.written.json` holds a digest of each file as
convrptw wrote it. A file counts as *the user's* if it does not match its digest, has none, or is
read-only. `outputs.py` decides which files a run writes.
"""

import hashlib
import json
import logging
import stat
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from datetime import datetime
from pathlib import Path

from convrptw.formats.text import write_bytes, write_text

log = logging.getLogger(__name__)

DIGESTS = ".written.json"

Files = list[Path]


class OutputFolder:
    """A folder that receives files.

    Attributes:
        inputs: The resolved paths of the files that the command has read.
        written: The files that have been written so far, in order.
    """

    def __init__(self, path: Path, inputs: Collection[Path] = ()) -> None:
        self.path = path
        self.inputs = inputs
        self.written: Files = []

    def files(self, names: Iterable[str]) -> Files:
        return [self.path / name for name in names]

    @contextmanager
    def replacing(self, *names: str) -> Iterator[Files]:
        """Give the block the paths at which to write files that programs expect by these names.

        If the user has a file there, it is first copied to a name that ends in `_earlier`.
        """
        files = self.files(names)
        for file in filter(self._is_the_users, files):
            copy = file
            while copy.exists():
                copy = copy.with_stem(copy.stem + "_earlier")
            write_bytes(copy, file.read_bytes())
            log.warning("%s may have been edited, so it is kept as %s", file, copy.name)
        yield files
        self._note_digests(*files)
        self.written += files

    def write_beside_edits(self, contents: Mapping[str, bytes]) -> None:
        """Write files that people edit, given their contents by name.

        Where an input or a file of the user's has the name, the new one's name ends in `_new`.
        """
        files = []
        for name, content in contents.items():
            file = wanted = self.path / name
            while self._must_stay(file):
                file = file.with_stem(file.stem + "_new")
            if file != wanted:
                log.warning("%s is kept as it is, so the new one is %s", wanted, file.name)
            write_bytes(file, content)
            self._note_digests(file)  # at once, in case the next one fails
            files.append(file)
        self.written += files

    def unedited(self, *names: str) -> Files:
        """Return those of the files that are as convrptw wrote them, and are no inputs."""
        return [file for file in self.files(names) if file.is_file() and not self._must_stay(file)]

    def _must_stay(self, file: Path) -> bool:
        return file.resolve() in self.inputs or self._is_the_users(file)

    def _is_the_users(self, file: Path) -> bool:
        if not file.is_file():
            return False
        is_writable = file.stat().st_mode & stat.S_IWUSR
        return not is_writable or self._read_digests().get(file.name) != file_digest(file)

    def _note_digests(self, *files: Path) -> None:
        digests = self._read_digests() | {file.name: file_digest(file) for file in files}
        write_text(self.path / DIGESTS, json.dumps(digests))

    def _read_digests(self) -> dict[str, str]:
        with suppress(OSError, TypeError, ValueError):
            return dict(json.loads((self.path / DIGESTS).read_bytes()))
        return {}


def new_folder() -> Path:
    """Name the output folder of a command that was given none, after the date and the time."""
    return Path(f"outputs/{datetime.now():%Y-%m-%d/%H-%M-%S-%f}")


def file_digest(file: Path) -> str:
    with file.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()
