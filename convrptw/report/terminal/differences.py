# TEMPORARY
from convrptw.report.timed_plan import Stops, stops_by_visit

Services = Stops
services = stops_by_visit
