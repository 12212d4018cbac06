# @package _global_
# What a shorter longest week costs.
defaults:
  - study_workload/time
  - _self_

hydra:
  sweeper:
    params:
      time_cost: 0
      balance_cost: 0.1,1,10
