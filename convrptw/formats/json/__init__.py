"""convrptw's own JSON formats for instances and plans, which docs/reference/formats.md describes.

`values.py` reads single values with errors that name their place, and `document.py` has what all
these files share. Instances and plans each have a reader and a writer on top of those two.
"""
