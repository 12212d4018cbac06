"""The benchmarks, in a module for each result page. `experiments/pages.py` lists them."""
