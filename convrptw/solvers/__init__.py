"""Solvers, each behind the protocol in `protocol.py`."""
