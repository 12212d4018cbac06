"""Makes the travel times between the *sites*, which are the table rows of the depot and customers.

sources         the times from each source: a server, a table of trips, or the sites' positions
trip_values     the figures of a matrix or a list of trips
osrm_reply      a saved reply of OSRM's table service, turned into matrices
"""
