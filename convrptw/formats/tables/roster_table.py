"""Finding a table of drivers or vehicles: a sheet of its own, or a block among other tables."""

import re
from dataclasses import replace

from convrptw.formats.options import ReadOptions
from convrptw.formats.tables.durations import is_shift
from convrptw.formats.tables.headings import key_of, meaning
from convrptw.formats.tables.kinds import is_capacity, kind_in
from convrptw.formats.tables.settings import is_setting
from convrptw.formats.tables.sheet import Cell, Sheet
from convrptw.formats.tables.sites import GLOBE, PLANE
from convrptw.formats.tables.table import HEADER_WITHIN, Table
from convrptw.formats.tables.values import looks_numeric
from convrptw.formats.tables.words import name_and_unit, spaced, text_of

_DRIVER = "(driver|employee|courier|fahrer|conductor|chauffeur)"
_VEHICLE = "(vehicle|van|truck|lorry|fahrzeug|vehiculo|vehicule)"
_SHIFT = "(shift|work|duty|available|schicht)"
_END = "(start|starting|end|ending|home|origin|destination)"
_BASE = "(depot|base|garage|yard|warehouse|hub|branch|location|standort|lager|almacen|origen)"
_PLACE = "(address|place|point|site|node|city|postcode|zip)"
_SHEET = re.compile(
    rf"({_DRIVER}(e?s)?|{_VEHICLE}[se]?|fleet|roster|rota|staff|fuhrpark|flota|flotte)"
    r"( (list|table|data|types|roster|rota|shifts))?"
)
_HEADINGS = {  # by key, compared as the headings of customers are
    "driver": rf"{_DRIVER}(name|id|no|nr|number|code)?",
    "vehicle": rf"{_VEHICLE}(name|id|no|nr|number|code)?|plate|registration|kennzeichen",
    "type": rf"{_VEHICLE}?(type|typ|class|category|tipo)",
    "name": "(first|full)?name|nombre|nom",
    "surname": "lastname|surname",
    "code": "id|code|no|nr",
    "count": rf"count|number|(number|no)of{_VEHICLE}s|{_VEHICLE}(s|count)|(num|number)available"
    "|howmany|anzahl|quantity|qty",
    "ready": rf"{_SHIFT}(start|starts|starttime|from|begin|beginn)|starts|earliestdeparture",
    "due": rf"{_SHIFT}(end|ends|endtime|to|until|ende)|ends|finish|backby"
    "|latest(return|end|finish)",
    "days_off": "days?off|offdays?|off|freedays?|restdays?|holidays?|unavailable|absent|freietage",
    "working_days": "(working|work|available)days|works|workson|availability|arbeitstage",
    "active": "active|available|inservice",
    "skills": "skills?|qualifications?|equipment",
    "depot": f"({_END}?{_BASE}|{_END}{_PLACE}|origin|destination|home)(id|name|code|no)?"
    f"|{_END}(id|code)",
    "position": f"({_END}|{_BASE})?(x|y|lat|latitude|lon|lng|longitude)",
}
_BORROWED = {"ready": "ready", "due": "due", "window": "shift", "visit_days": "working_days"}
_OF_CUSTOMERS = ("service", "stop", "day", "id", "allowed")
_TERMS = {"capacity", "shift", "count", "ready", "due", "days_off", "working_days"}
NAME_KEYS = ("driver", "name", "vehicle", "code", "type")  # the first that is there names a row


def cut_out_rosters(sheets: list[Sheet], options: ReadOptions) -> tuple[list[Sheet], list[Table]]:
    """The sheets without their tables of drivers, and those tables, each on a sheet of its own."""
    rest, tables = [], []
    for sheet in sheets:
        remaining = sheet
        for header in roster_headers(sheet):
            rows = _block(sheet, header)
            inside = {*_titles(sheet, header), header, *rows}
            table = Table(_with_rows(sheet, inside), header, _columns(sheet.rows[header]), options)
            for row in inside - {header, *rows}:
                if _SHEET.fullmatch(spaced(text_of(sheet.cell(row, 0)))):
                    table.sheet.set_aside(row)
            if has_terms(table) or (rows and not _is_assignment(table)):
                remaining = _with_rows(remaining, set(range(len(sheet.rows))) - inside)
                tables += [table] if rows else []  # else it was left blank
        rest.append(remaining)
    return rest, tables


def roster_headers(sheet: Sheet) -> list[int]:
    return [row for row in _heads(sheet) if _is_header(sheet, row)]


def has_terms(table: Table) -> bool:
    """Whether it says more of the drivers than their names."""
    return not _TERMS.isdisjoint(table.candidates)


