"""What planners ask for beyond one run of a solver: starts, attempts, covers and resilience.

`planner.py` has the public `solve`, and `covering.py` the public `cover`.
"""
