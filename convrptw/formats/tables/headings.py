# TEMPORARY
from convrptw.formats.tables.meanings.headings import key_and_tier

meaning = key_and_tier
