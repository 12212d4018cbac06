# TEMPORARY
from convrptw.planning.starts import chosen_days, without_absences

__all__ = ["chosen_days", "without_absences"]
