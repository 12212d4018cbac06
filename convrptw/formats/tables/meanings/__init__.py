"""The second step of reading tables: it finds the tables on the sheets and says what they mean.

A *table* is a header row and the rows below it. A *heading* is a cell of the header. A *key* is our
name for what a column holds, such as "id", "ready" or "quantity"; a column gets its key from its
heading, or from the setting `instance.columns.KEY=HEADING`. A *setting* on a sheet is a label with
a value, such as "capacity, 30". The *options* are the settings that the user gave beside the file.

    headings, load_kinds, topics    the vocabularies: keys, kinds of load, and unsupported rules
    preparing                       new sheets with tidier cells, before any table is read
    table, table_parts              a table, and its columns, rows and cells
    table_search, data_rows         how a table is found, and which of its rows hold data
    rosters, trips, settings        the tables of drivers and of travel, and the settings
    loads                           which columns of the orders hold which kind of load
    layout                          the outcome of this step, as `convrptw inspect` shows it
"""
