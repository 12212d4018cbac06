# @package _global_
# Runs the tabu search for the paper's Tables 4 to 6, with the paper's own limits of 1, 10 and 60
# minutes.

defaults:
  - study_tabu
  - _self_

sweep:
  name: study_tabu_long
hydra:
  sweeper:
    params:
      solver.time_limit: 60,600,3600
