# TEMPORARY
from convrptw.formats.plans.plan_file import ABSENT as ABSENT
from convrptw.formats.plans.plan_file import COVERING as COVERING
from convrptw.formats.plans.plan_file import DEPARTURE as DEPARTURE
from convrptw.formats.plans.plan_file import OWN_COLUMNS as OWN_COLUMNS
from convrptw.formats.plans.plan_file import RETURN as RETURN
from convrptw.formats.plans.plan_file import TOTALS as TOTALS
from convrptw.formats.plans.plan_file import PlanFile as PlanFile
from convrptw.formats.plans.plan_file import days_ordered as days_ordered
from convrptw.formats.plans.plan_file import detail_headings as detail_headings
