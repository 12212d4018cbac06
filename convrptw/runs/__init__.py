"""One run: solving one instance with one config, and saving and logging the result.

`run.py` has the outline, and calls the other modules in turn.
"""
