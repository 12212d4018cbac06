# @package _global_
# Runs the MILP for up to 5 seconds on each instance, for the paper's Tables 4 to 6.

defaults:
  - override /solver: milp

solver:
  time_limit: 5
  warm_start: false  # it is compared with the tabu search

tracking:
  experiment: study
sweep:
  name: study_milp
  resume: true
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      instance.customers: 10,20
      instance.name: all
