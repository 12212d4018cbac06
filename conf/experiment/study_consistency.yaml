# @package _global_
# The paper's Tables 7 and 8, from the optima of both models. `convrptw study` runs it.
defaults:
  - override /solver: exact

tracking:
  experiment: study
sweep:
  name: study_consistency
  resume: true
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      instance.customers: 10,20
      instance.seed: range(5)
      consistent: true,false
      instance.name: all
