"""Work on an existing or partial plan: replans, frozen days, covers and resilience."""
