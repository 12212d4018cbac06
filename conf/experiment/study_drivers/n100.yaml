# @package _global_
defaults:
  - study_drivers/n50
  - _self_

instance:
  customers: 100
solver:
  effort: 600_000_000
