"""Planners' tables: CSV files and Excel workbooks, for instances and for plans."""
