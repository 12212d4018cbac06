# TEMPORARY
from convrptw.runs.start import saved_services  # noqa: F401
