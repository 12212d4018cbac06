# @package _global_
defaults:
  - study_cost/lns
  - _self_

hydra:
  sweeper:
    params:
      instance.service_factor: 0,2,3
