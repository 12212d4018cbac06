# @package _global_
# Runs the LNS at 50 customers, with and without consistency, for order probabilities from 0.3 to 1.

defaults:
  - study_cost/lns
  - _self_

hydra:
  sweeper:
    params:
      instance.probability: 0.3,0.5,0.9,1
