# TEMPORARY
from convrptw.runs.outputs import require_unused, save_plan  # noqa: F401
