# @package _global_
# Runs the LNS at 50 customers, with and without consistency. The other `lns` files in this folder
# each vary one factor of this one.

defaults:
  - override /solver: lns

instance:
  customers: 50
solver:
  effort: 150_000_000  # 60,000 x customers^2, as at the other sizes
reference:
  time_limit: 0  # study_cost/exact has the proofs

tracking:
  experiment: study
sweep:
  name: study_cost
  resume: true
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      instance.name: all
      consistent: true,false
