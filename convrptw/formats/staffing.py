# TEMPORARY
from convrptw.formats.plans.staffing import staffed as staffed
