"""What the commands print. Each module words one command's output, apart from `text_blocks.py`,
which lays out lists and tables, and `plan_summary.py`, which has the wording that they share."""
