"""The pages and charts that compare runs.

`comparison.py` has the outline of the report on a sweep, and `page.py` turns any report into files.
All charts are drawn with Matplotlib, in the style of `chart_style.py`.
"""
