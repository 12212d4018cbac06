"""Rows that a column like "active" or "cancelled" marks as not to be planned."""

import logging
import re
from collections.abc import Sequence

from convrptw.formats.tables.table import Table
from convrptw.formats.tables.words import NO, NOTHING, YES, quoted, squashed, text_of

_log = logging.getLogger(__name__)

_HEADINGS = {
    "active": r"(is|to|tobe)?(active|enabled|(visit|deliver|serv|includ|plan)(e|ed|ned)?)"
    "|aktiv|activo|actif",
    "skip": r"(is)?(skip|skipped|inactive|cancell?ed|excluded?|onhold|closed|storniert)"
    "|(donot|dont|no|notto)(visit|deliver|delivery)",
}
_YES = {*YES, "ja", "j", "si", "oui", "sim", "tak", "ano"}
_NO = {*NO, "nein", "nee", "nej", "ne", "nie", "non", "nao"}
_STOPPED = re.compile(
    r"cancel\w*|ina[ck]ti[vf]\w?|closed|suspended|paused|(on)?hold|storniert|gesperrt"
    r"|an+ul(e|ee|ad[oa])"
)


def active_rows(table: Table, rows: Sequence[int]) -> list[int]:
    """A known heading counts only above yes and no. One that a setting names takes other words."""
    for key, headings in _HEADINGS.items():
        for column, heading in enumerate(table.headings[:100]):
            is_named = column in table.candidates.get(key, ())
            if not (is_named or re.fullmatch(headings, squashed(heading))) or column in table.used:
                continue
            words = {row: _word(table, row, column) for row in rows}
            is_plain = {*words.values()} <= {*_YES, *_NO, ""} and not table.options.heading(key)
            if is_named or (is_plain and any(words.values())):
                table.candidates[key] = [column]
                rows = _kept(table, key, words)
    return list(rows)


def says_stopped(word: str) -> bool:
    return _STOPPED.fullmatch(squashed(word)) is not None


def _word(table: Table, row: int, column: int) -> str:
    cell = table.sheet.cell(row, column)
    return "" if cell in NOTHING else squashed(text_of(cell)) or text_of(cell)


def _kept(table: Table, key: str, words: dict[int, str]) -> list[int]:
    sheet, column = table.sheet, table.column(key)
    marks = _NO if key == "active" else _YES
    left_out = {row for row, word in words.items() if word in marks or says_stopped(word)}
    for row in words:
        sheet.take(row, column)
        if row in left_out:
            sheet.set_aside(row)
    place = table.place(column=column)
    if left_out:
        ids = quoted(sheet.cell(row, table.column("id")) for row in sorted(left_out))
        _log.info("%s leaves out the rows of %s", place, ids)
    elif {*words.values()} - (_YES if key == "active" else {*_NO, ""}):
        mark = "no" if key == "active" else "yes"
        _log.warning("%s leaves out no row, as none of its cells says %r", place, mark)
    return [row for row in words if row not in left_out]
