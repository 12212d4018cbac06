# @package _global_
defaults:
  - study_drivers/n50
  - _self_

instance:
  customers: 20
solver:
  effort: 14_400_000
