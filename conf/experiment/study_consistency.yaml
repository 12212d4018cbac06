# @package _global_
# Solves five draws of each instance to proven optima, with and without consistency, for the paper's
# Tables 7 and 8.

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
