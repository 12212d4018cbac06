"""Route sheets for drivers, as CSV and Excel."""
