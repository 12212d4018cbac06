# @package _global_
# Runs the tabu search for up to 0.05, 0.5 and 5 seconds on each instance, for the paper's Tables 4
# to 6.

defaults:
  - override /solver: ts
  - override /ts: paper

reference:
  stop: true  # no more time can improve on a proven optimum

tracking:
  experiment: study
sweep:
  name: study_tabu
  resume: true
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      instance.customers: 10,20
      solver.time_limit: 0.05,0.5,5
      instance.name: all
