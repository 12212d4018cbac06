# @package _global_
# Runs the LNS at 50 customers with one, two, three or any number of drivers per customer. `convrptw
# study --profile drivers` runs every file in this folder as one sweep.

defaults:
  - override /solver: lns

instance:
  customers: 50
solver:
  effort: 90_000_000  # 36,000 x customers^2, as at the other sizes
reference:
  time_limit: 0

tracking:
  experiment: study
sweep:
  name: study_drivers
  resume: true
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      instance.name: all
      instance.max_drivers_per_customer: 1,2,3,inf
