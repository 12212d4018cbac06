# @package _global_
# How the optima of both models cope with an absent driver, at the paper's larger size.
# `convrptw study --profile resilience` runs each file in this folder, all in one sweep.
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
