# TEMPORARY
from convrptw.formats.assembling import open_horizon as open_horizon
