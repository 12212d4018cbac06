# TEMPORARY
from convrptw.formats.tables.cells.directory import Directory as Directory
from convrptw.formats.tables.cells.units import name_and_unit as name_and_unit
from convrptw.formats.tables.cells.words import quoted as quoted
from convrptw.formats.tables.cells.words import squashed as squashed
