"""Travel by road, from an OSRM server that the user names. `fetching.py` has the outline."""
