"""The pictures of one plan as SVG, and its routes as GeoJSON. `plan_views.py` makes them all.

Each picture has a module of its own, and draws with the tools in `drawing.py` and `axes.py`.
"""
