# @package _global_
# Measures how the optimal plans for 20 customers, with and without consistency, cope with an absent
# driver. `convrptw study --profile resilience` runs every file in this folder as one sweep.

defaults:
  - override /solver: exact

instance:
  customers: 20
resilience: true

tracking:
  experiment: study
sweep:
  name: study_resilience
  resume: true
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      instance.name: all
      consistent: true,false