def _is_assignment(table: Table) -> bool:
    """With a driver in several rows, it lists each driver's customers."""
    columns = [table.candidates[key][0] for key in ("driver", "vehicle") if table.has(key)]
    names = table.cells_under(columns[0]) if columns else []
    return len(set(names)) < len(names)


def _with_rows(sheet: Sheet, kept: set[int]) -> Sheet:
    rows = [cells if row in kept else [] for row, cells in enumerate(sheet.rows)]
    return replace(sheet, rows=rows, header_rows=set())


def _heads(sheet: Sheet) -> list[int]:
    """The rows that may begin a table: near the top, or up to a title away from a blank row."""
    filled = sheet.filled_rows()
    after_gaps = (row for row, above in zip(filled[2:], filled) if row > above + 2)
    return sorted({*filled[:HEADER_WITHIN], *after_gaps})


def _own_key(heading: str) -> str:
    name = name_and_unit(heading)[0]
    if is_capacity(heading):
        return "capacity"
    if is_shift(heading):
        return "shift"
    return next((key for key, words in _HEADINGS.items() if re.fullmatch(words, name)), "")


def _columns(cells: list[Cell]) -> dict[str, list[int]]:
    columns: dict[str, list[int]] = {}
    for column, heading in enumerate(map(text_of, cells[:100])):
        is_load = heading and (kind_in(heading).is_usual or spaced(heading) == "size")
        key = _own_key(heading) or _BORROWED.get(key_of(heading)) or (is_load and "capacity")
        if key:
            columns.setdefault(key, []).append(column)
    return columns


def _is_header(sheet: Sheet, row: int) -> bool:
    cells = [cell for cell in sheet.rows[row][:100] if cell != ""]
    if not cells or any(map(looks_numeric, cells[:2])):
        return False
    keys = {text_of(cell): _own_key(text_of(cell)) for cell in cells}
    is_named = _SHEET.fullmatch(spaced(sheet.name))
    if not is_named and any(key_of(heading) in (*PLANE, *GLOBE) for heading in keys):
        return False
    # "Location" is a vehicle's base on a sheet of vehicles, and elsewhere a customer.
    others = (
        heading for heading, key in keys.items() if not key or (key == "depot" and not is_named)
    )
    if any(key_of(heading) in _OF_CUSTOMERS for heading in others):
        return False
    found = set(keys.values())
    if is_named and not any(meaning(h) == ("quantity", 0) for h in keys):
        is_first = row == sheet.filled_rows()[0] or _titles(sheet, row)
        if found & {*NAME_KEYS} and (len(cells) > 1 or is_first):
            return True
    counted = {"count", "capacity"} <= found and not all(map(is_setting, keys))
    return counted or bool(found & {"driver", "vehicle", "type"} and found & _TERMS)


def _titles(sheet: Sheet, header: int) -> list[int]:
    """The rows above a header, if none holds more than one text and no figure."""
    above = [row for row in sheet.filled_rows() if row < header]
    filled = ([cell for cell in sheet.rows[row] if cell != ""] for row in above)
    are_titles = all(len(cells) == 1 and not _begins_setting(cells) for cells in filled)
    return above if are_titles and not any(looks_numeric(sheet.cell(r, 0)) for r in above) else []


def _begins_setting(cells: list[Cell]) -> bool:
    return is_setting(text_of(cells[0]).partition(":")[0])


def _block(sheet: Sheet, header: int) -> list[int]:
    """The rows under a header, up to a setting, another table, or a lone title or note."""
    rows = list[int]()
    filled = sheet.filled_rows(header + 1)
    for row, following in zip(filled, [*filled[1:], None]):
        cells = [cell for cell in sheet.rows[row] if cell != ""]
        texts = [cell for cell in cells if isinstance(cell, str) and not looks_numeric(cell)]
        is_header = len(texts) == len(cells) and _is_any_header(sheet, row)
        is_apart = row > (rows[-1] if rows else header) + 1
        is_title = is_apart and texts == cells and following and _is_any_header(sheet, following)
        is_note = len(cells) == 1 and (
            len(text_of(cells[0]).split()) > 3
            or (is_apart and rows and all(any(sheet.rows[each][1:]) for each in rows))
        )
        if is_header or is_title or is_note or _begins_setting(cells):
            break
        rows.append(row)
    return rows


def _is_any_header(sheet: Sheet, row: int) -> bool:
    keys = {key_of(cell) for cell in sheet.rows[row][:100] if isinstance(cell, str)}
    return ("id" in keys and len(keys - {""}) > 1) or _is_header(sheet, row)
