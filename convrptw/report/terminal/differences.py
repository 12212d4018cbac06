# TEMPORARY
from convrptw.report.timed_plan import StopsByVisit, stops_by_visit

Services = StopsByVisit
services = stops_by_visit
