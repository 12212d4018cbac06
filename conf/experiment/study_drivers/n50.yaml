# @package _global_
# What a second or third driver per customer wins back of the cost of consistency.
# `convrptw study --profile drivers` runs each file in this folder, all in one sweep.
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
