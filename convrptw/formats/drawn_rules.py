# TEMPORARY
from convrptw.formats.generator.drawn_rules import with_calls as with_calls
from convrptw.formats.generator.drawn_rules import with_load_kinds as with_load_kinds
from convrptw.formats.generator.drawn_rules import with_restrictions as with_restrictions
from convrptw.formats.generator.drawn_rules import with_roster as with_roster
from convrptw.formats.generator.drawn_rules import with_shifted_windows as with_shifted_windows
