# @package _global_
# Solves 10 and 20 customers to proven optima, with and without consistency. `convrptw study
# --profile cost` runs every file in this folder as one sweep.

defaults:
  - override /solver: exact

tracking:
  experiment: study
sweep:
  name: study_cost
  resume: true
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      instance.name: all
      instance.customers: 10,20
      consistent: true,false
