# The large neighbourhood search removes and reinserts customers under simulated annealing, and is
# the solver for real planning, and for anything from about 50 customers. It spreads its work over
# the nearest of its three limits, or over 2 seconds if none is set. If it finds no valid plan in
# that time, a second search of a few seconds follows, and the run gets the tag `overtime`.

_target_: convrptw.solvers.lns.LargeNeighbourhoodSearch

# The most seconds of search, without compilation. With null, time sets no limit.
time_limit: null
# The most iterations, each of which tries one move. With null, iterations set no limit.
iterations: null
# The most route stops that the search may examine. With null, effort sets no limit.
effort: null
# The number of cores for one run. Each thread makes its own attempts to save a driver, and anneals
# its own plan or its own region of a large plan.
threads: 1

# The mean number of customers that an iteration removes, which is at least 1. The search removes
# fewer while it tries to save a driver, and where drivers have under 20 customers.
removed: 12
# The most visits in one removed string, for drivers with 20 customers. Except in a day rebuild, it
# is scaled with the square root of a driver's number of customers.
string_length: 6
# The chance, from 0 to 1, that an insertion overlooks a position.
blink_rate: 0.01
# The share of iterations that rebuild one driver's route on one day. If the instance has only one
# day, the other moves divide this share among them.
day_share: 0.4
# The share of iterations in which two drivers swap the later parts of their days. Together with
# `day_share`, it may be at most 1.
tail_share: 0.2
# Late in an annealing, the penalties adapt so that the plan keeps each rule for this share of the
# time. At 1, the search hardly leaves the feasible plans.
valid_share: 0.45
# The temperature at which an annealing starts, in multiples of a customer's typical travel over its
# week. With under 40 customers per driver, the start is cooler in proportion.
start_temperature: 12
# The temperature at which an annealing ends, in the same unit as `start_temperature`.
end_temperature: 0.1
# The search stops trying to save drivers at its first failure after twice this share of an epoch,
# or after this share itself if the plan is large. It gives up sooner if many customers are left
# out, and 0 skips the step. Unlike a lower `vehicle_cost`, a lower share leaves the objective as it
# is.
fleet_share: 0.4
# The number of plans that are annealed apart and then crossed. With 1, a single plan is annealed.
population: 8
# The fewest customers in the region that one thread anneals. A plan with over twice as many
# customers counts as large, and is annealed without a population.
region_size: 150
# A removed customer tries the drivers of this many of its neighbours, up to 50. If the fleet is no
# larger than this number, it tries all drivers.
near_drivers: 10
