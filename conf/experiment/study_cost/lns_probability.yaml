# @package _global_
defaults:
  - study_cost/lns
  - _self_

hydra:
  sweeper:
    params:
      instance.probability: 0.3,0.5,0.9,1
