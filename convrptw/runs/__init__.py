"""Experiments: from a Hydra config to a tracked run. `run.py` shows the whole way."""
