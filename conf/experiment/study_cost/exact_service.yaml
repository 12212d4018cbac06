# @package _global_
defaults:
  - study_cost/exact
  - _self_

hydra:
  sweeper:
    params:
      instance.customers: 20
      instance.service_factor: 0,2,3
