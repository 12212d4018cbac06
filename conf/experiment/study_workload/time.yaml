# @package _global_
# Runs the LNS with a rising `time_cost`, to show what less waiting costs. `convrptw study --profile
# workload` runs both files in this folder as one sweep.

defaults:
  - override /solver: lns

instance:
  customers: 40
  seed: 502           # no default was chosen on this draw
  schedule: flexible  # so that a wait at the first customer does not count as work
solver:
  effort: 40_000_000
reference:
  time_limit: 0

tracking:
  experiment: study
sweep:
  name: study_workload
  resume: true
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      instance.name: all
      vehicle_cost: 100000,500  # at the first, the fleet hardly moves
      consistent: true,false
      time_cost: 0,0.1,1,10
