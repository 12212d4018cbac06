# @package _global_
defaults:
  - study_cost/exact
  - _self_

hydra:
  sweeper:
    params:
      instance.customers: 20
      instance.probability: 0.3,0.5,0.9,1
