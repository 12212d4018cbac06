"""The route sheets that drivers take along. `sheets.py` makes their rows and the CSV files, and
`sheets_excel.py` lays the rows out in a workbook for printing."""
