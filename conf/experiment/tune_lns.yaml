# @package _global_
# Tunes nine parameters of the LNS at 100 customers: the six of `tune/space=lns`, and three more. It
# tests the winner on other instances, draws and seeds, and finds nothing better than the defaults.
# Start it with `convrptw tune experiment=tune_lns`.

defaults:
  - override /solver: lns

solver:
  effort: 120_000_000  # about a second
reference:
  time_limit: 0  # no proof is within reach at this size
  lns_effort: 120_000_000

tune:
  score: area
  trials: 30
  time_limit: null
  ablation: false
  space:
    string_length: {low: 3, high: 12}
    end_temperature: {low: 0.02, high: 0.5, log: true}
    fleet_share: {low: 0.1, high: 0.5}
  train:
    instances: [C102, C104, C107, C203, R102, R105, R107, R110, R112, R203, R207, R209,
                RC102, RC104, RC107, RC202, RC204, RC207]
    customers: [100]  # in place of instance.customers, and for the test too
    draws: [101]
  test:
    instances: [C103, C106, C109, C204, R103, R104, R106, R109, R111, R202, R204, R211,
                RC101, RC103, RC106, RC201, RC205, RC208]
    seeds: [201, 202]

tracking:
  experiment: tune_lns
