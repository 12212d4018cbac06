# @package _global_
# With the paper's limits of 1, 10 and 60 minutes.
defaults:
  - study_tabu
  - _self_

sweep:
  name: study_tabu_long
hydra:
  sweeper:
    params:
      solver.time_limit: 60,600,3600
