"""Turns files and Python's arrays into instances and plans, and writes convrptw's own files.

The entry points are `reading.py` for any file, `arrays.py` for arrays, `generator/` for generated
instances, and `json_files.py` for writing. The readers of the formats are in `json/`, `benchmarks/`
and `tables/`. `plans/` has what all plan files share, and `roads/` fetches travel times by road.
"""
