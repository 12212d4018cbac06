# TEMPORARY
from convrptw.report.pictures.svg import FAINT, INK, MUTED, colour, one_line, shortened

__all__ = ["FAINT", "INK", "MUTED", "colour", "one_line", "shortened"]
