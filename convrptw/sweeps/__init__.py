"""A *sweep* runs every combination of the values on a command line, each as one *job*.

The jobs are planned in advance and handed to one of Hydra's launchers. Each has a *job key*, a
digest of all that decides its result, so a repeated command can skip those that have finished.
`sweeper.py` has the outline.
"""
