"""Readers for the text formats of the public benchmark instances and of their solutions.

`solomon.py`, `cordeau.py` and `vrplib.py` read instances, and `solutions.py` reads plans. All take
their lines and numbers from `excerpts.py`. `foreign.py` recognises formats that are refused.
"""
