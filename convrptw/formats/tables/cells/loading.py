"""Loads the sheets behind a path: those of a workbook, a CSV file or a folder of CSV files."""

import csv
import io
import os
import re
from os import PathLike
from pathlib import Path

from convrptw.errors import InputError
from convrptw.formats.limits import MAX_FILE_BYTES, require_table_within, require_within
from convrptw.formats.suggestions import warn
from convrptw.formats.tables.cells.sheet import Cells, Sheet, Sheets
from convrptw.formats.tables.cells.words import quoted
from convrptw.formats.text import FilePath, decode, read_bytes

_ZIP_START = b"PK\x03\x04"
_OLD_EXCEL_START = b"\xd0\xcf\x11\xe0"
_DELIMITER_WEIGHTS = {"\t": 2, ";": 2, "|": 2, ",": 1}  # commas also occur in numbers and notes
_DECLARED_DELIMITER = r'(?i)"?sep=(.)"?\n'  # a first line that Excel understands


def load(path: FilePath, encoding: str | None) -> str | Sheets:
    """Return the sheets of a workbook or folder, or the text of any other file.

    A text may be in a format that is no table, so the caller decides whether it is CSV.
    """
    if not isinstance(path, str | PathLike) or path == "":
        raise InputError(f"expected the path of a file, not {path!r}")
    if os.path.isdir(path):  # noqa: PTH112 (Path.is_dir raises for a name that is too long)
        return _folder_sheets(Path(path), encoding)
    data = read_bytes(path)
    if data.startswith(_OLD_EXCEL_START):
        raise InputError(f"{path}: an .xls or password-protected file; save it as a plain .xlsx")
    if data.startswith(_ZIP_START):
        # This is imported late, because most runs need no XML.
        from convrptw.formats.tables.cells.workbook import workbook_sheets

        return workbook_sheets(data, str(path))
    return decode(data, path, encoding)


def as_sheets(content: str | Sheets, path: FilePath) -> Sheets:
    """Return what `load` gave as sheets, taking a text for CSV."""
    return [csv_sheet(content, path)] if isinstance(content, str) else content


def _folder_sheets(folder: Path, encoding: str | None) -> Sheets:
    # Hidden files and the lock files of spreadsheet programs begin with "." or "~".
    visible = sorted(filter(Path.is_file, folder.glob("[!.~]*")))
    files = [file for file in visible if file.suffix.lower() in (".csv", ".tsv")]
    if not files:
        raise InputError(f"{folder}: cannot be read: it is a folder without CSV files")
    if others := [file.name for file in visible if file not in files]:
        warn(f"{folder}: only CSV files are read, not {quoted(others)}")
    size = sum(file.stat().st_size for file in files)
    require_within(str(folder), size, MAX_FILE_BYTES, "bytes")
    return [sheet for file in files for sheet in as_sheets(load(file, encoding), file)]


def csv_sheet(text: str, path: FilePath) -> Sheet:
    """Split a text into cells, at the delimiter that it declares or else at its commonest one."""
    if declared := re.match(_DECLARED_DELIMITER, text):
        delimiter = declared[1]
    else:
        unquoted = re.sub(r'"[^"]*"', "", text[:200_000])
        delimiter = max(_DELIMITER_WEIGHTS, key=lambda d: unquoted.count(d) * _DELIMITER_WEIGHTS[d])
    lines = text.count("\n") + 1
    require_table_within(str(path), lines, lines + text.count(delimiter))

    def split(strict: bool) -> list[Cells]:
        rows: list[Cells] = []
        try:
            file = io.StringIO(text)
            for row in csv.reader(file, delimiter=delimiter, skipinitialspace=True, strict=strict):
                rows.append(list(map(str.strip, row)))
        except (csv.Error, ValueError) as error:
            raise InputError(f"{path}, row {len(rows) + 1}: check the quotes ({error})") from None
        return rows

    try:
        rows = split(strict=True)
    except InputError:
        # Spaces after a closing quote are harmless, but an open quote swallows the rows below it.
        rows = split(strict=False)
        # Fewer rows than lines show that a quote has run over the end of its line.
        if len(rows) < lines - text.endswith("\n"):
            raise
    if declared:
        # The line "sep=" is blanked rather than removed, so that the rows keep their numbers.
        rows[0] = []
    return Sheet(Path(path).stem, str(path), rows, delimiter)
