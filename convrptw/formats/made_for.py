# TEMPORARY
from convrptw.formats.plans.made_for import MadeFor as MadeFor
from convrptw.formats.plans.made_for import made_for as made_for
from convrptw.formats.plans.made_for import read_made_for as read_made_for
from convrptw.formats.plans.made_for import saved_instance as saved_instance
from convrptw.formats.plans.made_for import saved_with as saved_with
from convrptw.formats.plans.made_for import warn_of_other_rules as warn_of_other_rules
from convrptw.formats.plans.made_for import workbook_properties as workbook_properties
