"""Finds the *rosters*, which are the tables of drivers or vehicles, and gives their columns keys.

A roster may have a sheet of its own, or be a block of rows above or below another table. Its
headings have their own vocabulary, since "start" or "name" mean other things among customers. A
driver's *terms* are what limits its routes: capacity, shift, hours and days.

A *key* is our name for what a column holds; `key_of` gives the one that a heading has among
customers. Only the first 100 columns are searched for headings. `spaced` reduces a text to its
lower-case words, and `bare_name` also drops the spaces and any unit. The key "shift" is for a
length, such as 8 h, or for hours, such as 06:00-14:00.
"""

import re
from collections import defaultdict
from collections.abc import Sequence

from convrptw.formats.tables.cells.sheet import Cell, RowNumbers, Sheet, Sheets, filled
from convrptw.formats.tables.cells.units import bare_name
from convrptw.formats.tables.cells.words import any_numeric, looks_numeric, spaced, text_of
from convrptw.formats.tables.meanings.headings import GLOBE, PLANE, key_and_tier, key_of
from convrptw.formats.tables.meanings.load_kinds import is_capacity, kind_in
from convrptw.formats.tables.meanings.settings import is_setting, is_shift
from convrptw.formats.tables.meanings.table import IndexesByKey, InputTable, TableContext, Tables

