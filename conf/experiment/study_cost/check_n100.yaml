# @package _global_
# Five times the effort and another seed.
defaults:
  - study_cost/lns
  - _self_

seed: 1
instance:
  customers: 100
solver:
  effort: 3_000_000_000
