# TEMPORARY
from convrptw.report.safe_text import as_text as as_text
from convrptw.report.safe_text import printable as printable
