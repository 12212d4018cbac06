"""Tracked runs as plain records, and the statistics that sweeps, reports, tuning and studies share.

Runs pass through the modules in this order. `records.py` holds a run, `settling.py` gives all runs
on a problem the same reference, and `grouping.py` sorts them into settings. `pairing.py` and
`speed.py` compare two settings, and `assessment.py` turns those comparisons into verdicts and
ranks.
"""
