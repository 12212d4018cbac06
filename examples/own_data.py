"""Plan two days of deliveries to four customers from Python lists, and print the routes."""

import convrptw

instance = convrptw.make_instance(
    ids=["Bakery", "Hotel", "School", "Kiosk"],
    capacity=10,
    # Each list below has the depot first, and then the customers in the order of `ids`.
    # The straight-line distances between the coordinates are the travel times.
    coordinates=[(0, 0), (0, 30), (40, 30), (0, -30), (-40, -30)],
    # Each pair holds the amounts ordered on the two days, where 0 means no visit.
    demand=[(0, 0), (4, 4), (5, 0), (3, 0), (6, 2)],
    # A visit must start between `ready` and `due`. For the depot, these are its opening hours.
    ready=[0, 40, 0, 0, 60],
    due=[200, 60, 100, 50, 120],
    # These are the lengths of the visits, in the same unit as all other times.
    service=[0, 10, 10, 10, 10],
)
# "lns" is the large neighbourhood search.
result = convrptw.solve(instance, solver="lns", iterations=1000)

print(f"{result.vehicles} vehicles, travel time {result.travel_time:g}")
for driver, week in enumerate(result.solution.routes, start=1):
    for day, route in enumerate(week, start=1):
        # A route lists nodes. Node 0 is the depot, so node 1 is the first customer in `ids`.
        stops = " > ".join(instance.ids[node - 1] for node in route)
        print(f"driver {driver}, day {day}: {stops or 'idle'}")
