"""Bounds that every source of instances applies."""

MAX_MAGNITUDE = 1e15  # of any number; floats hold whole numbers exactly up to about here
MAX_DRAWN_DAYS = 1000
