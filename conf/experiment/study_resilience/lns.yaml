# @package _global_
# Measures how the LNS's plans for 50 customers, with and without consistency, cope with an absent
# driver.

defaults:
  - override /solver: lns

instance:
  customers: 50
solver:
  effort: 150_000_000
resilience: true
reference:
  time_limit: 0

tracking:
  experiment: study
sweep:
  name: study_resilience
  resume: true
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      instance.name: all
      consistent: true,false
