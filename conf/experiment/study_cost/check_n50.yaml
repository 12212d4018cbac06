# @package _global_
# Repeats the searches at 50 customers, over 5 and 20 days, with five times the effort and another
# seed, to measure what they miss.

defaults:
  - study_cost/lns
  - _self_

seed: 1
solver:
  effort: 750_000_000
hydra:
  sweeper:
    params:
      instance.days: 5,20
