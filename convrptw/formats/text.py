"""Reads files as text in any usual encoding, and writes files so that none is left half written.

Any failure becomes an `InputError` that names the file.
"""

import contextlib
import logging
import uuid
from pathlib import Path

from convrptw.errors import InputError
from convrptw.formats.limits import MAX_FILE_BYTES, require_within

_log = logging.getLogger(__name__)

# The encodings that a file can announce by starting with the byte-order mark. UTF-32 comes first,
# as its little-endian mark starts like UTF-16's.
_MARKED_ENCODINGS = ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be", "utf-8")
_BYTE_ORDER_MARK = "\ufeff"
_CONTROL_CHARACTERS = [chr(code) for code in range(0x20) if chr(code) not in "\t\n\v\f\r"]


def read_bytes(path: str | Path) -> bytes:
    try:
        with Path(path).open("rb") as file:
            require_within(str(path), Path(path).stat().st_size, MAX_FILE_BYTES, "bytes")
            data = file.read(MAX_FILE_BYTES + 1)  # a pipe states no size
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    require_within(str(path), len(data), MAX_FILE_BYTES, "bytes")
    return data


def read_text(path: str | Path, encoding: str | None = None) -> str:
    return decode(read_bytes(path), path, encoding)


def decode(data: bytes, path: str | Path, encoding: str | None = None) -> str:
    """Return a file's text with plain line ends. A byte-order mark overrules `encoding`."""
    marked = (name for name in _MARKED_ENCODINGS if data.startswith(_BYTE_ORDER_MARK.encode(name)))
    declared = next(marked, encoding)
    chosen = declared or _likely_encoding(data)
    try:
        text = data.decode(chosen)
    except LookupError:
        raise InputError(f"{path}: unknown encoding {chosen!r}") from None
    except UnicodeDecodeError as error:
        raise InputError(
            f"{path}: byte {error.start + 1} is not {chosen} text; "
            "save the file as UTF-8, or name its code page with instance.encoding"
        ) from None

    text = text.lstrip(_BYTE_ORDER_MARK).rstrip("\x1a")  # DOS tools end a file with Ctrl-Z
    if controls := [text.find(control) for control in _CONTROL_CHARACTERS if control in text]:
        line = text.count("\n", 0, min(controls)) + 1
        raise InputError(f"{path}: not a text file: line {line} has a control character")
    if not text or text.isspace():
        raise InputError(f"{path}: the file is empty")
    if not declared and chosen == "cp1252":
        _log.warning(
            "%s is not UTF-8, so it is read as Windows-1252; if accented names look wrong, "
            "set instance.encoding",
            path,
        )
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _likely_encoding(data: bytes) -> str:
    """Guess the encoding of a file that has no byte-order mark."""
    # In UTF-16, digits and Latin letters have a zero byte, and its side gives the byte order.
    even, odd = data[0:2000:2], data[1:2000:2]
    if odd.count(0) > len(odd) / 2:
        return "utf-16-le"
    if even.count(0) > len(even) / 2:
        return "utf-16-be"
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return "cp1252"
    return "utf-8"


def write_text(path: str | Path, text: str) -> None:
    write_bytes(path, text.encode())


def write_bytes(path: str | Path, data: bytes) -> None:
    """Write a file, and any missing folders. An interruption leaves the old file as it was."""
    target = Path(path)
    draft = target.parent / f".{uuid.uuid4().hex}.tmp"
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        draft.write_bytes(data)
        draft.replace(target)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()
