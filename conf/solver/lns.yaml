# Ruin and recreate under annealing: the solver for 50 customers and more.
_target_: convrptw.solvers.lns.LargeNeighbourhoodSearch

# It spreads its work over the nearest limit, or over 2 seconds if none is set.
time_limit: null  # seconds of search, without compilation
iterations: null
effort: null      # route stops examined
threads: 1

# `removed` and `string_length` suit drivers with 20 customers, and are scaled for other lengths.
removed: 12             # customers released per iteration, on average
string_length: 6        # the most visits in one removed string
blink_rate: 0.01        # the chance that an insertion overlooks a position
day_share: 0.4          # of iterations, those that rebuild one driver's single day
tail_share: 0.2         # and those that exchange two drivers' tails
valid_share: 0.45       # penalties aim for a plan that keeps each rule this share of the time
start_temperature: 12   # in multiples of a customer's typical travel over its week; less for short routes
end_temperature: 0.1
fleet_share: 0.4        # of an epoch, for trying to save vehicles; twice that unless the plan is large
population: 8           # plans that are annealed apart and then crossed; 1 anneals a single plan
region_size: 150        # the fewest customers for a thread; over twice as many make a large plan
near_drivers: 10        # a released customer tries the drivers of so many neighbours
