# TEMPORARY
from convrptw.formats.problems import warn_of_first as warn_of_first
