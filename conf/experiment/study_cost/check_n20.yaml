# @package _global_
# Runs the LNS at 20 customers, where the optima are known, to measure what the search misses.

defaults:
  - study_cost/lns
  - _self_

instance:
  customers: 20
solver:
  effort: 24_000_000
