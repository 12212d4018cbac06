# @package _global_
defaults:
  - study_cost/lns
  - _self_

hydra:
  sweeper:
    params:
      instance.days: 1,2,10,20
