# @package _global_
# Runs the LNS at 20 customers with one, two, three or any number of drivers per customer.

defaults:
  - study_drivers/n50
  - _self_

instance:
  customers: 20
solver:
  effort: 14_400_000
