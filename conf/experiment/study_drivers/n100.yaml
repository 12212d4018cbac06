# @package _global_
# Runs the LNS at 100 customers with one, two, three or any number of drivers per customer.

defaults:
  - study_drivers/n50
  - _self_

instance:
  customers: 100
solver:
  effort: 360_000_000
