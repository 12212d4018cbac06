"""Running compiled searches in short slices, under limits, and keeping what they find.

Compiled code cannot read the clock or notice Ctrl-C, so it returns to Python after each *slice* of
about a hundredth of a second. Start at `slices.py`.
"""
