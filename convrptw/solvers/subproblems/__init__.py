"""Problems that are derived from a task, so that a search can solve them.

`subproblem.py` has the type that they all use, as does `planning/`. `Heuristic` turns to
`replanning.py` for a replan, and to `day_by_day.py` if nothing ties the days.
"""
