"""The compiled route core that the tabu search and the LNS share.

`problem.py` holds an instance as arrays, and `plan.py` a solution. `routes.py` evaluates changes to
a route from the `segments.py` before and after them. `violations.py` says how far a route breaks
its limits, and `objective.py` what a plan costs. `assignment.py` says who makes which visit.
"""
