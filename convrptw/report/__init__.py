"""Shows results to people: on the terminal, in route sheets, in pictures and on HTML pages.

Nothing here solves a problem or writes to the store. Every view of a single plan starts from
`timed_plan.py`, and the pages about many runs are in `experiments/`.
"""
