# @package _global_
# The LNS where the optima are known.
defaults:
  - study_cost/lns
  - _self_

instance:
  customers: 20
solver:
  effort: 24_000_000
