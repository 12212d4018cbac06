"""Reads an instance or a plan from a planner's own tables, in CSV files or an Excel workbook.

Reading goes one way, and each folder imports only from those above it:

    cells/      loads a file as sheets, and reads a single cell as a word, number, time or day
    meanings/   finds the tables on the sheets, and settles what each column means
    guesses/    suggests settings for the columns whose headings are not understood
    unused.py   names every filled cell that no reader has used
    travel/     makes the travel times
    instance/   builds an `Instance`, starting from `building.tables_instance`
    plan/       builds a plan, starting from `routes.tables_plan`

`convrptw inspect` shows the middle step, which `meanings.layout` describes.
docs/reference/tables.md has the forms of table that are read.
"""
