"""Guesses from their cells what the columns under unknown headings hold.

A guess never decides how a file is read. It becomes a `Suggestion`: a setting such as
`instance.columns.id=Klant`, which comes with an error or a warning. `convrptw inspect` tries the
suggestions and lists them, and the user accepts or corrects each. So the thresholds in this folder
are only rules of thumb.

    samples             what kind of thing the first cells of one column seem to be
    likely_columns      which column of a table probably holds each key, in these steps:
        free_columns        the record of which columns and keys are still open
        likely_customers    the id, the status and the position
        likely_days         the days of the orders
        likely_figures      the windows, service times and quantities
    cross_references    which columns of other sheets name the customers
    missing_columns     the errors for tables that lack a column, with their suggestions
"""
