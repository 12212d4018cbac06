# @package _global_
defaults:
  - study_cost/lns
  - _self_

instance:
  customers: 100
solver:
  effort: 600_000_000
