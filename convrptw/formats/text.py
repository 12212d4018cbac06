"""The one place where files become text, and text becomes files."""

import codecs
import contextlib
import logging
import re
import uuid
from pathlib import Path

from convrptw.errors import InputError

_log = logging.getLogger(__name__)

_BYTE_ORDER_MARKS = (  # UTF-32 comes first, as its little-endian mark starts like UTF-16's
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
    (codecs.BOM_UTF8, "utf-8"),
)
_CONTROL_CHARACTER = re.compile(r"[\x00-\x08\x0e-\x1f]")


def read_text(path: str | Path, encoding: str | None = None) -> str:
    """The file's text with plain line ends. `encoding` applies if it has no byte-order mark."""
    try:
        data = Path(path).read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None

    marked = next((name for mark, name in _BYTE_ORDER_MARKS if data.startswith(mark)), None)
    declared = marked or encoding
    chosen = declared or _likely_encoding(data)
    try:
        text = data.decode(chosen)
    except LookupError:
        raise InputError(f"{path}: unknown encoding {chosen!r}") from None
    except UnicodeDecodeError as error:
        raise InputError(
            f"{path}: byte {error.start + 1} is not {chosen} text; save the file as UTF-8"
        ) from None

    text = text.lstrip("\ufeff").rstrip("\x1a")  # DOS tools end a file with Ctrl-Z
    if _CONTROL_CHARACTER.search(text):
        raise InputError(f"{path}: not a text file")
    if not declared and chosen == "cp1252":
        _log.warning("%s is not UTF-8, so it is read as Windows-1252; check accented names", path)
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _likely_encoding(data: bytes) -> str:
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
    """Write UTF-8, making parent folders. An interruption leaves the old file as it was."""
    target = Path(path)
    draft = target.parent / f".{uuid.uuid4().hex}.tmp"
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        draft.write_bytes(text.encode())
        draft.replace(target)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()
