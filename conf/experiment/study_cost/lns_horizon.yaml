# @package _global_
# Runs the LNS at 50 customers over 1 to 20 days, with and without consistency.

defaults:
  - study_cost/lns
  - _self_

hydra:
  sweeper:
    params:
      instance.days: 1,2,10,20
