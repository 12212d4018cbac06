"""The paper's study and our own: which sweeps they run, and what their pages say.

`profiles.py` lists the studies and runs them. Each has a module that turns its runs into a report,
and our own studies build theirs from `contrasts.py`.
"""
