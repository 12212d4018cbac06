"""Tracked runs as plain records, and the statistics that sweeps, reports and tuning share."""
