"""The benchmarks. Run `python -m experiments` from the repository root to list them."""
