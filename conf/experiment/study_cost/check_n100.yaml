# @package _global_
# Repeats the searches at 100 customers with five times the effort and another seed, to measure what
# they miss.

defaults:
  - study_cost/lns
  - _self_

seed: 1
instance:
  customers: 100
solver:
  effort: 3_000_000_000
