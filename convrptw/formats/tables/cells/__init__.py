"""The first step of reading tables: from a file to sheets, and from one cell to its value.

A *sheet* is an immutable grid of cells, from a CSV file or from one tab of a workbook. Its rows and
columns count from 0. Nothing in this folder knows what a column means.

    sheet, loading, workbook    the sheets of a file
    used_cells                  the record of which cells the readers have used
    messages                    errors, warnings and remarks that begin with their place
    words, units, directory     a cell as text, as a unit, or as the id of a customer
    numbers, times, days        a cell as a number, as a time or window, or as days
"""
