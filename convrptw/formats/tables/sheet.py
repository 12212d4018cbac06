# TEMPORARY
from convrptw.formats.tables.cells.loading import csv_sheet as csv_sheet
from convrptw.formats.tables.cells.sheet import Sheet as Sheet
