"""Reading an instance from a file of any known format."""

from pathlib import Path

from convrptw.errors import InputError
from convrptw.formats.json_files import is_json, parse_instance
from convrptw.formats.solomon import is_solomon, parse_solomon
from convrptw.formats.text import read_text
from convrptw.model.instance import Instance

_TEXT_FORMATS = (  # name, recogniser, parser
    ("convrptw's JSON", is_json, parse_instance),
    ("Solomon or Gehring-Homberger text", is_solomon, parse_solomon),
)


def read(path: str | Path, *, encoding: str | None = None) -> Instance:
    """Recognise the format by content. `encoding` names the code page of a non-Unicode file."""
    text = read_text(path, encoding)
    if not text.strip():
        raise InputError(f"{path}: the file is empty")
    for _, recognises, parse in _TEXT_FORMATS:
        if recognises(text):
            return parse(text, str(path))
    known = "; ".join(name for name, _, _ in _TEXT_FORMATS)
    raise InputError(f"{path}: not an instance in a known format ({known})")
