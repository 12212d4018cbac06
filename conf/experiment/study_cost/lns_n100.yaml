# @package _global_
# Runs the LNS at 100 customers, with and without consistency.

defaults:
  - study_cost/lns
  - _self_

instance:
  customers: 100
solver:
  effort: 600_000_000
