"""Opens the files that hold one instance, and prepares their sheets for reading.

Beside the *main* file, the options `orders_path` and `travel_path` may each name another. All go
through `meanings.preparing`, and the tables of drivers are cut out of the main file's sheets.
To *prepare* sheets is to tidy them into new ones: headers of several rows are joined, what the
option `ignore` names is removed, and sheets that each hold one day are stacked into one table.
"""

from pathlib import Path

from convrptw.errors import InputError
from convrptw.formats.json_files import is_json
from convrptw.formats.options import ReadOptions
from convrptw.formats.tables.cells.loading import as_sheets, load
from convrptw.formats.tables.cells.sheet import Sheets
from convrptw.formats.tables.cells.words import quoted, squashed, unique
from convrptw.formats.tables.meanings.preparing import SheetPreparer
from convrptw.formats.tables.meanings.rosters import cut_out_rosters
from convrptw.formats.tables.meanings.table import TableContext
from convrptw.formats.tables.meanings.table_search import find_tables, likeliest_tables

# The setting `columns` may name these for reading a plan, so an instance need not have them.
_KEYS_OF_PLANS = ("driver", "stop")


class InstanceFiles:
    """The prepared sheets of the main file, and of those that the options name beside it."""

    def __init__(self, sheets: Sheets, path: str | Path, options: ReadOptions) -> None:
        context = TableContext(options)
        preparer = SheetPreparer(context)
        self.path = path
        self.main, self.rosters = cut_out_rosters(preparer.prepare(sheets), context)
        self.orders: Sheets = []  # of `orders_path`
        self.travel: Sheets = []  # of `travel_path`
        self.osrm_reply = ""  # the text of `travel_path`, if that is JSON

        def prepare(content: str | Sheets, other_path: Path) -> Sheets:
            # An option may name the main file again, whose sheets must then not count twice.
            # A sheet's `source` is its file and name, so each one is replaced by its known twin.
            known = {sheet.source: sheet for sheet in reversed(self.main)}
            prepared = preparer.prepare(as_sheets(content, other_path))
            return [known.get(sheet.source, sheet) for sheet in prepared]

        if options.orders_path:
            orders_path = Path(options.orders_path)
            self.orders = prepare(load(orders_path, options.encoding), orders_path)
        if options.travel_path:
            travel_path = Path(options.travel_path)
            content = load(travel_path, options.encoding)
            if isinstance(content, str) and is_json(content):
                self.osrm_reply = content
            else:
                self.travel = prepare(content, travel_path)
        # These are the names in the option `ignore` that matched nothing in any of the files.
        if unmet := preparer.unmet_names:
            raise InputError(
                f"{path}: there is no column, setting or sheet {quoted(unmet)} to ignore"
            )
        # If sheets of single days were stacked, the options now name their new column of days.
        self.context = preparer.new_context
        self.all_but_rosters = unique([*self.main, *self.orders, *self.travel])
        self.all_sheets = [*self.all_but_rosters, *(table.sheet for table in self.rosters)]

    def require_named_columns(self) -> None:
        """Refuse a heading that the setting `columns` names, but that no table has."""
        options = self.context.options
        named = [
            (key, heading)
            for key, given in (options.columns or {}).items()
            # `has_no_column` means that the user has said that there is no such column.
            if key not in _KEYS_OF_PLANS and not options.has_no_column(key)
            for heading in (given if isinstance(given, list | tuple) else [given])
            if heading is not None
        ]
        if not named:
            return
        # `squashed` keeps only letters and digits. `likeliest_tables` also finds the tables whose
        # headings are not understood.
        headings = {
            squashed(heading)
            for find in (find_tables, likeliest_tables)
            for table in find(self.all_sheets, self.context)
            for heading in table.headings
        }
        for key, heading in named:
            if squashed(str(heading)) not in headings:
                raise InputError(f"{self.path}: there is no column {heading!r} (columns.{key})")
