"""A run into a used output folder must not replace what the user has put or edited there."""

import hashlib
import json
import logging
import stat
from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress
from pathlib import Path

from convrptw.formats.text import write_bytes, write_text

log = logging.getLogger(__name__)

DIGESTS = ".written.json"  # of the files as runs wrote them, by name


def path_beside_edits(path: Path, inputs: Collection[Path]) -> Path:
    """Where a new version can go. `inputs` are the files that the run reads."""
    free = path
    while free.resolve() in inputs or _is_the_users(free):
        free = free.with_stem(f"{free.stem}_new")
    if free != path:
        log.warning("%s is kept as it is, so the new one is %s", path, free.name)
    return free


def copy_edits_aside(path: Path) -> None:
    """For a file that programs expect under its own name."""
    if _is_the_users(path):
        copy = path
        while copy.exists():
            copy = copy.with_stem(f"{copy.stem}_earlier")
        write_bytes(copy, path.read_bytes())
        log.warning("%s may have been edited, so it is kept as %s", path, copy.name)


def move_aside(paths: Sequence[Path]) -> None:
    """Those that exist get one suffix, so that it shows which belong together."""
    paths, suffix = [path for path in paths if path.is_file()], "_earlier"
    while any(path.with_stem(path.stem + suffix).exists() for path in paths):
        suffix += "_earlier"
    for path in paths:
        try:
            path.rename(path.with_stem(path.stem + suffix))
        except OSError as error:
            log.warning("%s is an earlier run's, and cannot be renamed: %s", path, error.strerror)
    log.warning("The earlier plan in %s is kept, with %s in its names", paths[0].parent, suffix)


def unedited(folder: Path, names: Iterable[str], inputs: Collection[Path]) -> list[Path]:
    """The files that are as a run wrote them, and that this run does not read."""
    paths = (folder / name for name in names)
    return [p for p in paths if p.is_file() and p.resolve() not in inputs and not _is_the_users(p)]


def note_written(folder: Path, paths: Iterable[Path]) -> None:
    digests = _digests(folder) | {path.name: _digest(path) for path in paths}
    write_text(folder / DIGESTS, json.dumps(digests))


def _is_the_users(path: Path) -> bool:
    if not path.is_file():
        return False
    is_read_only = not path.stat().st_mode & stat.S_IWUSR
    return is_read_only or _digests(path.parent).get(path.name) != _digest(path)


def _digests(folder: Path) -> dict[str, str]:
    with suppress(OSError, TypeError, ValueError):
        return dict(json.loads((folder / DIGESTS).read_bytes()))
    return {}


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
