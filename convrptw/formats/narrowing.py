# TEMPORARY
from convrptw.formats.assembling import narrowed as narrowed
