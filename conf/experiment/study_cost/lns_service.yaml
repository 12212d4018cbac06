# @package _global_
# Runs the LNS at 50 customers, with and without consistency, for service times from 0 to 3 times
# the usual.

defaults:
  - study_cost/lns
  - _self_

hydra:
  sweeper:
    params:
      instance.service_factor: 0,2,3
