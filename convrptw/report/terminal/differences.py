# TEMPORARY
from convrptw.report.timed_plan import Stops, stops_by_visit

Services, services = Stops, stops_by_visit
