"""Travel times by road, from an OSRM server that the user names. `fetching.py` has the outline.

A *place* is a latitude and longitude, and a *trip* leads from one place, its *source*, to another,
its *destination*. `server.py` asks for trips, `cache.py` keeps them on disk, and `address.py`
checks the server's address.
"""