_DRIVER = "(driver|employee|courier|fahrer|conductor|chauffeur)"
_VEHICLE = "(vehicle|van|truck|lorry|fahrzeug|vehiculo|vehicule)"
_SHIFT = "(shift|work|duty|available|schicht)"
# These words speak of either end of a route.
_END = "(start|starting|end|ending|home|origin|destination)"
_BASE = "(depot|base|garage|yard|warehouse|hub|branch|location|standort|lager|almacen|origen)"
_PLACE = "(address|place|point|site|node|city|postcode|zip)"
_ROSTER_TITLE = re.compile(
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
# What a heading means in a roster, by the key that it has among customers.
_BORROWED_KEYS = {"ready": "ready", "due": "due", "window": "shift", "visit_days": "working_days"}
# A heading with one of these keys shows that a table is no roster, unless it has a meaning in a
# roster too.
_KEYS_OF_CUSTOMERS = ("service", "stop", "day", "id", "allowed")
TERM_KEYS = {"capacity", "shift", "count", "ready", "due", "days_off", "working_days"}
NAME_KEYS = ("driver", "name", "vehicle", "code", "type")  # the first that is there names a row


def cut_out_rosters(sheets: Sheets, context: TableContext) -> tuple[Sheets, Tables]:
    """Return the sheets without their rosters, and each roster as a table on a new sheet."""
    remaining_sheets = []
    rosters = []
    for sheet in sheets:
        remaining = sheet
        for header in roster_headers(sheet):
            titles = _titles_above(sheet, header)
            rows = _rows_under(sheet, header)
            block = {*titles, header, *rows}
            columns = _columns_by_key(sheet.rows[header])
            # `with_only_rows` blanks all other rows, so that rows keep their numbers for messages.
            table = InputTable(sheet.with_only_rows(block), header, columns, context)
            for row in titles:
                if _ROSTER_TITLE.fullmatch(spaced(text_of(sheet.cell(row, 0)))):
                    # A title like "Drivers" need not be named to the user as unused.
                    table.used_cells.set_row_aside(row)
            # Where one driver has several rows and no terms, it is a plan and not a roster. Without
            # either column, `names` is empty, and so has no repeats.
            names = table.cells_for("driver" if table.has("driver") else "vehicle")
            if table.has_any(*TERM_KEYS) or (rows and len(set(names)) == len(names)):
                remaining = remaining.with_only_rows(set(range(len(sheet.rows))) - block)
                if rows:  # `convrptw template` writes a roster's header, which may be left empty
                    rosters.append(table)
        remaining_sheets.append(remaining)
    return remaining_sheets, rosters


def roster_headers(sheet: Sheet) -> RowNumbers:
    """Return the rosters' header rows. One is near the top, or within two rows after a gap."""
    rows = sheet.filled_rows
    # A gap is one or more blank rows. There is one if the filled row that is two before this one
    # stands more than two rows above it.
    after_gaps = (row for row, two_before in zip(rows[2:], rows) if row > two_before + 2)
    # `top_rows` are the first 40 filled rows.
    return [row for row in sorted({*sheet.top_rows, *after_gaps}) if _is_roster_header(sheet, row)]


def _roster_key(heading: str) -> str:
    if is_capacity(heading):
        return "capacity"
    if is_shift(heading):
        return "shift"
    name = bare_name(heading)
    return next((key for key, words in _HEADINGS.items() if re.fullmatch(words, name)), "")


def _columns_by_key(header: Sequence[Cell]) -> IndexesByKey:
    columns = defaultdict(list)
    for column, heading in enumerate(map(text_of, header[:100])):
        if key := _roster_key(heading) or _BORROWED_KEYS.get(key_of(heading)):
            columns[key].append(column)
        # Among drivers, a heading that names a kind of load, such as "weight", is a capacity.
        elif kind_in(heading).is_well_known or spaced(heading) == "size":
            columns["capacity"].append(column)
    return columns


def _is_roster_header(sheet: Sheet, row: int) -> bool:
    """Return whether the row heads a roster. A sheet called Drivers needs less evidence."""
    cells = filled(sheet.rows[row][:100])
    if not cells or any_numeric(cells[:2]):
        return False
    is_roster_sheet = _ROSTER_TITLE.fullmatch(spaced(sheet.name))
    keys = {heading: _roster_key(heading) for heading in map(text_of, cells)}
    for heading, key in keys.items():
        usual_key = key_of(heading)
        if not is_roster_sheet and usual_key in (*PLANE, *GLOBE):
            return False
        # "Location" is a vehicle's base on a sheet of vehicles, and elsewhere a customer.
        is_no_roster_key = not key or (key == "depot" and not is_roster_sheet)
        if is_no_roster_key and usual_key in _KEYS_OF_CUSTOMERS:
            return False
    found = set(keys.values())
    # On a sheet with a roster's title, a column of names is enough. That does not hold beside a
    # heading that surely means orders, such as "demand"; tier 0 is that of the surest headings.
    if is_roster_sheet and ("quantity", 0) not in map(key_and_tier, keys):
        is_first = row == sheet.filled_rows[0] or _titles_above(sheet, row)
        if found.intersection(NAME_KEYS) and (len(cells) > 1 or is_first):
            return True
    # A count with a capacity describes a fleet, unless every heading is the label of a setting, as
    # in "vehicles" and "capacity".
    counts_vehicles = {"count", "capacity"} <= found and not all(map(is_setting, keys))
    return counts_vehicles or bool(found & {"driver", "vehicle", "type"} and found & TERM_KEYS)


def _titles_above(sheet: Sheet, header: int) -> RowNumbers:
    """Return the filled rows above a header if each is a title, which is one text; else none."""

    def is_title(row: int) -> bool:
        first, *others = sheet.filled_cells(row)
        return not (others or _begins_setting(first) or looks_numeric(sheet.cell(row, 0)))

    above = [row for row in sheet.filled_rows if row < header]
    return above if all(map(is_title, above)) else []


def _begins_setting(cell: Cell) -> bool:
    return is_setting(text_of(cell).partition(":")[0])


def _rows_under(sheet: Sheet, header: int) -> RowNumbers:
    """Return the rows under a header, up to a setting, another table, or a lone title or note."""
    rows: RowNumbers = []
    below = sheet.rows_below(header)
    for previous, row, following in zip([header, *below], below, [*below[1:], None]):
        cells = sheet.filled_cells(row)
        is_after_gap = row > previous + 1
        begins_table = not any_numeric(cells) and (
            _is_any_header(sheet, row)
            or (is_after_gap and following and _is_any_header(sheet, following))
        )
        # A lone cell is a note if it is a sentence, or if it follows a gap and all rows so far have
        # more than a first cell.
        is_note = len(cells) == 1 and (
            len(text_of(cells[0]).split()) > 3
            or (is_after_gap and rows and all(any(sheet.rows[each][1:]) for each in rows))
        )
        if begins_table or is_note or _begins_setting(cells[0]):
            break
        rows.append(row)
    return rows


def _is_any_header(sheet: Sheet, row: int) -> bool:
    """Return whether the row heads a roster, or a table with an id and some other known key."""
    keys = {key_of(str(cell)) for cell in sheet.rows[row][:100]} - {""}
    return keys > {"id"} or _is_roster_header(sheet, row)
