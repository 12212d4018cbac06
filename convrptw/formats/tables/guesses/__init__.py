"""Guesses from their cells what the columns under unknown headings hold.

A guess never decides how a file is read. It becomes a `Suggestion`: a setting such as
`instance.columns.id=Klant`, which comes with an error or a warning. `convrptw inspect` tries the
suggestions and lists them, and the user accepts or corrects each.

    samples             what kind of thing the first cells of one column seem to be
    likely_columns      which column of a table probably holds each key
    cross_references    which columns of other sheets name the customers
    missing_columns     the errors for tables that lack a column, with their suggestions
"""
