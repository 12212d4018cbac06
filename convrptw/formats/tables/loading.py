# TEMPORARY
from convrptw.formats.tables.cells.loading import load as load
