"""The last step of reading tables: it builds an `Instance` from tables whose meaning is settled.

A *site* is the table row of the depot or of a customer. Sites are numbered as *nodes*, the depot
first. A faulty cell is reported as a *problem* and gets NaN as its value, so that reading goes on
and all problems can be listed at once.

    building                        the order of all steps; start here
    files, roles                    the sheets of the files, and which of them holds what
    customers, depot, details       the sites, and the names and notes that stay with them
    order_reading, orders           how the orders are read, and what holds them
    orders_by_column, orders_by_row, periods    the layouts of orders, and weeks or months
    visit_patterns                  the sets of days among which the plan may choose
    settings, capacities            the values of the settings
    windows, timing                 time windows and service times, also by day
    roster, restrictions            the drivers, and who may serve whom
    plausibility                    signs in the finished instance that a table was misread
"""
