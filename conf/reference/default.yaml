# These keys decide the reference, which is the value that a run's gap is measured against. Unless
# you give one here, it is the proven optimum, or else the best known plan of the same problem.

# An objective value to use as the reference. Give either this key alone, or `reference.vehicles`
# with `reference.travel_time`. With null, no objective is given.
objective: null
# The number of vehicles of a reference that you give, or null for none. It needs
# `reference.travel_time`, and cannot be used with a `time_cost` or a `balance_cost`.
vehicles: null
# The travel time of a reference that you give, or null for none. It needs `reference.vehicles`.
travel_time: null

# Whether the search stops once it reaches the reference, as in the paper. The solver's limits and
# `target` still apply.
stop: false
# The seconds that the exact solver may spend on proving the optimum, outside the run's `runtime`.
# With 0, no proof is attempted, but an optimum that is already known still counts.
time_limit: 20
# Where no optimum is known, the LNS first searches for a reference with this effort, outside the
# run's `runtime`. An effort of 100,000,000 takes a second or two. With null, it does not search.
lns_effort: null
