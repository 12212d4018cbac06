"""The MLflow store, which keeps every run's config, results and files.

Only this package sees MLflow's client and entities. Other parts write a `Batch` and read a
`RunRecord`, both of which hold plain values. `store.py` is the place to start.
"""
