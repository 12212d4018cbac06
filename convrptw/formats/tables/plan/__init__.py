"""Builds a plan for a known instance from tables with one row for each visit.

Such tables are the *route sheets* that a run writes, perhaps edited since, or a planner's own plan.
A *stop* is the number of a visit within its route. A *marker* is a row of the depot without such a
number: a departure, a return, or a driver's absence.

    routes          finds the tables and makes the routes; start here
    visits, days    read each row as visits, and the days that it names
    consistency     compares the routes with whatever else the sheets say
"""
