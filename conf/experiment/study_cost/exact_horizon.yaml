# @package _global_
# Solves 20 customers over 1 to 20 days to proven optima, with and without consistency.

defaults:
  - study_cost/exact
  - _self_

hydra:
  sweeper:
    params:
      instance.customers: 20
      instance.days: 1,2,10,20
