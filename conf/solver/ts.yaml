# This is the tabu search of Bianchi and Lespay (2025). It stops at the first of its three limits
# that it meets, or after 2 seconds if none is set.

defaults:
  - /ts/paper@_global_.ts  # for the keys that the chosen ts file leaves out
  - _self_

_target_: convrptw.solvers.tabu.TabuSearch

# The most seconds of search, without compilation. With null, time sets no limit.
time_limit: null
# The most iterations. With null, iterations set no limit.
iterations: null
# The most route stops that the search may examine. With null, effort sets no limit.
effort: null

# Whether the search remembers what a move costs a driver until that driver's routes change. This
# alters the speed, and never the moves.
cache: true

tenure_inter: ${ts.tenure_inter}
tenure_intra: ${ts.tenure_intra}
alpha: ${ts.alpha}
beta: ${ts.beta}
gamma: ${ts.gamma}
delta: ${ts.delta}
relocate: ${ts.relocate}
intra_relocate: ${ts.intra_relocate}
two_opt: ${ts.two_opt}
or_opt: ${ts.or_opt}
reintensify: ${ts.reintensify}
tabu_intensification: ${ts.tabu_intensification}
best_of_three: ${ts.best_of_three}
touched_routes_only: ${ts.touched_routes_only}
vehicle_must_pay: ${ts.vehicle_must_pay}
repairs: ${ts.repairs}
forgetful_list: ${ts.forgetful_list}
adopt_routes: ${ts.adopt_routes}
restart_twi: ${ts.restart_twi}
tabu_if_either: ${ts.tabu_if_either}
most_ejected: ${ts.most_ejected}
pull_customers: ${ts.pull_customers}
lend_vehicle: ${ts.lend_vehicle}
pool_share: ${ts.pool_share}
neighbours: ${ts.neighbours}
