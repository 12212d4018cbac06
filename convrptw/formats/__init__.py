"""One reader per file format, and the multi-day generator."""
