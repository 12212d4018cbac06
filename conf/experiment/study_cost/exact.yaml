# @package _global_
# What consistency costs at the paper's sizes, from the optima of both models.
# `convrptw study --profile cost` runs each file in this folder, all in one sweep.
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
