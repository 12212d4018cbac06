# `tune/space=switches` adds the switches of the tabu search to the space `tenures`. It leaves out
# `relocate`, without which no driver is ever emptied, and `forgetful_list`, which rarely changes a
# move.

defaults: [tenures, _self_]
# Trials run with and without relocation within a route.
intra_relocate: {choices: [true, false]}
# Trials run with and without 2-opt.
two_opt: {choices: [true, false]}
# Trials run with and without Or-opt.
or_opt: {choices: [true, false]}
# Trials run with and without `ts.reintensify`, which matters only if there are ejection chains.
reintensify: {choices: [true, false], unless: {gamma: never}}
# Trials run with and without `ts.tabu_intensification`.
tabu_intensification: {choices: [true, false]}
# Trials run with and without `ts.best_of_three`.
best_of_three: {choices: [true, false]}
# Trials run with and without `ts.touched_routes_only`.
touched_routes_only: {choices: [true, false]}
# Trials run with and without `ts.vehicle_must_pay`.
vehicle_must_pay: {choices: [true, false]}
# Trials run with and without `ts.adopt_routes`.
adopt_routes: {choices: [true, false]}
# Trials run with and without `ts.restart_twi`, which matters only if there are ejection chains.
restart_twi: {choices: [true, false], unless: {gamma: never}}
# Trials run with and without `ts.tabu_if_either`, which matters only if customers are exchanged.
tabu_if_either: {choices: [true, false], unless: {alpha: never, beta: never}}
# Trials run with and without `ts.pull_customers`.
pull_customers: {choices: [true, false]}
# Trials run with and without `ts.lend_vehicle`, which matters only if there are ejection chains.
lend_vehicle: {choices: [true, false], unless: {gamma: never}}
