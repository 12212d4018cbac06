# This setting has the paper's parameters, with our reading of its method. Every other `ts` file,
# your own too, needs to list only what it changes.

# The number of iterations for which a customer may not return to a driver that it has left.
tenure_inter: 25
# The number of moves within routes for which a route may not return to an order that it has left.
tenure_intra: 625

# The next four keys are thresholds on TWI, the number of iterations since the best plan last
# improved. Each is a whole number or `never`. With `restart_twi`, TWI restarts at `gamma`, so a
# threshold at or above `gamma` is never reached.

# The TWI from which two customers may swap drivers (exchange).
alpha: 2
# The TWI from which two pairs of customers may swap drivers (2-exchange).
beta: 2
# The TWI at which an ejection chain shakes up the routes of every driver.
gamma: 250
# The TWI from which a relocation or an exchange that makes a route late is repaired instead of
# discarded (refactibilization).
delta: 5

# The next four operators are active in every iteration, unless you switch them off.

# Whether a single customer may move to another driver.
relocate: true
# Whether a visit may move to another position in its route.
intra_relocate: true
# Whether a stretch of a route may be reversed (2-opt).
two_opt: true
# Whether two or three consecutive visits may move within their route (Or-opt).
or_opt: true

# The next nine keys are departures from the paper's text. `ts=literal` takes back all of them.

# Whether every route is improved to a local optimum after each ejection chain. With false, this
# intensification happens only in the first iteration.
reintensify: true
# Whether an intensification obeys the tabu list and adds to it.
tabu_intensification: true
# Whether each step within a route is the best move of all three operators. With false, the
# operators take turns.
best_of_three: true
# Whether an iteration reorders only the routes that its move has changed. With false, it reorders
# all routes.
touched_routes_only: true
# Whether a move is forbidden if it both worsens the plan and adds a vehicle.
vehicle_must_pay: true
# The number of late moves that are repaired in an iteration, or `all`. Those with the lowest sum of
# travel and lateness are chosen. A move must also beat the best feasible move found before it, so
# the choice depends on the order of the scan.
repairs: 4
# Whether the list of tabu visiting orders, which is a hash table, forgets an entry when a newer one
# takes its slot.
forgetful_list: true
# Whether the best plan adopts any shorter order that the search finds for one of its routes.
adopt_routes: true
# Whether an ejection chain sets TWI back to 0. With false, every iteration from `gamma` on has an
# ejection chain, until the best plan improves.
restart_twi: true

# The remaining keys settle what the paper leaves open, or add to its method.

# Whether a swap is tabu as soon as one of its two directions is. With false, both must be.
tabu_if_either: true
# The most customers that an ejection chain takes from one driver, or `all`.
most_ejected: 20
# Whether every third phase rewards the moves that take customers away from one small driver. A
# phase lasts from one ejection chain to the next.
pull_customers: true
# Whether one more vehicle is free of cost in every third phase.
lend_vehicle: true
# The share of the effort, from 0 to 0.9, that goes to saving drivers with an ejection pool.
pool_share: 0.0
# Moves are tried only between a customer and this many of its nearest customers, as in a granular
# search. With null, all moves are tried, as in the paper.
neighbours: null
