"""The pages and charts that compare runs."""
