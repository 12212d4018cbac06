# @package _global_
# Solves 20 customers to proven optima, with and without consistency, for order probabilities from
# 0.3 to 1.

defaults:
  - study_cost/exact
  - _self_

hydra:
  sweeper:
    params:
      instance.customers: 20
      instance.probability: 0.3,0.5,0.9,1
