# @package _global_
# Solves 20 customers to proven optima, with and without consistency, for service times from 0 to 3
# times the usual.

defaults:
  - study_cost/exact
  - _self_

hydra:
  sweeper:
    params:
      instance.customers: 20
      instance.service_factor: 0,2,3
